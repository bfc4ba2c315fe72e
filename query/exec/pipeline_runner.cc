#include "query/exec/pipeline_runner.h"

#include "query/path/node_set.h"
#include "query/plan/plan_text.h"

namespace zipgraph::query {

namespace {

// Takes all of its input before it gives any.
Chunks eagerly(Chunks input, const Slots& slots, Execution& execution) {
  Chunks parts = in_chunks(gather_rows(std::move(input), slots, execution), execution.chunk_rows);
  while (std::optional<Chunk> rows = parts.next()) co_yield std::move(*rows);
}

Chunks profiled(Chunks chunks, OperatorProfile& profile) {
  while (true) {
    const auto started = Budget::Clock::now();
    std::optional<Chunk> rows = chunks.next();
    profile.time += Budget::Clock::now() - started;
    if (!rows) break;
    profile.rows += rows->size;
    co_yield std::move(*rows);
  }
}

}  // namespace

PipelineRunner::PipelineRunner(const Pipeline& pipeline, Execution& execution)
    : pipeline_(pipeline), execution_(execution) {
  operators_.reserve(pipeline.size());
  for (const LogicalOperator& op : pipeline) {
    std::visit(
        [&]<typename Step>(const Step& /*step*/) {
          if constexpr (std::is_same_v<Step, logical::Match>) {
            ZG_CHECK(!"a finished plan has no Match");
          } else {
            operators_.push_back(make_operator<Step>(op, execution));
          }
        },
        op.step);
  }
}

// A clause sees all the writes of those before it, and none of those after it. So nothing else runs
// while an operator that writes does.
Chunks PipelineRunner::run(Chunk argument) {
  StatementContext& statement = execution_.statement;
  for (const auto& each : operators_) each->open(argument);
  Chunks chunks = in_chunks(std::move(argument), execution_.chunk_rows);
  for (size_t i = 0; i < operators_.size(); ++i) {
    const LogicalOperator& op = pipeline_[i];
    const bool is_eager = statement.plan.writes && writes(op) && !op.is<logical::InTransactions>();
    if (is_eager && i != 0) chunks = eagerly(std::move(chunks), op.input, execution_);
    chunks = operators_[i]->run(std::move(chunks));
    if (is_eager) chunks = eagerly(std::move(chunks), op.output, execution_);
    if (statement.plan.mode == StatementPlan::Mode::profile)
      chunks = profiled(std::move(chunks), statement.profile[&op]);
  }
  return chunks;
}

Plan PipelineRunner::describe() {
  const StatementContext& statement = execution_.statement;
  std::optional<Plan> last;
  for (size_t i = 0; i < operators_.size(); ++i) {
    const LogicalOperator& op = pipeline_[i];
    Plan plan = describe_step(op, statement.plan);
    plan.with("estimated_rows", rounded(std::ceil(op.estimated_rows)));
    if (statement.plan.mode == StatementPlan::Mode::profile) {
      const OperatorProfile profile =
          statement.profile.contains(&op) ? statement.profile.at(&op) : OperatorProfile();
      plan.with("rows", static_cast<int64_t>(profile.rows));
      plan.with("total_ms",
                static_cast<double>(profile.time / std::chrono::microseconds(1)) / 1000);
    }
    if (last) plan.inputs.push_back(std::move(*last));
    operators_[i]->describe(plan);
    for (const Pipeline& branch : op.branches) plan.inputs.push_back(execution_.describe(branch));
    for_each_subquery(op, [&](const Expr& /*owner*/, const PlannedSubquery& subquery) {
      plan.inputs.push_back(execution_.describe(subquery.pipeline));
    });
    last = std::move(plan);
  }
  return last ? std::move(*last) : Plan{"argument"};
}

}  // namespace zipgraph::query
