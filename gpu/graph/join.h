#pragma once

#include "gpu/runtime/atomic.h"
#include "gpu/runtime/saturating.h"

// A worst-case optimal join: variables are bound one after another, each to the intersection of the
// rows that earlier bindings select. A binding is a position among its variable's candidates.
namespace zipgraph::gpu {

inline constexpr unsigned kMaxJoinLevels = 16;
inline constexpr unsigned kMaxJoinLinks = 32;

// A relation from an earlier level's candidates to this level's.
struct JoinLink {
  uint32_t from_level;
  bool is_negated;
  Span<const uint64_t> starts;
  Span<const uint32_t> rows;  // Each ascends.
};

struct JoinLevel {
  Span<const uint64_t> nodes;
  Span<const uint64_t> weights;  // What a binding counts for; empty if always 1.
  Range links;
  uint32_t differs_from;  // A bit for each earlier level.
};

struct JoinProblem {
  Span<const JoinLevel> levels;
  Span<const JoinLink> links;
  // Later levels need only be satisfiable, so one binding of them is enough.
  uint32_t wanted_levels = 0;
};

// A relation's rows, whose ends are to become positions among a level's candidates.
struct RowsToIndex {
  Span<const uint64_t> starts;
  Span<const uint32_t> ends;
  Span<const uint64_t> positions;  // Of each end; kNone if it is no candidate.

  template <typename Visit>
  ZG_PORTABLE void for_each_kept(uint64_t row, Visit visit) const {
    for (uint64_t at = starts[row], end = starts[row + 1]; at < end; ++at) {
      if (const uint64_t position = positions[ends[at]]; position != kNone) visit(position);
    }
  }
};

struct CountKeptKernel {
  static constexpr uint64_t kGrain = 2048;

  RowsToIndex rows;
  uint64_t* counts;

  ZG_PORTABLE void operator()(uint64_t row) const {
    uint64_t count = 0;
    rows.for_each_kept(row, [&](uint64_t) { ++count; });
    counts[row] = count;
  }
};

struct WriteKeptKernel {
  static constexpr uint64_t kGrain = 2048;

  RowsToIndex rows;
  const uint64_t* starts;
  Span<uint32_t> kept;

  ZG_PORTABLE void operator()(uint64_t row) const {
    uint32_t* out = kept.data + starts[row];
    rows.for_each_kept(row, [&](uint64_t position) { *out++ = static_cast<uint32_t>(position); });
  }
};

// A search that can pause after any step.
class JoinCursor {
 public:
  enum class Outcome { found, finished, paused };

  // Searches the bindings in which the first variable is one of `roots`.
  ZG_PORTABLE void start(Range roots) {
    depth_ = 0;
    drivers_[0] = {roots, nullptr};
  }

  // Leaves nothing to search, as in a new cursor.
  ZG_PORTABLE void stop() { depth_ = -1; }

  // Spends `fuel`, a unit for each candidate that it tries.
  ZG_PORTABLE Outcome next(const JoinProblem& problem, int64_t& fuel) {
    while (depth_ >= 0) {
      if (fuel <= 0) return Outcome::paused;
      if (!bind_next(problem, fuel)) {
        if (drivers_[depth_].left.empty()) --depth_;
      } else if (depth_ + 1 < static_cast<int>(problem.levels.size)) {
        descend(problem);
      } else {
        depth_ = static_cast<int>(problem.wanted_levels) - 1;
        return Outcome::found;
      }
    }
    return Outcome::finished;
  }

  ZG_PORTABLE uint64_t node(const JoinProblem& problem, unsigned level) const {
    return problem.levels[level].nodes[bindings_[level]];
  }
  // The product of the wanted bindings' weights.
  ZG_PORTABLE uint64_t weight(const JoinProblem& problem) const {
    return weights_[problem.wanted_levels - 1];
  }

 private:
  // What a level's bindings are drawn from: its shortest row or, with none, all its candidates.
  struct Driver {
    Range left;
    const JoinLink* link;
  };

  ZG_PORTABLE void descend(const JoinProblem& problem) {
    const JoinLevel& level = problem.levels[++depth_];
    Driver driver = {{0, level.nodes.size}, nullptr};
    for (uint64_t i = level.links.begin; i < level.links.end; ++i) {
      const JoinLink& link = problem.links[i];
      const uint32_t from = bindings_[link.from_level];
      rows_[i] = {link.starts[from], link.starts[from + 1]};
      if (!link.is_negated && rows_[i].size() <= driver.left.size()) driver = {rows_[i], &link};
    }
    drivers_[depth_] = driver;
  }

