#include "gpu/search.h"

#include "gpu/dispatch.h"
#include "gpu/staging.h"

namespace zipgraph::gpu {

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
  return {"locate", hits, 2.0 * static_cast<double>(steps + 1), hits * 16, text.grammar.rules.data};
}

std::vector<uint64_t> locate(const Context& context, const layout::Text& text, const Hits& hits,
                             layout::SampleDraft* draft) {
  if (hits.count == 0) return {};
  const Reservation memory(context.budget, hits.count * sizeof(uint64_t));
  std::vector<uint64_t> rows;
  rows.reserve(hits.count);
  for (const Range run : hits.runs) {
    if (hits.at_start) {
      text.index.opening_rows.for_each(run, [&](uint64_t row) { rows.push_back(row); });
    } else {
      for (uint64_t row = run.begin; row < run.end; ++row) rows.push_back(row);
    }
  }
  const std::vector<uint64_t> starts = draft != nullptr ? rows : std::vector<uint64_t>();
  dispatch(context, locate_work(text, rows.size()), [&](const Context& on) {
    Staging staging(on);
    const uint64_t per_item = walks_per_item(on.device);
    launch(on, divide_up(rows.size(), per_item),
           LocateKernel{staging.view(text.index), per_item, staging.output(rows)});
    staging.finish();
  });
  for (size_t i = 0; i < starts.size(); ++i) draft->learn(starts[i], rows[i]);
  return rows;
}

}  // namespace zipgraph::gpu
