#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>

#include "tests/cluster/test_cluster.h"
#include "tests/engine/model_graph.h"
#include "tests/support/files.h"

namespace zipgraph::test {

// A random graph, as a database and as its model. Part of it is bulk loaded, and the rest is later
// writes, some flushed and some pending. Nodes have an integer `k`, and edges a weight `w`.
struct RandomGraph {
  RandomGraph(Random& random, uint64_t most_nodes, uint64_t extra_types = 0);

  TempDirectory directory;
  ModelGraph model;
  std::shared_ptr<const Snapshot> snapshot;
};

// Returns a random path over the graph's types, and one that it lacks.
query::Path random_path(Random& random, int depth);
query::Selector random_selector(Random& random, const ModelGraph& model);
bool selects(const query::Selector& selector, const Node& node);

// The least length or weight of a walk, for each pair that has one. It builds the whole product of
// the graph with a Thompson automaton, and searches that with Boost.Graph.
using Distances = std::map<std::pair<std::string, std::string>, double>;
Distances naive_distances(const ModelGraph& model, const query::PathQuery& query);

}  // namespace zipgraph::test
