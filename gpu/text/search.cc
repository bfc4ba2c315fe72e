#include "gpu/text/search.h"

#include "gpu/runtime/dispatch.h"
#include "gpu/runtime/staging.h"

namespace zipgraph::gpu {
namespace {

Array<uint64_t> locate_on(const Context& on, const layout::Text& text,
                          std::span<const Hits> literals, layout::SampleDraft* draft) {
  std::vector<HitRun> runs;
  uint64_t count = 0;
  for (const Hits& hits : literals) {
    for (const Range run : hits.runs) {
      runs.push_back({{count, count + run.size()}, run.begin, hits.at_start});
      count += run.size();
    }
  }
  Staging staging(on);
  Array<uint64_t> values(on, count);
  const uint64_t per_item = walks_per_item(on.device);
  launch(on, divide_up(count, per_item),
         LocateKernel{staging.view(text.index), staging.input(runs), per_item, values.span()});
  if (draft == nullptr) return values;
  // The draft is filled from a copy, since the caller may go on to change `values` on their device.
  std::vector<uint64_t> located(count);
  on.device.download(located.data(), values.span().data, count * sizeof(uint64_t));
  for (const HitRun& run : runs) {
    run.for_each(text.index, run.hits,
                 [&](uint64_t hit, uint64_t row) { draft->learn(row, located[hit]); });
  }
  return values;
}

}  // namespace

Hits search(const Context& context, const layout::Text& text, const layout::Literal& literal) {
  const layout::SearchSteps plan = layout::plan_search(text, literal);
  std::vector<Range> found(plan.steps.size());
  if (!found.empty()) {
    const Work work = {"search", found.size(), 12,
                       found.size() * (sizeof(layout::BackStep) + sizeof(Range)),
                       text.grammar.rules.data};
    dispatch(context, work, [&](const Context& on) {
      Staging staging(on);
      launch_by_size<WarpStepBackKernel>(
          on, found.size(),
          StepBackKernel{staging.view(text.index), staging.input(plan.steps),
                         staging.result(found)});
      staging.finish();
    });
  }
  found.insert(found.end(), plan.rows.begin(), plan.rows.end());

  Hits hits{.at_start = literal.at_start};
  const layout::IntSequence& openings = text.index.opening_rows;
  for (Range run : found) {
    if (literal.at_start) run = {openings.lower_bound(run.begin), openings.lower_bound(run.end)};
    if (run.empty()) continue;
    hits.count += run.size();
    hits.runs.push_back(run);
  }
  return hits;
}

Work locate_work(const layout::Text& text, uint64_t hits) {
  const uint64_t steps =
      std::min(text.token_count() / text.size / 2, layout::TextIndex::rows_per_sample(0));
  return {"locate", hits, 2.0 * static_cast<double>(steps + 1), hits * 8, text.grammar.rules.data};
}

std::vector<uint64_t> locate(const Context& context, const layout::Text& text, const Hits& hits,
                             layout::SampleDraft* draft) {
  if (hits.count == 0) return {};
  return dispatch(context, locate_work(text, hits.count), [&](const Context& on) {
    return locate_on(on, text, {&hits, 1}, draft).to_vector();
  });
}

NumberList values_holding(const Context& context, const layout::Text& text,
                          std::span<const Hits> literals, layout::SampleDraft* draft) {
  uint64_t count = 0;
  for (const Hits& hits : literals) count += hits.count;
  if (count == 0) return {};
  return dispatch(context, locate_work(text, count), [&](const Context& on) {
    return set_of(on, locate_on(on, text, literals, draft), text.size);
  });
}

}  // namespace zipgraph::gpu
