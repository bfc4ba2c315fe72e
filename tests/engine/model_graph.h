#pragma once

#include <iosfwd>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "engine/database.h"
#include "engine/edge_list.h"
#include "tests/support/property.h"

namespace zipgraph {

void PrintTo(const Node& node, std::ostream* out);
void PrintTo(const Edge& edge, std::ostream* out);

namespace test {

// One call on a Transaction.
struct Change {
  enum class Kind { put_node, delete_node, add_edge, delete_edges, delete_edges_at } kind;
  Node node;
  Edge edge;

  void apply(Transaction& transaction) const;
};

// A naive model of a database, to check the engine against.
struct ModelGraph {
  std::map<std::string, Node> nodes;
  std::vector<Edge> edges;  // In order of insertion.

  void apply(const Change& change);
  std::vector<Edge> list(const std::string& node, const EdgeFilter& filter) const;
  // Makes a new database of this graph with the bulk loader.
  void load(const std::string& directory, const EngineOptions& options) const;
};

// Ids and names come from small sets, with awkward members, so that changes collide.
std::string random_id(Random& random);
Change random_change(Random& random);

// Returns options under which a small graph already has many sections and an index.
EngineOptions tiny_sections();

// Returns whether the snapshot holds the model's nodes and edges.
::testing::AssertionResult holds(const Snapshot& snapshot, const ModelGraph& model);
// Checks lookups, id order, and edge lists and counts under random filters and paging.
void expect_same_reads(const Snapshot& snapshot, const ModelGraph& model, Random& random);

// Returns a context on the tests' device(), with no limits.
gpu::Context context();

}  // namespace test
}  // namespace zipgraph
