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
  Span<const uint32_t> rows;  // The entries of each row ascend.
};

// One variable of the join. Levels are bound in order.
struct JoinLevel {
  Span<const uint64_t> nodes;
  // The number of rows that each binding stands for; empty if always 1.
  Span<const uint64_t> weights;
  Range links;
  uint32_t differs_from;  // Bit i is set if the node must differ from level i's.
};

struct JoinProblem {
  Span<const JoinLevel> levels;
  Span<const JoinLink> links;
  // The number of leading levels whose bindings are reported. Later levels need only be
  // satisfiable, so one binding of them is enough.
  uint32_t wanted_levels = 0;
};

// A relation's rows, whose ends are to become positions among a level's candidates.
struct RowsToIndex {
  Span<const uint64_t> starts;
  Span<const uint32_t> ends;
  Span<const uint64_t> positions;  // Each end's position, or kNone if it is not a candidate.

  template <typename Visit>
  ZG_PORTABLE void for_each_kept(uint64_t row, Visit visit) const {
    for (uint64_t at = starts[row], end = starts[row + 1]; at < end; ++at) {
      if (const uint64_t position = positions[ends[at]]; position != kNone) visit(position);
    }
  }
};

// Counts each row's ends that are candidates.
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

// Writes the positions of each row's ends that are candidates.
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

// A backtracking search for a join's bindings, which can pause after any step.
class JoinCursor {
 public:
  enum class Outcome { found, finished, paused };

  // Searches the bindings in which the first variable is one of `roots`.
  ZG_PORTABLE void start(Range roots) {
    depth_ = 0;
    sources_[0] = {roots, nullptr};
  }

  // Leaves nothing to search, as in a new cursor.
  ZG_PORTABLE void stop() { depth_ = -1; }

  // Advances to the next binding. Takes one from `steps_left` for each candidate that it tries, and
  // pauses when none is left.
  ZG_PORTABLE Outcome next(const JoinProblem& problem, int64_t& steps_left) {
    while (depth_ >= 0) {
      if (steps_left <= 0) return Outcome::paused;
      if (!bind_next(problem, steps_left)) {
        if (sources_[depth_].left.empty()) --depth_;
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
  // Returns the product of the wanted bindings' weights.
  ZG_PORTABLE uint64_t weight(const JoinProblem& problem) const {
    return weights_[problem.wanted_levels - 1];
  }

 private:
  // The source of a level's bindings, which is its shortest row or, with none, all its candidates.
  struct CandidateSource {
    Range left;
    const JoinLink* link;
  };

  ZG_PORTABLE void descend(const JoinProblem& problem) {
    const JoinLevel& level = problem.levels[++depth_];
    CandidateSource source = {{0, level.nodes.size}, nullptr};
    for (uint64_t i = level.links.begin; i < level.links.end; ++i) {
      const JoinLink& link = problem.links[i];
      const uint32_t from = bindings_[link.from_level];
      rows_[i] = {link.starts[from], link.starts[from + 1]};
      if (!link.is_negated && rows_[i].size() <= source.left.size()) source = {rows_[i], &link};
    }
    sources_[depth_] = source;
  }

  ZG_PORTABLE bool bind_next(const JoinProblem& problem, int64_t& steps_left) {
    const JoinLevel& level = problem.levels[depth_];
    CandidateSource& source = sources_[depth_];
    while (!source.left.empty() && steps_left-- > 0) {
      const uint64_t at = source.left.begin++;
      const uint32_t candidate =
          source.link != nullptr ? source.link->rows[at] : static_cast<uint32_t>(at);
      if (!passes(problem, level, source.link, candidate)) continue;
      bindings_[depth_] = candidate;
      const uint64_t before = depth_ == 0 ? 1 : weights_[depth_ - 1];
      weights_[depth_] =
          level.weights.size == 0 ? before : saturating_product(before, level.weights[candidate]);
      return true;
    }
    return false;
  }

  ZG_PORTABLE bool passes(const JoinProblem& problem, const JoinLevel& level,
                          const JoinLink* source, uint32_t candidate) {
    for (uint64_t i = level.links.begin; i < level.links.end; ++i) {
      const JoinLink& link = problem.links[i];
      if (&link != source && seek(link.rows, rows_[i], candidate) == link.is_negated) return false;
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
  CandidateSource sources_[kMaxJoinLevels];
  Range rows_[kMaxJoinLinks];
};

struct JoinWorker {
  JoinCursor cursor;
  bool is_finished = false;
};

// Counts a join's rows without listing them. An item is a worker, which takes one root after
// another until it has done `max_steps` steps. A worker finishes when it takes a root past the
// last, so the host launches again until `*next_root` is the number of roots plus the number of
// workers.
struct CountJoinKernel {
  static constexpr uint64_t kGrain = 1;

  JoinProblem problem;
  Span<JoinWorker> workers;  // The first launch initialises `workers` and `counts`.
  Span<uint64_t> counts;
  uint64_t* next_root;
  int64_t max_steps;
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
    for (int64_t left = max_steps; left > 0 && !worker.is_finished;) {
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