  ZG_PORTABLE bool bind_next(const JoinProblem& problem, int64_t& fuel) {
    const JoinLevel& level = problem.levels[depth_];
    Driver& driver = drivers_[depth_];
    while (!driver.left.empty() && fuel-- > 0) {
      const uint64_t at = driver.left.begin++;
      const uint32_t candidate =
          driver.link != nullptr ? driver.link->rows[at] : static_cast<uint32_t>(at);
      if (!passes(problem, level, driver.link, candidate)) continue;
      bindings_[depth_] = candidate;
      const uint64_t before = depth_ == 0 ? 1 : weights_[depth_ - 1];
      weights_[depth_] =
          level.weights.size == 0 ? before : saturating_product(before, level.weights[candidate]);
      return true;
    }
    return false;
  }

  ZG_PORTABLE bool passes(const JoinProblem& problem, const JoinLevel& level,
                          const JoinLink* driver, uint32_t candidate) {
    for (uint64_t i = level.links.begin; i < level.links.end; ++i) {
      const JoinLink& link = problem.links[i];
      if (&link != driver && seek(link.rows, rows_[i], candidate) == link.is_negated) return false;
    }
    for (uint32_t other = 0; level.differs_from >> other != 0; ++other) {
      const bool must_differ = (level.differs_from >> other & 1) != 0;
      if (must_differ && node(problem, other) == level.nodes[candidate]) return false;
    }
    return true;
  }

  // Gallops past the row's entries below `wanted`, and returns whether it is next.
  ZG_PORTABLE static bool seek(Span<const uint32_t> rows, Range& row, uint32_t wanted) {
    for (uint64_t stride = 1; !row.empty() && rows[row.begin] < wanted; stride *= 2) {
      const uint64_t ahead = smaller(row.begin + stride, row.end);
      row.begin = ahead < row.end && rows[ahead] < wanted
                      ? ahead
                      : partition_point(
                            {row.begin + 1, ahead}, [&](uint64_t i) { return rows[i] < wanted; });
    }
    return !row.empty() && rows[row.begin] == wanted;
  }

  int depth_ = -1;
  uint32_t bindings_[kMaxJoinLevels];
  uint64_t weights_[kMaxJoinLevels];
  Driver drivers_[kMaxJoinLevels];
  Range rows_[kMaxJoinLinks];
};

struct JoinWorker {
  JoinCursor cursor;
  bool is_finished = false;
};

// Counts the rows without listing them. An item is a worker, which takes one root after another
// until its fuel is spent. Each finishes by taking one root too many, so the host launches again
// until `*next_root` is the roots plus the workers.
struct CountJoinKernel {
  static constexpr uint64_t kGrain = 1;

  JoinProblem problem;
  Span<JoinWorker> workers;  // These two start as junk.
  Span<uint64_t> counts;
  uint64_t* next_root;
  int64_t fuel;
  bool is_first_launch;

  ZG_PORTABLE void operator()(uint64_t i) const {
    if (is_first_launch) {
      workers[i].cursor.stop();
      workers[i].is_finished = false;
    }
    uint64_t count = is_first_launch ? 0 : counts[i];
#ifdef __CUDA_ARCH__
    JoinWorker& worker = workers[i];  // A copy would go through more registers than there are.
#else
    JoinWorker worker = workers[i];
#endif
    for (int64_t left = fuel; left > 0 && !worker.is_finished;) {
      const JoinCursor::Outcome outcome = worker.cursor.next(problem, left);
      if (outcome == JoinCursor::Outcome::found) {
        count = saturating_sum(count, worker.cursor.weight(problem));
      } else if (outcome == JoinCursor::Outcome::finished) {
        const uint64_t root = atomic_add(*next_root, 1);
        worker.is_finished = root >= problem.levels[0].nodes.size;
        worker.cursor.start({root, root + 1});
      }
    }
    counts[i] = count;
#ifndef __CUDA_ARCH__
    workers[i] = worker;
#endif
  }
};

}  // namespace zipgraph::gpu
