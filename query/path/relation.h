#pragma once

#include <optional>

#include "query/path/product_graph.h"

namespace zipgraph::query {

// For a run of origins, each one's ends.
struct Rows {
  explicit Rows(Workspace& workspace) : starts(1, 0, &workspace), ends(&workspace) {}

  Vector<uint64_t> starts;  // Origin i has ends[starts[i], starts[i + 1]).
  Vector<uint32_t> ends;    // Positions among all the ends, ascending within a row.
};

// The pairs that a path joins, for a run of origins that are searched together. One origin is a
// plain search; more share a ProductGraph.
class Relation {
 public:
  // Takes as many of the first `origins` as memory allows, and at least one. `origins` outlive it.
  Relation(const BoundPath& path, NodeSpan origins, NodeSet& allowed_ends);

  NodeSpan origins() const { return origins_; }
  NodeSpan ends() const { return graph_.ends; }

  // For each of a run of origins, the sum of its ends' weights, which may be left empty to count.
  Vector<uint64_t> sum(Range run, std::span<const uint64_t> weights = {});
  // For each origin, 1 if it is among its own ends.
  Vector<uint64_t> returns();
  // `counts` is sum(run).
  Rows rows(Range run, std::span<const uint64_t> counts);

 private:
  ProductGraph search(const BoundPath& path, NodeSet& allowed_ends);
  template <typename MakeReport>
  void spread(Range run, MakeReport make_report);
  gpu::Buffer<uint64_t> take_scratch(const gpu::Context& on, uint64_t worker_words);

  Workspace* workspace_;
  NodeSpan origins_;
  ProductGraph graph_;
  std::optional<gpu::Buffer<uint64_t>> scratch_[2];  // On a GPU, and on the CPU.
};

// Calls visit(relation, first) for one run of `origins` after another; `first` is where it starts.
void for_each_relation(const BoundPath& path, NodeSpan origins, NodeSet& allowed_ends,
                       const std::function<void(Relation&, uint64_t)>& visit);

// Those of `origins` from which a walk ends in `ends`. Costs nothing for what only the ends reach.
NodeList origins_that_reach(const BoundPath& path, NodeSpan origins, NodeSet& ends);

}  // namespace zipgraph::query
