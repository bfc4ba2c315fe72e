#include "engine/transaction.h"

#include <algorithm>

#include "base/error.h"
#include "base/record.h"
#include "base/sort_unique.h"
#include "engine/edge_list.h"
#include "engine/edge_run.h"
#include "engine/writing/effects.h"

namespace zipgraph {
namespace {

// A segment and a row, or an entry of the LogStore. Neither changes while a snapshot holds it.
using Address = std::pair<const void*, uint64_t>;

Address address_of_node(const Snapshot& snapshot, const std::string& id) {
  const std::optional<NodePlace> place = snapshot.locate(id);
  if (!place) return {};
  if (place->logged != nullptr) return {place->logged, 0};
  return {place->segment->segment.get(), place->row};
}

std::vector<Address> addresses_of_edges(const Snapshot& snapshot, const EdgeKey& key) {
  std::vector<Address> addresses;
  const std::optional<NodePlace> source = snapshot.locate(key.source);
  const std::optional<NodePlace> target = snapshot.locate(key.target);
  if (!source || !target) return addresses;
  EdgeRuns runs;
  find_edge_runs(snapshot, source->number, layout::kForward, target->number, {.types = {key.type}},
                 runs);
  for (const auto& run : runs) {
    for (uint64_t i = run->next_live(0); i < run->size(); i = run->next_live(i + 1)) {
      const EdgePlace place = run->place(i);
      addresses.push_back(place.logged != nullptr
                              ? Address(place.logged, 0)
                              : Address(place.segment->segment.get(), place.edge));
    }
  }
  return addresses;
}

}  // namespace

void Footprint::add(const Footprint& other) {
  nodes.insert(nodes.end(), other.nodes.begin(), other.nodes.end());
  edges.insert(edges.end(), other.edges.begin(), other.edges.end());
  reads_counter |= other.reads_counter;
  receipts.insert(receipts.end(), other.receipts.begin(), other.receipts.end());
}

bool Footprint::is_same_in(const Snapshot& earlier, const Snapshot& later) const {
  // The ids that the counter passes over are not listed, so any write may have changed them.
  if (reads_counter) return earlier.sequence() == later.sequence();
  const auto all_same = [&](const auto& keys, const auto& find) {
    return std::ranges::all_of(
        keys, [&](const auto& key) { return find(earlier, key) == find(later, key); });
  };
  return all_same(nodes, address_of_node) && all_same(edges, addresses_of_edges) &&
         all_same(receipts, [](const Snapshot& in, const std::string& key) {
           return in.receipts().find(key);
         });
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

void Transaction::put_receipt(const Receipt& receipt) { record(effects::put_receipt(receipt)); }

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
  const EdgeFilter filter = key.filter();
  const uint64_t count = count_edges(state_, source->number, filter);
  if (count != 0) {
    record(
        effects::delete_edges(key.source, key.type, key.target, filter.min_time, filter.max_time));
  }
  return count;
}

}  // namespace zipgraph
