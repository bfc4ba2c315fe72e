#pragma once

#include <span>
#include <vector>

#include "gpu/calibration.h"
#include "gpu/index_walk.h"
#include "gpu/warp.h"
#include "layout/sample_draft.h"
#include "layout/text_search.h"

namespace zipgraph::gpu {

struct StepBackKernel {
  static constexpr uint64_t kGrain = 2048;

  layout::TextIndex index;
  Span<const layout::BackStep> steps;
  Span<Range> rows;

  ZG_PORTABLE void operator()(uint64_t i) const {
    rows[i] = index.step_back(steps[i].token, steps[i].after);
  }
};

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

// Replaces each row by the number of the value that it lies in.
struct LocateKernel {
  static constexpr uint64_t kGrain = 4;

  layout::TextIndex index;
  uint64_t per_item;
  Span<uint64_t> rows;

  ZG_PORTABLE void operator()(uint64_t item) const {
    struct Lane {
      uint64_t row;
      uint64_t at;
    };
    walk_index(
        index, share_of(item, per_item, rows.size), [&](uint64_t at) { return Lane{rows[at], at}; },
        [&](const Lane& lane) {
          const uint64_t value = index.value_at(lane.row);
          if (value != kNone) rows[lane.at] = value;
          return value != kNone;
        },
        [](Lane&, uint64_t) {});
  }
};

// A literal's occurrences, counted but not yet located.
struct Hits {
  uint64_t count = 0;
  std::vector<Range> runs;  // Of rows; or of positions in opening_rows, if at_start.
  bool at_start = false;
};

// `text` has an index; see layout::plan_search.
Hits search(const Context& context, const layout::Text& text, const layout::Literal& literal);

Work locate_work(const layout::Text& text, uint64_t hits);

// The value that each occurrence lies in, run by run. `draft` learns them too.
std::vector<uint64_t> locate(const Context& context, const layout::Text& text, const Hits& hits,
                             layout::SampleDraft* draft = nullptr);

}  // namespace zipgraph::gpu
