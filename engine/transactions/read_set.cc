#include "engine/transactions/read_set.h"

#include <algorithm>

#include "base/hash_table.h"
#include "engine/edge_list.h"
#include "engine/seeking/value_hash.h"
#include "engine/writing/effects.h"

namespace zipgraph {
namespace {

using effects::Effect;
using effects::Tag;

// Returns the hash of a seek so far, extended by the value of its next key.
uint64_t extend(uint64_t hash, uint64_t value_hash) { return hash_word(hash) + value_hash; }

// Returns whether `element` may be among the results of one of `seeks`, which have these keys.
template <typename Element>
bool is_sought(const Element& element, std::string_view label, const std::vector<std::string>& keys,
               const std::set<uint64_t>& seeks) {
  constexpr size_t kMostCombinations = size_t{1} << 16;
  std::vector<uint64_t> combinations = {checksum(label)};
  for (const std::string& key : keys) {
    const std::optional<Value> value = property_of(element, key);
    if (!value) return false;
    std::vector<uint64_t> hashes;
    append_hashes(*value, hashes);
    if (combinations.size() * hashes.size() > kMostCombinations) return true;
    for (const uint64_t hash : std::exchange(combinations, {})) {
      for (const uint64_t value_hash : hashes) combinations.push_back(extend(hash, value_hash));
    }
  }
  return std::ranges::any_of(combinations, [&](uint64_t hash) { return seeks.contains(hash); });
}

}  // namespace

// Compares the elements that effects touch, as they were read and as they are written, with a
// ReadSet. Each method returns whether it has found a change.
class ReadSet::Check {
 public:
  Check(const ReadSet& reads, const Snapshot& read) : reads_(reads), read_(read) {}

  bool finds_change(const Effect& effect) const {
    switch (effect.tag) {
      case Tag::set_next_id:
        return reads_.has_counter_;
      case Tag::put_receipt:
        return reads_.receipts_.contains(effect.id);
      case Tag::set_constraints:
        return reads_.has_constraints_;
      case Tag::put_node:
        return reads_.created_nodes_.contains(effect.id) || changes_node(effect.id, effect.record);
      case Tag::delete_node:
        return reads_.needed_nodes_.contains(effect.id) || changes_node(effect.id, std::nullopt) ||
               changes_edges_of(effect.id);
      default:
        return changes_edges(effect) || (effect.writes_edge() && (creates_endpoint(effect.id) ||
                                                                  creates_endpoint(effect.target)));
    }
  }

 private:
  // `record` is the node's new record, or nothing if it is deleted.
  bool changes_node(std::string_view id, std::optional<std::string_view> record) const {
    if (reads_.nodes_.contains(id)) return true;
    if (reads_.of_nodes_.empty()) return false;
    if (reads_.of_nodes_.integer_ids.contains(integer_id(id))) return true;
    const std::optional<Node> before = read_node(context_, read_, id);
    std::optional<Node> after;
    if (record) after.emplace(decode_record(*record)).id = id;
    if (before == after) return false;
    return (before && is_read(*before, after)) || (after && is_read(*after, before));
  }

  // Returns whether a scan or a seek has read of `node` something that differs in `other`.
  bool is_read(const Node& node, const std::optional<Node>& other) const {
    const auto differs_in = [&](const std::string& key) {
      return property_of(node, key) != property_of(*other, key);
    };
    const auto is_read_under = [&](std::string_view label) {
      const auto scan = reads_.of_nodes_.scans.find(label);
      if (scan != reads_.of_nodes_.scans.end() &&
          (!other || !scan->second || node.labels != other->labels ||
           std::ranges::any_of(*scan->second, differs_in))) {
        return true;
      }
      return std::ranges::any_of(reads_.of_nodes_.seeks, [&](const auto& seeks) {
        return is_sought(node, label, seeks.first, seeks.second);
      });
    };
    return is_read_under("") || std::ranges::any_of(node.labels, is_read_under);
  }

  bool creates_endpoint(std::string_view id) const {
    return (reads_.nodes_.contains(id) || !reads_.of_nodes_.empty()) && !read_.locate(id) &&
           changes_node(id, "");
  }

  bool is_listed(std::string_view source, std::string_view type, std::string_view target) const {
    const auto is_listed_under = [&](std::string_view name) {
      return reads_.of_edges_.scans.contains(name) ||
             reads_.edge_lists_.contains(std::tuple(source, layout::kForward, name)) ||
             reads_.edge_lists_.contains(std::tuple(target, layout::kReverse, name));
    };
    const std::set<uint64_t>& ids = reads_.of_edges_.integer_ids;
    if (!ids.empty() && ids.contains(hash_edge_id(
                            integer_id_of_edge(integer_id(source), type, integer_id(target), 0))))
      return true;
    return reads_.parallel_edges_.contains(std::tuple(source, type, target)) ||
           is_listed_under(type) || is_listed_under("");
  }

  bool is_read(const Edge& edge) const {
    return is_listed(edge.source, edge.type, edge.target) ||
           std::ranges::any_of(reads_.of_edges_.seeks, [&](const auto& seeks) {
             return is_sought(edge, edge.type, seeks.first, seeks.second) ||
                    is_sought(edge, "", seeks.first, seeks.second);
           });
  }

