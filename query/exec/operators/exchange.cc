#include <numeric>

#include "base/quick_scope.h"
#include "query/exec/fragment.h"
#include "query/exec/physical_operator.h"

namespace zipgraph::query {
namespace {

void fill_in_parameters(Expr& expr, const RuntimeList& parameters) {
  if (expr.kind == ExprKind::parameter) expr = Expr::constant(parameters[expr.slot]);
  for (Expr& operand : expr.operands) fill_in_parameters(operand, parameters);
}

// What one shard has yet to be sent, and what it has sent back that is yet to be passed on.
struct ShardStream {
  RowIndexes waiting;
  std::optional<SearchCursor> cursor;
  Chunk results;
};

class ExchangeOperator final : public OperatorFor<logical::Exchange> {
 public:
  using OperatorFor::OperatorFor;

  Chunks run(Chunks input) override {
    while (const std::optional<Chunk> rows = input.next()) {
      QuickScope::leave();
      ExtendedRows out(*this, *rows);
      for (uint32_t row = 0; row < (is_scan_ ? rows->size : 1); ++row) {
        Chunks found = is_scan_ ? scan_again() : results_for(*rows);
        while (const std::optional<Chunk> results = found.next()) {
          for (size_t i = 0; i < results->size; ++i) {
            out.add(is_scan_ ? row : row_of(*results, i));
            out.put_all(made_, *results, i);
            if (out.is_full()) co_yield out.finish();
          }
          if (!out.empty()) co_yield out.finish();
        }
      }
    }
  }

  void describe(Plan& plan) override { plan.with("shards", int64_t{graph().shards()->count()}); }

 private:
  uint32_t row_of(const Chunk& results, size_t i) const {
    return static_cast<uint32_t>(results.columns[step_.row_number][i].as_integer());
  }

  // The first scan is not kept, since it is mostly the only one.
  Chunks scan_again() {
    if (++scans_ == 1 || std::get<logical::Scan>(steps_[0].step).is_limited || is_random(op_))
      return results_for(execution_.empty_row());
    if (kept_in_.lock() != graph().shared_workspace() || kept_version_ != graph().version()) {
      kept_ = gather_rows(results_for(execution_.empty_row()), made_, execution_);
      kept_in_ = graph().shared_workspace();
      kept_version_ = graph().version();
    }
    return in_chunks(kept_, execution_.chunk_rows);
  }

  // The results come in the order of their rows. Pages start small, for the sake of a LIMIT.
  Chunks results_for(Chunk rows) {
    constexpr uint64_t kRowBytes = 4096;
    const uint64_t most_rows =
        std::clamp<uint64_t>(budget().memory_bytes() / kRowBytes / graph().shards()->count(), 1,
                             8 * execution_.chunk_rows);
    rows.columns[step_.row_number] = row_numbers(rows.size, budget());
    std::map<uint32_t, ShardStream> streams = streams_for(rows);
    while (!streams.empty()) {
      wanted_rows_ = std::min(4 * wanted_rows_, most_rows);
      fetch_pages(rows, streams);
      Chunk ready = take_ready(streams);
      if (ready.size != 0) co_yield std::move(ready);
    }
  }

  std::map<uint32_t, ShardStream> streams_for(const Chunk& rows) const {
    const ShardExchange& shards = *graph().shards();
    std::map<uint32_t, ShardStream> streams;
    for (uint32_t row = 0; row < rows.size; ++row) {
      if (step_.anchor) streams[shard_of(rows.columns[*step_.anchor][row])].waiting.push_back(row);
      for (uint32_t shard = 0; !step_.anchor && shard < shards.count(); ++shard)
        streams[shard].waiting.push_back(row);
    }
    return streams;
  }

  // Any shard can take a row whose anchor names no element.
  uint32_t shard_of(const RuntimeValue& anchor) const {
    const ShardExchange& shards = *graph().shards();
    if (anchor.is(Type::node)) return shards.owner_of(graph().id_of(anchor.as_node()));
    const auto* seek = steps_[0].get_if<logical::Seek>();
    if (seek == nullptr || !anchor.is(Type::string)) return shards.nearest();
    if (!seek->of_edges) return shards.owner_of(anchor.as_string());
    const std::optional<EdgeId> edge = parse_edge_id(anchor.as_string());
    return edge ? shards.owner_of(edge->source) : shards.nearest();
  }

