#include "engine/transaction.h"

#include <algorithm>

#include "base/error.h"
#include "base/record.h"
#include "base/sort_unique.h"
#include "engine/edge_list.h"
#include "engine/writing/effects.h"

namespace zipgraph {

void Footprint::add(const Footprint& other) {
  nodes.insert(nodes.end(), other.nodes.begin(), other.nodes.end());
  edges.insert(edges.end(), other.edges.begin(), other.edges.end());
  reads_counter |= other.reads_counter;
}

bool is_free(const Snapshot& snapshot, std::string_view id) {
  const std::optional<NodePlace> place = snapshot.locate(id);
  if (!place) return true;
  if (place->logged != nullptr) return place->logged->record.empty();
  const layout::PropertyTable table = (*place->segment)->nodes().properties();
  const uint64_t index = table.group_of(place->row);
  if (index == kNone) return true;
  const layout::GroupReader group = table.group(index);
  bool is_empty = true;
  group->for_each_column(place->row - group.rows().begin, [&](uint64_t) { is_empty = false; });
  return is_empty;
}

void Transaction::record(std::string_view effect) {
  if (effects_.size() + effect.size() > kMaxBatchBytes) {
    fail(ErrorCode::too_large, "one batch writes at most {} bytes", kMaxBatchBytes);
  }
  effects::apply(effect, state_);
  effects_ += effect;
}

bool Transaction::put_node(const Node& node) {
  check_node(node);
  std::vector<std::string> labels = node.labels;
  sort_unique(labels);
  const std::string fields = encode_record(labels, node.properties);
  const bool is_new = !state_.locate(node.id);
  record(effects::put_node(node.id, fields.empty() ? kBlankNodeRecord : fields));
  return is_new;
}

std::string Transaction::create_node(Node node) {
  uint64_t number = state_.next_id();
  while (number != UINT64_MAX && !is_free(state_, std::to_string(number))) ++number;
  if (number == UINT64_MAX) {
    fail(ErrorCode::conflict, "the id counter has reached its end; set it to a lower value");
  }
  node.id = std::to_string(number);
  put_node(node);
  set_next_id(number + 1);
  return node.id;
}

void Transaction::set_next_id(uint64_t next) { record(effects::set_next_id(next)); }

bool Transaction::delete_node(std::string_view id) {
  if (!state_.locate(id)) return false;
  record(effects::delete_node(id));
  return true;
}

void Transaction::add_edge(const Edge& edge) {
  check_edge(edge);
  record(effects::add_edge(edge.source, edge.type, edge.target, edge.time,
                           encode_record({}, edge.properties)));
}

uint64_t Transaction::delete_edges(const EdgeKey& key) {
  const std::optional<NodePlace> source = state_.locate(key.source);
  if (!source) return 0;
  const EdgeFilter filter{.types = {key.type},
                          .neighbors = {key.target},
                          .min_time = key.time.value_or(INT64_MIN),
                          .max_time = key.time.value_or(INT64_MAX)};
  const uint64_t count = count_edges(state_, source->number, filter);
  if (count != 0) {
    record(
        effects::delete_edges(key.source, key.type, key.target, filter.min_time, filter.max_time));
  }
  return count;
}

}  // namespace zipgraph
