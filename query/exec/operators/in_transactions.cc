#include "query/exec/graph/records.h"
#include "query/exec/physical_operator.h"
#include "query/expr/status.h"

namespace zipgraph::query {
namespace {

// The input is read from the statement's first snapshot, each batch runs in a transaction of its
// own, and later operators read the state after the last. Nodes and edges pass between those by
// their ids.
class InTransactionsOperator final : public OperatorFor<logical::InTransactions> {
 public:
  using OperatorFor::OperatorFor;

  Chunks run(Chunks input) override {
    constexpr uint64_t kUsualRows = 1000;
    const uint64_t batch_rows =
        step_.rows ? execution_.evaluate_count({&*step_.rows, 1}) : kUsualRows;
    if (batch_rows == 0)
      fail_with(status::kSyntaxError, "a transaction must be of at least one row");
    ChunkBuilder batch(budget(), slot_count(), op_.input);
    ChunkBuilder results(budget(), slot_count(), op_.output);
    while (const std::optional<Chunk> rows = input.next()) {
      for (size_t first = 0; first < rows->size;) {
        const size_t count = std::min(rows->size - first, batch_rows - batch.size());
        batch.append(
            to_records(rows->slice(first, count), op_.input, RecordContents::ids, graph()));
        first += count;
        if (batch.size() == batch_rows) results.append(outcome_of(batch.finish()));
      }
    }
    if (batch.size() != 0) results.append(outcome_of(batch.finish()));

    execution_.switch_to(execution_.statement.host.latest());
    for (Chunks parts = in_chunks(results.finish(), execution_.chunk_rows);
         const std::optional<Chunk> part = parts.next();) {
      co_yield from_records(*part, op_.output, graph());
    }
  }

 private:
  Chunk outcome_of(const Chunk& batch) {
    if (has_stopped_) return with_status(batch, /*has_started=*/false, std::nullopt);
    try {
      return with_status(commit(batch), /*has_started=*/true, std::nullopt);
    } catch (const Error& error) {
      if (step_.on_error == logical::InTransactions::OnError::fail) throw;
      budget().check();
      has_stopped_ = step_.on_error == logical::InTransactions::OnError::stop;
      return with_status(batch, /*has_started=*/true, error.what());
    }
  }

  Chunk commit(const Chunk& batch) {
    Chunk results;
    WriteCounts counts;
    execution_.statement.host.commit_batch([&](Transaction& transaction) {
      Execution inner(execution_.statement, transaction);
      results = run_batch(batch, inner);
      inner.writer().finish();
      counts = inner.counts;
    });
    execution_.counts.add(counts);
    return results;
  }

  Chunk run_batch(const Chunk& batch, Execution& inner) const {
    const Chunk rows = from_records(batch, op_.input, inner.graph());
    ChunkBuilder results(budget(), slot_count(), op_.output);
    for (uint32_t row = 0; row < rows.size; ++row) {
      budget().check();
      for (Chunks found = inner.run(op_.branches[0], rows.slice(row, 1));
           const std::optional<Chunk> own = found.next();) {
        if (step_.gives_same_rows) continue;
        const Chunk made = to_records(*own, made_, RecordContents::ids, inner.graph());
        Chunk joined = batch.take({&row, 1}).repeat(own->size);
        for (const Slot slot : made_) joined.columns[slot] = made.columns[slot];
        results.append(joined);
      }
    }
    return step_.gives_same_rows ? batch : results.finish();
  }

  Chunk with_status(Chunk rows, bool has_started, const std::optional<std::string>& error) {
    if (!step_.status) return rows;
    rows.columns[*step_.status] = ValueVector::constant(
        budget(), RuntimeValue::map(
                      {{"started", RuntimeValue::boolean(has_started)},
                       {"committed", RuntimeValue::boolean(has_started && !error)},
                       {"transactionId",
                        has_started ? RuntimeValue::string(fmt::format("batch-{}", ++batches_))
                                    : RuntimeValue()},
                       {"errorMessage", error ? RuntimeValue::string(*error) : RuntimeValue()}}));
    return rows;
  }

  const Slots made_ = given_by_branches(op_);
  bool has_stopped_ = false;
  uint64_t batches_ = 0;
};

}  // namespace

template <>
std::unique_ptr<PhysicalOperator> make_operator<logical::InTransactions>(const LogicalOperator& op,
                                                                         Execution& execution) {
  return std::make_unique<InTransactionsOperator>(op, execution);
}

}  // namespace zipgraph::query
