#include "loaders/parsed_rows.h"

#include "base/names.h"
#include "base/record.h"

namespace zipgraph::loaders {
namespace {

constexpr size_t kMaxNotes = 256;
constexpr size_t kScannedTypes = 8;

void check_id(std::string_view id) {
  if (id.empty() || id.size() > kMaxNameBytes || id[0] == '.') check_name(NameKind::id, id);
}

void check_size(std::string_view record) {
  if (record.size() > kMaxRecordBytes) {
    fail(ErrorCode::too_large, "the properties take more than {} bytes", kMaxRecordBytes);
  }
}

}  // namespace

void ParsedRows::add_node(uint64_t position, std::string_view id, std::string_view record) {
  check_id(id);
  check_size(record);
  nodes.ids.push_back(id);
  nodes.records.push_back(record);
  node_positions.push_back(position);
}

void ParsedRows::add_edge(uint64_t position, const EdgeRow& edge) {
  check_id(edge.source);
  check_id(edge.target);
  check_size(edge.record);
  const uint32_t type = type_number(edge.type);
  append(position, edge, type);
  if (mirror_ == Mirror::all || (mirror_ == Mirror::undirected && edge.undirected)) {
    if (edge.source == edge.target) return;
    append(position, {edge.target, edge.type, edge.source, edge.time, edge.record}, type);
  } else if (edge.undirected) {
    note(position,
         "undirected edges are stored once, as written; query both directions, or store both with "
         "--mirror undirected");
  }
}

void ParsedRows::add(uint64_t position, const Node& node) {
  check_node(node);
  add_node(position, node.id, encode_record(node.labels, node.properties));
}

void ParsedRows::add(uint64_t position, const Edge& edge, bool undirected) {
  check_edge(edge);
  add_edge(position, {edge.source, edge.type, edge.target, edge.time,
                      encode_record({}, edge.properties), undirected});
}

uint32_t ParsedRows::type_number(std::string_view type) {
  const std::vector<std::string>& names = edges.type_names;
  if (names.size() <= kScannedTypes) {
    for (size_t i = 0; i < names.size(); ++i) {
      if (names[i] == type) return i;
    }
  } else if (const auto found = type_numbers_.find(type); found != type_numbers_.end()) {
    return found->second;
  }
  check_name(NameKind::type, type);
  type_numbers_.emplace(type, names.size());
  edges.type_names.emplace_back(type);
  return names.size() - 1;
}

void ParsedRows::append(uint64_t position, const EdgeRow& edge, uint32_t type) {
  if (!edge.record.empty() || !edges.records.empty()) {
    edges.records.offsets.resize(edges.size() + 1);  // Earlier edges may have had no record.
    edges.records.push_back(edge.record);
  }
  edges.sources.push_back(edge.source);
  edges.targets.push_back(edge.target);
  edges.types.push_back(type);
  edges.times.push_back(edge.time);
  edge_positions.push_back(position);
}

void ParsedRows::note(uint64_t position, std::string_view message) {
  for (Remark& remark : notes) {
    if (remark.message != message) continue;
    ++remark.count;
    return;
  }
  if (notes.size() < kMaxNotes) notes.push_back({position, std::string(message)});
}

size_t ParsedRows::bytes() const {
  constexpr size_t kRowBytes = 40;
  return nodes.ids.bytes.size() + nodes.records.bytes.size() + edges.sources.bytes.size() +
         edges.targets.bytes.size() + edges.records.bytes.size() +
         (nodes.size() + edges.size() + problems.size()) * kRowBytes;
}

void ParsedRows::clear() {
  for (StringColumn* column :
       {&nodes.ids, &nodes.records, &edges.sources, &edges.targets, &edges.records}) {
    column->clear();
  }
  edges.type_names.clear();
  edges.types.clear();
  edges.times.clear();
  node_positions.clear();
  edge_positions.clear();
  problems.clear();
  notes.clear();
  type_numbers_.clear();
}

}  // namespace zipgraph::loaders
