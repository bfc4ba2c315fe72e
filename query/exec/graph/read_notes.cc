#include "query/exec/graph/read_notes.h"

namespace zipgraph::query {

void ReadNotes::add_nodes(std::span<const NodeNumber> nodes, const KeyChoice& keys) {
  if (transaction_ == nullptr) return;
  Footprint footprint;
  for (const NodeNumber node : nodes) {
    if (nodes_.contains(node)) continue;
    if (nodes_.size() == kMostSingleReads) {
      add_node_scan("", keys);
      break;
    }
    nodes_.insert(node);
    footprint.nodes.push_back(snapshot_.id_of(node));
  }
  if (!footprint.nodes.empty()) transaction_->snapshot_for(footprint);
}

void ReadNotes::add_edges_of(std::span<const NodeNumber> nodes, Direction direction,
                             const std::vector<std::string>& types) {
  if (transaction_ == nullptr) return;
  edge_lists_ += nodes.size();
  if (edge_lists_ > kMostSingleReads) return add_edge_scan(types);
  const EdgeFilter filter{direction, types};
  for (const NodeNumber node : nodes)
    transaction_->snapshot_for_edges(snapshot_.id_of(node), filter);
}

void ReadNotes::add_edges_between(NodeNumber node, NodeNumber neighbor, Direction direction,
                                  const std::vector<std::string>& types) {
  if (transaction_ == nullptr) return;
  if (++edge_lists_ > kMostSingleReads) return add_edge_scan(types);
  transaction_->snapshot_for_edges(snapshot_.id_of(node),
                                   {direction, types, {snapshot_.id_of(neighbor)}});
}

void ReadNotes::add_edge_scan(const std::vector<std::string>& types) {
  if (transaction_ == nullptr) return;
  if (types.empty()) transaction_->snapshot_for_scan({.of_edges = true});
  for (const std::string& type : types)
    transaction_->snapshot_for_scan({.of_edges = true, .label = type});
}

void ReadNotes::add_node_scan(const std::string& label, const KeyChoice& keys) {
  if (transaction_ != nullptr) transaction_->snapshot_for_scan({.label = label, .keys = keys});
}

}  // namespace zipgraph::query
