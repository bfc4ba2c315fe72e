#pragma once

#include <optional>
#include <string>
#include <vector>

#include "engine/parallel_edges.h"

// Finds nodes and edges by the values of their properties, or by their integer ids. The first seek
// of a key indexes it, and each later one costs a few reads by id.
namespace zipgraph {

// Chooses the elements that have all these properties, stored or implied (engine/identity.h).
// Integers and floats compare as numbers, and a list is compared whole.
struct Seek {
  std::string label;      // For edges, the type. Empty for any.
  Properties properties;  // There must be at least one.
};

// Returns ascending numbers.
std::vector<NodeNumber> seek_nodes(const gpu::Context& context, const Snapshot& snapshot,
                                   const Seek& seek);
// Returns places in no particular order.
std::vector<EdgePlace> seek_edges(const gpu::Context& context, const Snapshot& snapshot,
                                  const Seek& seek);

// These find the element with this integer_id().
std::optional<NodeNumber> seek_node_by_integer_id(const gpu::Context& context,
                                                  const Snapshot& snapshot, int64_t id);
std::optional<EdgeId> seek_edge_by_integer_id(const gpu::Context& context, const Snapshot& snapshot,
                                              int64_t id);

}  // namespace zipgraph
