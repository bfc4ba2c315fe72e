#pragma once

#include "tests/engine/model_graph.h"

namespace zipgraph {

void PrintTo(const EdgeId& id, std::ostream* out);
void PrintTo(const IdentifiedEdge& edge, std::ostream* out);

namespace test {

// All that a snapshot holds, with each edge under its id.
struct Contents {
  std::map<std::string, Node> nodes;
  std::map<EdgeId, Edge> edges;
  std::vector<Constraint> constraints;
  uint64_t next_generated = 0;

  ModelGraph graph() const;
  bool operator==(const Contents&) const = default;
};

Contents contents_of(const Snapshot& snapshot);
void PrintTo(const Contents& contents, std::ostream* out);

}  // namespace test
}  // namespace zipgraph