  bool changes_edges(const Effect& effect) const {
    if (is_listed(effect.id, effect.type, effect.target)) return true;
    if (reads_.of_edges_.seeks.empty()) return false;
    const EdgeId ends = effect.edge_id();
    if (effect.writes_edge() && is_read({ends.source, ends.type, ends.target, effect.time,
                                         decode_record(effect.record).properties})) {
      return true;
    }
    return !effect.adds_edge() &&
           changes_edges_of(effect.id, {.types = {ends.type}, .neighbors = {ends.target}});
  }

  // Takes the node's edges in the snapshot as deleted. Any that it has gained since were checked
  // when they were written.
  bool changes_edges_of(std::string_view id, const EdgeFilter& filter = {Direction::both}) const {
    constexpr uint64_t kPageEdges = 4096;
    if (reads_.edge_lists_.empty() && reads_.of_edges_.empty()) return false;
    const std::optional<NodePlace> place = read_.locate(id);
    if (!place) return false;
    KeyChoice keys;
    if (reads_.of_edges_.seeks.empty()) keys.emplace();
    for (EdgePaging paging{.limit = kPageEdges};;) {
      EdgePage page = list_edges(context_, read_, place->number, filter, paging, keys);
      if (std::ranges::any_of(page.edges, [&](const Edge& edge) { return is_read(edge); }))
        return true;
      if (!page.next) return false;
      paging.after = std::move(page.next);
    }
  }

  const ReadSet& reads_;
  const Snapshot& read_;
  Budget unlimited_;
  const gpu::Context context_{gpu::cpu_device(), unlimited_};
};

bool ReadSet::charge(bool is_new, uint64_t text_bytes) {
  constexpr uint64_t kEntryBytes = 128;
  if (is_new) bytes_ += kEntryBytes + text_bytes;
  return is_new;
}

void ReadSet::add(const Footprint& footprint) {
  for (const std::string& id : footprint.nodes) add_node(id);
  for (const EdgeKey& key : footprint.edges) add_parallel_edges(key.source, key.type, key.target);
  for (const std::string& key : footprint.receipts) add_receipt(key);
  has_counter_ |= footprint.reads_counter;
}

bool ReadSet::add_node(std::string_view id) { return charge(nodes_.emplace(id).second, id.size()); }

bool ReadSet::add_parallel_edges(std::string_view source, std::string_view type,
                                 std::string_view target) {
  add_endpoint(source, /*exists=*/true);
  add_endpoint(target, /*exists=*/true);
  return charge(parallel_edges_.emplace(source, type, target).second,
                source.size() + type.size() + target.size());
}

bool ReadSet::add_receipt(std::string_view key) {
  return charge(receipts_.emplace(key).second, key.size());
}

void ReadSet::add_endpoint(std::string_view id, bool exists) {
  charge((exists ? needed_nodes_ : created_nodes_).emplace(id).second, id.size());
}

void ReadSet::add_edges_of(std::string_view node, const EdgeFilter& filter) {
  const auto add_side = [&](layout::Side side, std::string_view type) {
    if (filter.neighbors.empty() || type.empty()) {
      charge(edge_lists_.emplace(node, side, type).second, node.size() + type.size());
      return;
    }
    for (const std::string_view other : filter.neighbors) {
      const bool is_source = side == layout::kForward;
      add_parallel_edges(is_source ? node : other, type, is_source ? other : node);
    }
  };
  const auto add_type = [&](std::string_view type) {
    if (filter.direction != Direction::in) add_side(layout::kForward, type);
    if (filter.direction != Direction::out) add_side(layout::kReverse, type);
  };
  if (filter.types.empty()) add_type("");
  std::ranges::for_each(filter.types, add_type);
}

void ReadSet::add_scan(const Scan& scan) {
  auto& scans = (scan.of_edges ? of_edges_ : of_nodes_).scans;
  const auto [entry, is_new] = scans.try_emplace(scan.label, std::in_place);
  charge(is_new, scan.label.size());
  KeyChoice& keys = entry->second;
  if (!scan.keys || !keys) return keys.reset();
  for (const std::string& key : *scan.keys) {
    if (charge(std::ranges::count(*keys, key) == 0, key.size())) keys->push_back(key);
  }
}

// Each list of keys is tried on every element that is written, so too many become a scan.
void ReadSet::add_seek(bool of_edges, const Seek& seek) {
  constexpr size_t kMostKeyLists = 64;
  std::vector<std::string> keys;
  uint64_t hash = checksum(seek.label);
  for (const auto& [key, value] : seek.properties) {
    keys.push_back(key);
    hash = extend(hash, hash_value(value));
  }
  auto& seeks = (of_edges ? of_edges_ : of_nodes_).seeks;
  if (seeks.size() == kMostKeyLists && !seeks.contains(keys))
    return add_scan({of_edges, seek.label});
  charge(seeks[keys].insert(hash).second, 0);
}

void ReadSet::add_integer_id(bool of_edges, int64_t id) {
  std::set<uint64_t>& ids = (of_edges ? of_edges_ : of_nodes_).integer_ids;
  charge(ids.insert(of_edges ? hash_edge_id(id) : id).second, 0);
}

bool ReadSet::is_changed_by(std::string_view effects, const Snapshot& read) const {
  if (has_everything_) return !effects.empty();
  Check check(*this, read);
  bool is_changed = false;
  effects::for_each(effects, [&](const Effect& effect) {
    is_changed = is_changed || check.finds_change(effect);
  });
  return is_changed;
}

}  // namespace zipgraph
