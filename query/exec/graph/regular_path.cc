#include "query/exec/graph/regular_path.h"

namespace zipgraph::query {

RegularPath::RegularPath(GraphAccess& graph, const Path& path)
    : version_(graph.version()),
      rules_{{}, NodeSet(graph.workspace())},
      forward_(graph.workspace(), path, rules_) {
  note_edges_of(path, graph.reads());
}

RegularPath& RegularPath::renew(std::optional<RegularPath>& kept, GraphAccess& graph,
                                const Path& path) {
  return kept && kept->version_ == graph.version() ? *kept : kept.emplace(graph, path);
}

std::optional<ShortestWalk> RegularPath::shortest_walk(NodeNumber from, NodeNumber to) {
  if (forward_.states().empty()) return std::nullopt;
  if (!backward_) backward_.emplace(forward_.reversed());
  return meet(forward_, *backward_, {&from, 1}, to);
}

void note_edges_of(const Path& path, ReadNotes& reads) {
  if (path.kind == Path::Kind::step) reads.add_edge_scan(path.step.types);
  for (const Path& part : path.parts) note_edges_of(part, reads);
}

}  // namespace zipgraph::query
