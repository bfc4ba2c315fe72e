#pragma once

#include "query/path/bound_path.h"

namespace zipgraph::query {

// The part of the product graph that some origins reach, with each strongly connected component as
// one vertex. Its size is linear in the edges, even where the pairs that it implies are quadratic.
// The arrays are those of gpu::AcyclicGraph.
struct ProductGraph {
  Vector<uint64_t> starts;
  Vector<uint32_t> links;
  Vector<uint32_t> origins;
  NodeList ends;  // The allowed nodes at which walks end.
};

// The path must have at least one state.
ProductGraph build_product_graph(const BoundPath& path, NodeSpan origins, NodeSet& allowed_ends);

}  // namespace zipgraph::query
