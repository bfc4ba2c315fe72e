#include "query/exec/graph/read_notes.h"

namespace zipgraph::query {

void ReadNotes::add(const Read& read) {
  if (list_ != nullptr) list_->push_back(read);
  if (transaction_ == nullptr) return;
  if (const auto* footprint = std::get_if<Footprint>(&read)) {
    transaction_->snapshot_for(*footprint);
  } else if (const auto* edges = std::get_if<EdgeListRead>(&read)) {
    transaction_->snapshot_for_edges(edges->node, edges->filter);
  } else if (const auto* scan = std::get_if<Scan>(&read)) {
    transaction_->snapshot_for_scan(*scan);
  } else if (const auto* seek = std::get_if<SeekRead>(&read)) {
    transaction_->snapshot_for_seek(seek->of_edges, seek->seek);
  } else {
    const auto& [of_edges, id] = std::get<IntegerIdRead>(read);
    transaction_->snapshot_for_integer_id(of_edges, id);
  }
}

void ReadNotes::add_listed(std::span<const Read> reads) {
  for (const Read& read : reads) {
    const auto* edges = std::get_if<EdgeListRead>(&read);
    const auto* footprint = std::get_if<Footprint>(&read);
    const bool is_of_nodes = footprint != nullptr && footprint->edges.empty();
    if (is_of_nodes) listed_nodes_ += footprint->nodes.size();
    if (edges != nullptr && ++edge_lists_ > kMostSingleReads) {
      add_edge_scan(edges->filter.types);
    } else if (is_of_nodes && listed_nodes_ > kMostSingleReads) {
      add_node_scan("", std::nullopt);
    } else {
      add(read);
    }
  }
}

void ReadNotes::add_nodes(std::span<const NodeNumber> nodes, const KeyChoice& keys) {
  if (!is_on()) return;
  Footprint footprint;
  for (const NodeNumber node : nodes) {
    if (nodes_.contains(node)) continue;
    if (nodes_.size() == kMostSingleReads) {
      add_node_scan("", keys);
      break;
    }
    nodes_.insert(node);
    footprint.nodes.push_back(workspace_.id_of(node));
  }
  if (!footprint.nodes.empty()) add(std::move(footprint));
}

void ReadNotes::add_edges_of(std::span<const NodeNumber> nodes, Direction direction,
                             const std::vector<std::string>& types) {
  if (!is_on()) return;
  edge_lists_ += nodes.size();
  if (edge_lists_ > kMostSingleReads) return add_edge_scan(types);
  const EdgeFilter filter{direction, types};
  for (const NodeNumber node : nodes) add(EdgeListRead{workspace_.id_of(node), filter});
}

void ReadNotes::add_edges_between(NodeNumber node, NodeNumber neighbor, Direction direction,
                                  const std::vector<std::string>& types) {
  if (!is_on()) return;
  if (++edge_lists_ > kMostSingleReads) return add_edge_scan(types);
  add(EdgeListRead{workspace_.id_of(node), {direction, types, {workspace_.id_of(neighbor)}}});
}

void ReadNotes::add_edge_scan(const std::vector<std::string>& types) {
  if (!is_on()) return;
  if (types.empty()) add(Scan{.of_edges = true});
  for (const std::string& type : types) add(Scan{.of_edges = true, .label = type});
}

void ReadNotes::add_node_scan(const std::string& label, const KeyChoice& keys) {
  if (is_on()) add(Scan{.label = label, .keys = keys});
}

}  // namespace zipgraph::query
