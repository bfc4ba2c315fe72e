#pragma once

#include <optional>

#include "query/own_field.h"
#include "tests/cluster/test_cluster.h"
#include "tests/engine/model_graph.h"
#include "tests/engine/simulated_file_system.h"

namespace zipgraph::test {

// A random graph spread over segments, deletions and the LogStore, beside its model.
class World {
 public:
  explicit World(Random& random);
  // Makes an empty graph.
  explicit World(EngineOptions options = {});

  void write(const std::vector<Change>& changes);
  // These two return the model's matches, in the order in which a search lists them.
  std::vector<Node> nodes(const query::Filter& filter) const;
  std::vector<Edge> edges(const query::Filter& filter, const std::vector<std::string>& types) const;

  ModelGraph model;
  SimulatedFileSystem files;
  std::optional<Database> database;
  std::shared_ptr<const Snapshot> snapshot;
};

// These return an element's properties, with its own fields under their keys.
Properties all_values(const Node& node);
Properties all_values(const Edge& edge);

// Returns one of `letters`, or the key of an own field.
std::string random_key(Random& random, std::string_view letters);
query::Filter random_filter(Random& random, int depth);

// Compares two values of one kind, or two numbers, naively. Any other pair is unordered.
std::partial_ordering naive_order(const Value& left, const Value& right);

}  // namespace zipgraph::test
