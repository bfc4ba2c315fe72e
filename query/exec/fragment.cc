#include "query/exec/fragment.h"

#include "query/batch_size.h"

namespace zipgraph::query {
namespace {

// Such a fragment gives few rows however many it reads, so it needs only one page.
bool reduces(const Pipeline& pipeline) {
  const auto* scan = pipeline.back().get_if<logical::Scan>();
  return pipeline.back().is<logical::Aggregate, logical::Sort>() ||
         (scan != nullptr && scan->count);
}

ExecutionOptions options_of(const Fragment& fragment) {
  ExecutionOptions options{.chunk_rows = fragment.chunk_rows,
                           .least_batch_rows = fragment.least_batch_rows};
  options.planner.disabled.set(static_cast<size_t>(Rewrite::push_filters),
                               !fragment.pushes_filters);
  return options;
}

}  // namespace

FragmentRun::FragmentRun(const gpu::Context& context, Fragment fragment,
                         std::unique_ptr<GraphAccess> shard)
    : fragment_(std::move(fragment)),
      plan_{.mode = fragment_.is_profiled ? StatementPlan::Mode::profile : StatementPlan::Mode::run,
            .slot_names = std::vector<std::string>(fragment_.slot_count)},
      options_(options_of(fragment_)),
      statement_{plan_,
                 options_,
                 context,
                 nullptr,
                 {},
                 fragment_.statement_time,
                 fragment_.transaction_time},
      execution_(statement_, std::move(shard)) {}

FragmentPage FragmentRun::run(const FragmentTask& task) {
  const Pipeline& pipeline = fragment_.pipeline;
  FragmentPage page{.cursor = task.cursor};
  if (fragment_.lists_reads) graph().reads().set_list(&page.reads);
  ChunkBuilder results(execution_.budget(), fragment_.slot_count, pipeline.back().output);
  constexpr uint64_t kFirstSize = 1;  // Its node may have very many edges.
  for (uint64_t taken = 0; page.rows_done < task.rows.size && results.size() < task.wanted_rows;) {
    const uint64_t size =
        reduces(pipeline) ? task.rows.size
                          : next_batch_size(taken, results.size(), task.wanted_rows, kFirstSize);
    const uint64_t count = std::min(size, task.rows.size - page.rows_done);
    if (fragment_.is_scan() && !reduces(pipeline)) execution_.scan_page = {page.cursor, size};
    for (Chunks found = execution_.run(pipeline, task.rows.slice(page.rows_done, count));
         const std::optional<Chunk> rows = found.next();)
      results.append(*rows);
    taken += size;
    if (execution_.scan_page) page.cursor = execution_.scan_page->cursor;
    if (!page.cursor) page.rows_done += count;
  }
  graph().reads().set_list(nullptr);
  page.rows = results.finish();
  for (size_t i = 0; fragment_.is_profiled && i < pipeline.size(); ++i)
    page.profile.push_back(statement_.profile[&pipeline[i]]);
  return page;
}

}  // namespace zipgraph::query
