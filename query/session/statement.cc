#include "query/session/statement.h"

#include "base/quick_scope.h"
#include "query/exec/graph/records.h"
#include "query/expr/status.h"
#include "query/session/work_runner.h"

namespace zipgraph::query {

namespace {

// A longer statement is not tried on an event loop, whose stacks are small.
constexpr size_t kMostQuickTextBytes = 2048;
constexpr uint64_t kTakenBytes = uint64_t{1} << 20;

RuntimeList parameters_for(const StatementPlan& plan, const RuntimeValue& given) {
  RuntimeList values;
  for (const std::string& name : plan.parameters) {
    const RuntimeValue* value = given.is_null() ? nullptr : given.find(name);
    if (value == nullptr && plan.mode != StatementPlan::Mode::explain)
      fail_with(status::kParameterMissing, "the parameter {} is missing", quote(name));
    values.push_back(value != nullptr ? *value : RuntimeValue());
  }
  return values;
}

uint64_t overhead_of(const Chunk& rows) {
  constexpr uint64_t kColumnBytes = 128;
  return rows.columns.size() * kColumnBytes;
}

// A small value may share its parts, and so stand for a very long text. That text is what a client
// is sent, so it decides whether the rows fit the budget, and whether they are quick to encode.
void check_encoded_size(const Chunk& rows, const Budget& budget) {
  for (size_t row = 0; row < rows.size; ++row) {
    uint64_t bytes = 0;
    for (const ValueVector& column : rows.columns) bytes += column[row].total_bytes();
    if (bytes > budget.memory_bytes()) {
      fail(ErrorCode::resource_limit, "a row is larger than the {} bytes that a query may use",
           budget.memory_bytes());
    }
    QuickScope::spend(bytes);
  }
}

}  // namespace

Statement::Statement(QueryEngine& engine, std::shared_ptr<const PreparedStatement> prepared,
                     const RuntimeValue& parameters, Rights rights, Budget& budget,
                     RunningTransactions::Entry& transaction)
    : engine_(engine),
      prepared_(std::move(prepared)),
      transaction_(transaction),
      server_{engine.procedures, engine.transactions, transaction.number(),
              rights == Rights::admin},
      context_{plan(),
               engine.options,
               {engine.device, budget},
               *this,
               parameters_for(plan(), parameters),
               nanoseconds_now(),
               transaction.started()},
      memory_(budget) {
  if (writes() && rights == Rights::read)
    fail(ErrorCode::forbidden, "the statement may write, which needs a token with the role write");
  if (writes()) engine.store.check_writable();
  transaction.add(prepared_->text, budget);
}

Statement::~Statement() { transaction_.remove(context_.context.budget); }

void Statement::reset(bool is_committed) {
  if (prepared_->text.size() > kMostQuickTextBytes || plan().mode != StatementPlan::Mode::run ||
      plan().changes_schema)
    QuickScope::leave();
  is_committed_ = is_committed;
  chunks_.reset();
  execution_.reset();
  context_.profile.clear();
  computed_ = {};
  ready_.clear();
  converted_ = taken_ = ready_rows_ = 0;
  memory_.resize(0);
}

void Statement::start() { chunks_ = execution_->run(plan().pipeline, execution_->empty_row()); }

void Statement::read(std::shared_ptr<const Snapshot> snapshot, bool is_committed) {
  reset(is_committed);
  execution_.emplace(context_, std::move(snapshot));
  check_names();
  if (plan().mode != StatementPlan::Mode::explain) return start();
  description_ = execution_->describe(plan().pipeline);
  execution_.reset();
}

void Statement::write(Transaction& transaction) {
  reset(/*is_committed=*/false);
  execution_.emplace(context_, transaction);
  start();
  prefetch(kNone, &transaction);
}

void Statement::write_in_batches(const std::function<void()>& after_batch) {
  after_batch_ = after_batch;
  reset(/*is_committed=*/false);
  execution_.emplace(context_, latest());
  start();
  prefetch(kNone);
}

void Statement::commit_batch(const WriteFunction& write) {
  WorkRunner on_this_thread;
  commit_slow_write(engine_.store, on_this_thread, context_.context.budget, {}, write);
  after_batch_();
}

void Statement::check_names() {
  if (prepared_->has_known_names) return;
  const Snapshot& seen = execution_->graph().snapshot();
  NameWarnings& names = engine_.name_warnings;
  warnings_ = is_committed_ ? names.check(plan().used_names, context_.context, seen)
                            : names.check(plan().used_names, context_.context, *latest(), &seen);
  if (warnings_.empty()) prepared_->has_known_names = true;
}

void Statement::prefetch(uint64_t count, const Transaction* reads) {
  if (chunks_) execution_->graph().reads().set_transaction(reads);
  while (!has_prefetched(count)) compute_more(count - ready_rows_);
}

// Nodes and edges are read for few more rows than are wanted, since they may be large.
void Statement::compute_more(uint64_t wanted) {
  constexpr uint64_t kLeastRows = 64;
  if (converted_ != computed_.size) {
    const size_t count = std::min<uint64_t>(computed_.size - converted_,
                                            std::max(std::min(wanted, kNone - 1) + 1, kLeastRows));
    const Chunk rows = to_records(computed_.slice(converted_, count), plan().columns,
                                  RecordContents::everything, execution_->graph());
    Chunk& kept = ready_.emplace_back(Chunk{count});
    for (const Slot slot : plan().columns) kept.columns.push_back(rows.columns[slot]);
    check_encoded_size(kept, context_.context.budget);
    memory_.grow(overhead_of(kept));
    converted_ += count;
    ready_rows_ += count;
  } else if (std::optional<Chunk> rows = chunks_->next()) {
    if (!plan().columns.empty()) computed_ = std::move(*rows);
    converted_ = 0;
  } else {
    chunks_.reset();
    computed_ = {};
    if (writes() && !plan().has_own_transactions) execution_->writer().finish();
    if (writes()) check_names();
    if (plan().mode == StatementPlan::Mode::profile)
      description_ = execution_->describe(plan().pipeline);
    counts_ = execution_->counts;
    execution_.reset();
  }
}

uint64_t Statement::take(uint64_t most, const TakeRow& take_row) {
  RuntimeList row(plan().columns.size());
  uint64_t count = 0;
  for (uint64_t bytes = 0; count < most && ready_rows_ != 0 && bytes < kTakenBytes; ++count) {
    const Chunk& rows = ready_.front();
    for (size_t column = 0; column < row.size(); ++column) {
      row[column] = rows.columns[column][taken_];
      bytes += row[column].total_bytes();
    }
    take_row(row);
    --ready_rows_;
    if (++taken_ != rows.size) continue;
    memory_.resize(memory_.bytes() - overhead_of(rows));
    ready_.pop_front();
    taken_ = 0;
  }
  return count;
}

}  // namespace zipgraph::query
