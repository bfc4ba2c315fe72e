#pragma once

#include <span>
#include <vector>

#include "gpu/devices/calibration.h"
#include "gpu/rows/number_list.h"
#include "gpu/runtime/item_range.h"
#include "gpu/runtime/warp.h"
#include "gpu/text/index_walk.h"
#include "layout/text/sample_draft.h"
#include "layout/text/text_search.h"

namespace zipgraph::gpu {

// Takes each backward step of a search that layout::plan_search() has planned.
struct StepBackKernel {
  static constexpr uint64_t kGrain = 2048;

  layout::TextIndex index;
  Span<const layout::BackStep> steps;
  Span<Range> rows;

  ZG_PORTABLE void operator()(uint64_t i) const {
    rows[i] = index.step_back(steps[i].token, steps[i].after);
  }
};

// Does StepBackKernel's job with a warp for each step, for small batches.
struct WarpStepBackKernel : WarpPerItem {
  StepBackKernel job;

  template <typename Thread>
  ZG_PORTABLE void operator()(Thread& thread, Shared&) const {
    const uint64_t i = item_of(thread);
    if (i >= job.steps.size) return;
    const Range rows =
        job.index.step_back(job.steps[i].token, job.steps[i].after, WarpSearch<Thread>{thread});
    if (lane_of(thread) == 0) job.rows[i] = rows;
  }
};

// A run of occurrences from `first` on. They are consecutive rows or, with `at_start`, consecutive
// positions in TextIndex::opening_rows.
struct HitRun {
  Range hits;  // Their numbers among all the hits of the launch.
  uint64_t first;
  bool at_start;

  // Calls visit(hit, row) for those of its hits that are among `wanted`.
  template <typename Visit>
  ZG_PORTABLE void for_each(const layout::TextIndex& index, Range wanted, Visit visit) const {
    uint64_t hit = larger(hits.begin, wanted.begin);
    const Range places = {first + (hit - hits.begin),
                          first + (smaller(hits.end, wanted.end) - hits.begin)};
    if (at_start)
      return index.opening_rows.for_each(places, [&](uint64_t row) { visit(hit++, row); });
    for (uint64_t row = places.begin; row < places.end; ++row) visit(hit++, row);
  }
};

// Finds the value that each occurrence lies in.
struct LocateKernel {
  static constexpr uint64_t kGrain = 4;

  layout::TextIndex index;
  Span<const HitRun> runs;
  uint64_t per_item;
  Span<uint64_t> values;

  ZG_PORTABLE void operator()(uint64_t item) const {
    struct Walk {
      uint64_t row;
      uint64_t at;
    };
    const Range mine = share_of(item, per_item, values.size);
    uint64_t run =
        partition_point({0, runs.size}, [&](uint64_t i) { return runs[i].hits.end <= mine.begin; });
    for (; run < runs.size && runs[run].hits.begin < mine.end; ++run) {
      runs[run].for_each(index, mine, [&](uint64_t hit, uint64_t row) { values[hit] = row; });
    }
    walk_index(
        index, mine, [&](uint64_t at) { return Walk{values[at], at}; },
        [&](const Walk& walk) {
          const uint64_t value = index.value_at(walk.row);
          if (value != kNone) values[walk.at] = value;
          return value != kNone;
        },
        [](Walk&, uint64_t) {});
  }
};

// A literal's occurrences, counted but not yet located.
struct Hits {
  uint64_t count = 0;
  std::vector<Range> runs;  // Rows; or positions in opening_rows, if at_start.
  bool at_start = false;
};

// Counts a literal's occurrences. `text` must have an index; see layout::plan_search().
Hits search(const Context& context, const layout::Text& text, const layout::Literal& literal);

Work locate_work(const layout::Text& text, uint64_t hits);

// Returns the value that each occurrence lies in, run by run. Also records them in `draft`, unless
// that is null.
std::vector<uint64_t> locate(const Context& context, const layout::Text& text, const Hits& hits,
                             layout::SampleDraft* draft = nullptr);
// Returns the values that hold any of several literals, as an ascending set that stays on its
// device.
NumberList values_holding(const Context& context, const layout::Text& text,
                          std::span<const Hits> literals, layout::SampleDraft* draft);

}  // namespace zipgraph::gpu
