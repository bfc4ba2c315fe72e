#pragma once

#include <optional>

#include "gpu/graph/spread.h"
#include "gpu/runtime/staging.h"
#include "query/path/product_graph.h"

namespace zipgraph::query {

// The ends of each origin in a run, as compressed sparse rows.
struct Rows {
  gpu::Array<uint64_t> starts;  // Origin i has ends[starts[i], starts[i + 1]).
  gpu::Array<uint32_t> ends;    // Positions among all the ends, ascending within a row.
};

// The pairs that a path joins, for a run of origins that are searched together. One origin is a
// plain search; more share a ProductGraph.
class Relation {
 public:
  // Takes as many of the first `origins` as memory allows, and at least one. `origins` must outlive
  // this object.
  Relation(const BoundPath& path, NodeSpan origins, NodeSet& allowed_ends);

  NodeSpan origins() const { return origins_; }
  NodeSpan ends() const { return graph_.ends; }

  // Returns, for each of a run of origins, the sum of its ends' weights. With no `weights`, counts
  // its ends.
  Vector<uint64_t> sum(Range run, std::span<const uint64_t> weights = {});
  // Returns, for each origin, 1 if it is among its own ends.
  Vector<uint64_t> returns();
  // Lists the ends of a run of origins. `counts` must be sum(run). The ends stay on their device,
  // so this is for use within gpu::pipeline().
  Rows rows(const gpu::Context& context, Range run, std::span<const uint64_t> counts);

 private:
  // The graph as staged on one device, with scratch memory that is all zero.
  struct Staged {
    gpu::Staging staging;
    gpu::AcyclicGraph graph;
    gpu::Buffer<uint64_t> scratch;
  };

  ProductGraph search(const BoundPath& path, NodeSet& allowed_ends);
  gpu::Work work_of(Range run) const;
  Staged take_staged(const gpu::Context& on);
  template <typename MakeReport>
  void spread(const gpu::Context& on, Range run, MakeReport make_report);

  Workspace* workspace_;
  NodeSpan origins_;
  ProductGraph graph_;
  std::optional<Staged> staged_[2];  // On a GPU, and on the CPU.
};

// Calls visit(relation, first) for one run of `origins` after another; `first` is where it starts.
void for_each_relation(const BoundPath& path, NodeSpan origins, NodeSet& allowed_ends,
                       const std::function<void(Relation&, uint64_t)>& visit);

// Returns those of `origins` from which a walk ends in `ends`. The search covers only what the
// origins reach, however large `ends` is.
NodeList origins_that_reach(const BoundPath& path, NodeSpan origins, NodeSet& ends);

}  // namespace zipgraph::query
