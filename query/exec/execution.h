#pragma once

#include <chrono>

#include "query/exec/execution_options.h"
#include "query/exec/generator.h"
#include "query/exec/graph/graph_writer.h"
#include "query/exec/simple_edges.h"
#include "query/plan.h"
#include "query/procedures/procedure.h"

namespace zipgraph::query {

using Chunks = Generator<Chunk>;

// What a statement needs of the database beyond the state that it reads.
class StatementHost {
 public:
  virtual ~StatementHost() = default;

  // Commits one batch of CALL { } IN TRANSACTIONS. `write` may run more than once.
  virtual void commit_batch(const WriteFunction& write) = 0;
  virtual std::shared_ptr<const Snapshot> latest() = 0;
  // Returns null if the statement reads a state that is not committed.
  virtual SimpleEdgesCache* simple_edges() = 0;
  virtual const ServerView& server() = 0;
};

// What one operator has done, for PROFILE.
struct OperatorProfile {
  uint64_t rows = 0;
  std::chrono::nanoseconds time{};  // Includes that of its input and its branches.
};

// What all the Executions of one statement share.
struct StatementContext {
  const StatementPlan& plan;
  const ExecutionOptions& options;
  gpu::Context context;
  StatementHost& host;
  RuntimeList parameters;
  // In nanoseconds since 1970.
  int64_t statement_time = 0;
  int64_t transaction_time = 0;
  std::map<const LogicalOperator*, OperatorProfile> profile;
};

class PipelineRunner;

// A statement's work within one transaction.
class Execution final : public Environment {
 public:
  // How far a SelectPaths lets the paths inside it repeat.
  struct Deepening {
    uint64_t most = 0;
    bool was_cut = false;  // Whether a path could have gone on.
  };

  // The first only reads. `statement`, and `transaction`, must outlive this object.
  Execution(StatementContext& statement, std::shared_ptr<const Snapshot> snapshot);
  Execution(StatementContext& statement, Transaction& transaction);
  Execution(const Execution&) = delete;
  ~Execution() override;

  // The result must not outlive this object.
  Chunks run(const Pipeline& pipeline, Chunk argument);
  // Returns the operators with their estimates, and with what they have done if they were profiled.
  Plan describe(const Pipeline& pipeline);
  // Returns one row that has no value.
  Chunk empty_row() const {
    return {1, std::vector<ValueVector>(statement.plan.slot_names.size())};
  }
  // Evaluates an expression that reads no variable.
  RuntimeValue evaluate_constant(const Expr& expr);
  // Evaluates the argument of SKIP or LIMIT, or adds up several.
  uint64_t evaluate_count(std::span<const Expr> counts);

  GraphAccess& graph() override { return *graphs_.back(); }
  GraphWriter& writer() { return writer_.value(); }
  // Goes on with another state, in which the earlier nodes and edges mean nothing.
  void switch_to(std::shared_ptr<const Snapshot> snapshot);
  ValueVector run_subquery(const Expr& expr, const Chunk& rows) override;

  StatementContext& statement;
  const size_t chunk_rows;
  WriteCounts counts;
  std::map<Slot, Deepening> deepenings;  // By the slot of the path.

 private:
  Execution(StatementContext& statement, std::shared_ptr<const Snapshot> start,
            const Snapshot* now);

  PipelineRunner& runner_for(const Pipeline& pipeline);

  std::vector<std::unique_ptr<GraphAccess>>
      graphs_;  // Operators may still refer to the earlier ones.
  std::optional<GraphWriter> writer_;
  std::set<const Pipeline*> described_;
  std::map<const Pipeline*, std::unique_ptr<PipelineRunner>> runners_;
};

}  // namespace zipgraph::query
