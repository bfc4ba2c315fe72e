#include "query/exec/execution.h"

#include "gpu/runtime/saturating.h"
#include "query/exec/pipeline_runner.h"
#include "query/exec/subquery.h"
#include "query/expr/evaluate.h"
#include "query/expr/status.h"
#include "query/expr/value_text.h"

namespace zipgraph::query {

namespace {

size_t chunk_rows_for(const StatementContext& statement) {
  constexpr size_t kOnHost = 2048;  // A few columns of this many values fit a core's own cache.
  constexpr size_t kOnAccelerator = size_t{1} << 18;
  if (statement.options.chunk_rows != 0) return statement.options.chunk_rows;
  return statement.context.device.is_host() ? kOnHost : kOnAccelerator;
}

}  // namespace

Execution::Execution(StatementContext& given, std::shared_ptr<const Snapshot> start,
                     const Snapshot* now)
    : Environment(given.context), statement(given), chunk_rows(chunk_rows_for(given)) {
  parameters = given.parameters;
  statement_time = given.statement_time;
  transaction_time = given.transaction_time;
  graphs_.push_back(std::make_unique<GraphAccess>(context, std::move(start), now,
                                                  given.options.least_batch_rows));
}

Execution::Execution(StatementContext& given, std::shared_ptr<const Snapshot> snapshot)
    : Execution(given, std::move(snapshot), nullptr) {}

Execution::Execution(StatementContext& given, Transaction& transaction)
    : Execution(given, std::make_shared<Snapshot>(transaction.snapshot_for({})),
                &transaction.snapshot_for({})) {
  graph().reads().set_transaction(&transaction);
  writer_.emplace(transaction, graph(), counts);
}

Execution::~Execution() = default;

PipelineRunner& Execution::runner_for(const Pipeline& pipeline) {
  std::unique_ptr<PipelineRunner>& runner = runners_[&pipeline];
  if (!runner) runner = std::make_unique<PipelineRunner>(pipeline, *this);
  return *runner;
}

Chunks Execution::run(const Pipeline& pipeline, Chunk argument) {
  return runner_for(pipeline).run(std::move(argument));
}

Plan Execution::describe(const Pipeline& pipeline) {  // Copies of an expression share a subquery,
                                                      // which could otherwise double at each level.
  return described_.insert(&pipeline).second ? runner_for(pipeline).describe()
                                             : Plan{"same_subquery"};
}

RuntimeValue Execution::evaluate_constant(const Expr& expr) {
  if (expr.kind == ExprKind::parameter) return parameters[expr.slot];
  return expr.kind == ExprKind::literal ? expr.value : evaluate(expr, empty_row(), *this)[0];
}

uint64_t Execution::evaluate_count(std::span<const Expr> counts_given) {
  uint64_t sum = 0;
  for (const Expr& expr : counts_given) {
    const RuntimeValue count = evaluate_constant(expr);
    if (!count.is(Type::integer) || count.as_integer() < 0) {
      fail_with(status::kSyntaxError,
                "a number of rows must be an integer that is not negative, and not {}",
                count.is_number() ? literal_of(count) : std::string(name_of(count.type())));
    }
    sum += static_cast<uint64_t>(count.as_integer());
  }
  return sum;
}

void Execution::switch_to(std::shared_ptr<const Snapshot> snapshot) {
  graphs_.push_back(std::make_unique<GraphAccess>(context, std::move(snapshot), nullptr,
                                                  statement.options.least_batch_rows));
}

ValueVector Execution::run_subquery(const Expr& expr, const Chunk& rows) {
  return evaluate_subquery(expr, rows, *this);
}

}  // namespace zipgraph::query
