#pragma once

#include "query/exec/execution.h"

// A fragment is the branch of an Exchange, which runs on shards. It runs a page at a time and keeps
// nothing in between, so any replica of a shard can make the next page.
namespace zipgraph::query {

struct Fragment {
  Pipeline pipeline;  // It has no parameters, subqueries or branches.
  uint64_t slot_count = 0;
  int64_t statement_time = 0;
  int64_t transaction_time = 0;
  uint64_t chunk_rows = 0;  // This and the next two stand for the ExecutionOptions.
  uint64_t least_batch_rows = 0;
  bool pushes_filters = true;
  bool lists_reads = false;
  bool is_profiled = false;

  // A scan's fragment is given one row, and its pages follow a cursor.
  bool is_scan() const { return pipeline[0].is<logical::Scan>(); }
};

struct FragmentTask {
  uint32_t shard = 0;
  Chunk rows;
  std::optional<SearchCursor> cursor;
  uint64_t wanted_rows = 0;  // The page ends once it has about this many.
};

struct FragmentPage {
  Chunk rows;
  uint64_t rows_done = 0;  // How many of the task's first rows have had all their results.
  std::optional<SearchCursor> cursor;
  std::vector<Read> reads;
  std::vector<OperatorProfile> profile;  // For each operator, if it was asked for.
};

// The shards of a graph, as one statement reaches them.
class ShardExchange {
 public:
  virtual ~ShardExchange() = default;

  virtual uint32_t count() const = 0;
  virtual uint32_t nearest() const = 0;
  virtual uint32_t owner_of(std::string_view node_id) const = 0;
  // Runs the tasks side by side, and returns a page for each.
  virtual std::vector<FragmentPage> run(const Fragment& fragment,
                                        std::span<const FragmentTask> tasks) = 0;
};

// Makes one page of a fragment, on a shard.
class FragmentRun {
 public:
  FragmentRun(const gpu::Context& context, Fragment fragment, std::unique_ptr<GraphAccess> shard);

  // The nodes and edges in the task's rows, and in the page's, are this graph's.
  GraphAccess& graph() { return execution_.graph(); }
  FragmentPage run(const FragmentTask& task);

 private:
  Fragment fragment_;
  StatementPlan plan_;
  ExecutionOptions options_;
  StatementContext statement_;
  Execution execution_;
};

}  // namespace zipgraph::query