  // Asks each shard whose results have all been passed on.
  void fetch_pages(const Chunk& rows, std::map<uint32_t, ShardStream>& streams) {
    std::vector<FragmentTask> tasks;
    for (const auto& [shard, stream] : streams) {
      if (stream.results.size == 0)
        tasks.push_back(
            {shard, rows.take(stream.waiting, steps_[0].input), stream.cursor, wanted_rows_});
    }
    std::vector<FragmentPage> pages = graph().shards()->run(fragment(), tasks);
    for (size_t i = 0; i < tasks.size(); ++i) {
      ShardStream& stream = streams.at(tasks[i].shard);
      FragmentPage& page = pages[i];
      stream.waiting.erase(stream.waiting.begin(),
                           stream.waiting.begin() + static_cast<ptrdiff_t>(page.rows_done));
      stream.cursor = std::move(page.cursor);
      stream.results = std::move(page.rows);
      graph().reads().add_listed(page.reads);
      for (size_t step = 0; step < page.profile.size(); ++step) {
        OperatorProfile& total = execution_.statement.profile[&steps_[step]];
        total = {total.rows + page.profile[step].rows, total.time + page.profile[step].time};
      }
    }
  }

  // Takes the results before which no shard can send any more, and drops the streams that have
  // ended.
  Chunk take_ready(std::map<uint32_t, ShardStream>& streams) const {
    uint32_t last_row = UINT32_MAX;
    for (const auto& [shard, stream] : streams) {
      if (!stream.waiting.empty()) last_row = std::min(last_row, stream.waiting[0]);
    }
    ChunkBuilder ready(budget(), slot_count(), steps_.back().output);
    for (auto& [shard, stream] : streams) {
      RowIndexes parts[2];
      for (uint32_t i = 0; i < stream.results.size; ++i)
        parts[row_of(stream.results, i) > last_row ? 1 : 0].push_back(i);
      if (!parts[0].empty())
        ready.append(parts[1].empty() ? stream.results : stream.results.take(parts[0]));
      stream.results = parts[1].empty() ? Chunk() : stream.results.take(parts[1]);
    }
    std::erase_if(streams, [](const auto& each) {
      return each.second.waiting.empty() && each.second.results.size == 0;
    });
    Chunk all = ready.finish();
    RowIndexes order(all.size);
    std::iota(order.begin(), order.end(), 0);
    const auto row_at = [&](uint32_t i) { return row_of(all, i); };
    if (std::ranges::is_sorted(order, {}, row_at)) return all;
    std::ranges::stable_sort(order, {}, row_at);
    return all.take(order);
  }

  const Fragment& fragment() {
    const StatementContext& statement = execution_.statement;
    if (!fragment_) {
      fragment_ = {steps_,
                   slot_count(),
                   statement.statement_time,
                   statement.transaction_time,
                   statement.options.chunk_rows,
                   statement.options.least_batch_rows,
                   statement.options.planner.allows(Rewrite::push_filters)};
      fragment_->is_profiled = statement.plan.mode == StatementPlan::Mode::profile;
      for (LogicalOperator& step : fragment_->pipeline)
        for_each_expr(step, [&](Expr& expr) { fill_in_parameters(expr, execution_.parameters); });
    }
    fragment_->lists_reads = graph().reads().is_on();
    return *fragment_;
  }

  const Pipeline& steps_ = op_.branches[0];
  const bool is_scan_ = steps_[0].is<logical::Scan>();
  const Slots made_ = given_by_branches(op_);
  std::optional<Fragment> fragment_;
  uint64_t wanted_rows_ = 64;
  uint64_t scans_ = 0;
  Chunk kept_;
  std::weak_ptr<Workspace> kept_in_;
  uint64_t kept_version_ = 0;
};

}  // namespace

template <>
std::unique_ptr<PhysicalOperator> make_operator<logical::Exchange>(const LogicalOperator& op,
                                                                   Execution& execution) {
  return std::make_unique<ExchangeOperator>(op, execution);
}

}  // namespace zipgraph::query
