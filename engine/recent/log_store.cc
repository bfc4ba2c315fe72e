#include "engine/recent/log_store.h"

#include "base/names.h"
#include "base/record.h"
#include "engine/seeking/fresh_values.h"
#include "engine/seeking/value_hash.h"

namespace zipgraph {
namespace {

using layout::kForward;
using layout::kReverse;
using layout::Side;

// Joins parts into a key whose byte order is their order, and in which no part can run into the
// next.
class Key {
 public:
  // Appends the number's length, and then its significant bytes, the highest first.
  Key&& number(uint64_t value) && {
    const unsigned size = divide_up(layout::width_of(value), 8);
    bytes_ += static_cast<char>(size);
    for (unsigned i = size; i-- > 0;) bytes_ += static_cast<char>(value >> 8 * i);
    return std::move(*this);
  }
  Key&& text(std::string_view text) && {
    for (const char byte : text) {
      bytes_ += byte;
      if (byte == '\0') bytes_ += '\1';
    }
    bytes_.append(2, '\0');
    return std::move(*this);
  }
  Key&& id(std::string_view id) && {
    const IdParts parts = split_id(id);
    return std::move(*this).text(parts.prefix).number(parts.integer).number(parts.digits);
  }
  std::string take() && { return std::move(bytes_); }

 private:
  std::string bytes_;
};

std::string key_on(Side side, const LoggedEdge& edge) {
  return Key()
      .number(edge.ends[side])
      .text(edge.type)
      .number(layout::age_of(edge.time))
      .id(edge.ids[1 - side])
      .number(edge.ordinal)
      .number(edge.insertion)
      .take();
}

std::string key_by_ends(const LoggedEdge& edge) {
  return Key()
      .number(edge.ends[kForward])
      .number(edge.ends[kReverse])
      .text(edge.type)
      .number(layout::age_of(edge.time))
      .number(edge.ordinal)
      .number(edge.insertion)
      .take();
}

LoggedEdges run_of(const PatriciaTrie<LoggedEdge>& order, Key&& prefix) {
  return {&order, order.starting_with(std::move(prefix).take())};
}

void append_logged_hashes(const LoggedNode& node, std::string_view key,
                          std::vector<uint64_t>& hashes) {
  if (key == kIntegerIdKey) hashes.push_back(hash_value(integer_id(node.id)));
  append_hashes(node.record, key, hashes);
}

void append_logged_hashes(const LoggedEdge& edge, std::string_view key,
                          std::vector<uint64_t>& hashes) {
  if (key == kIntegerIdKey) {
    hashes.push_back(hash_edge_id(integer_id(EdgeId{edge.ids[0], edge.type, edge.ids[1]})));
  }
  append_hashes(edge.record, key, hashes);
  if (key == kImpliedEdgeKey && edge.time != 0 && hashes.empty())
    hashes.push_back(hash_value(edge.time));
}

bool has_label(const LoggedNode& node, std::string_view label) {
  for (ByteReader in(node.record); !in.done();) {
    const Field field = read_field(in);
    if (field.kind == FieldKind::label && field.name == label) return true;
  }
  return false;
}

bool has_label(const LoggedEdge& edge, std::string_view type) { return edge.type == type; }

// is_held(element) returns whether an element is in the LogStore that is searched.
template <typename Logged, typename IsHeld>
bool seek_in(FreshValues& values, const Budget& budget, const ValueProbe& probe, uint64_t most,
             std::vector<const Logged*>& found, IsHeld is_held) {
  const auto append = [&](const void* element, std::vector<uint64_t>& hashes) {
    const auto& logged = *static_cast<const Logged*>(element);
    if (probe.label.empty() || has_label(logged, probe.label))
      append_logged_hashes(logged, probe.key, hashes);
  };
  const auto keep = [&](const void* element) {
    const auto* logged = static_cast<const Logged*>(element);
    if (!is_held(*logged)) return true;
    found.push_back(logged);
    return most-- != 0;
  };
  return values.find(budget, probe, std::ref(append), std::ref(keep));
}

}  // namespace

const LoggedNode* LogStore::find(std::string_view id) const {
  return nodes_by_id_.empty() ? nullptr : nodes_by_id_.find(Key().id(id).take());
}

const LoggedNode* LogStore::find(NodeNumber number) const {
  return nodes_by_number_.empty() ? nullptr : nodes_by_number_.find(Key().number(number).take());
}

LoggedEdges LogStore::edges(Side side) const { return {&edges_[side], {0, edges_[side].size()}}; }

LoggedEdges LogStore::edges(Side side, NodeNumber node) const {
  return run_of(edges_[side], Key().number(node));
}

LoggedEdges LogStore::edges(Side side, NodeNumber node, std::string_view type) const {
  return edges_[side].empty() ? edges(side) : run_of(edges_[side], Key().number(node).text(type));
}

LoggedEdges LogStore::between(NodeNumber source, NodeNumber target) const {
  return run_of(edges_by_ends_, Key().number(source).number(target));
}

LoggedEdges LogStore::between(NodeNumber source, NodeNumber target, std::string_view type) const {
  return run_of(edges_by_ends_, Key().number(source).number(target).text(type));
}

bool LogStore::may_have_key(std::string_view key) const {
  return key_hashes_[checksum(key) % key_hashes_.size()];
}

bool LogStore::seek(const Budget& budget, const ValueProbe& probe, uint64_t most,
                    std::vector<const LoggedNode*>& nodes) const {
  if (nodes_by_id_.empty() || (probe.key != kIntegerIdKey && !may_have_key(probe.key))) return true;
  return seek_in(*node_values_, budget, probe, most, nodes,
                 [&](const LoggedNode& node) { return find(node.number) == &node; });
}

bool LogStore::seek(const Budget& budget, const ValueProbe& probe, uint64_t most,
                    std::vector<const LoggedEdge*>& edges) const {
  const bool is_implied = probe.key == kIntegerIdKey || probe.key == kImpliedEdgeKey;
  if (edges_by_ends_.empty() || (!is_implied && !may_have_key(probe.key))) return true;
  return seek_in(*edge_values_, budget, probe, most, edges, [&](const LoggedEdge& edge) {
    return edges_by_ends_.find(key_by_ends(edge)) == &edge;
  });
}

uint64_t LogStore::next_ordinal(NodeNumber source, std::string_view type, NodeNumber target) const {
  if (next_ordinals_.empty()) return 0;
  const uint64_t* known =
      next_ordinals_.find(Key().number(source).number(target).text(type).take());
  return known != nullptr ? *known : 0;
}

void LogStore::set_next_ordinal(NodeNumber source, std::string_view type, NodeNumber target,
                                uint64_t ordinal) {
  if (ordinal == next_ordinal(source, type, target)) return;
  std::string key = Key().number(source).number(target).text(type).take();
  if (ordinal == 0) return next_ordinals_.erase(key);
  next_ordinals_.assign(std::move(key), std::make_shared<const uint64_t>(ordinal));
}

void LogStore::note_keys(std::string_view record) {
  for (ByteReader in(record); !in.done();)
    key_hashes_[checksum(read_field(in).name) % key_hashes_.size()] = true;
}

void LogStore::put(LoggedNode node) {
  note_keys(node.record);
  const auto entry = std::make_shared<const LoggedNode>(std::move(node));
  if (node_values_ == nullptr) node_values_ = std::make_shared<FreshValues>();
  node_values_->add(entry);
  nodes_by_id_.assign(Key().id(entry->id).take(), entry);
  nodes_by_number_.assign(Key().number(entry->number).take(), entry);
}

// In both erase() functions the argument may live in the tries. The last trie keeps it alive until
// the last key is built.
void LogStore::erase(const LoggedNode& node) {
  nodes_by_id_.erase(Key().id(node.id).take());
  nodes_by_number_.erase(Key().number(node.number).take());
}

void LogStore::erase(const LoggedEdge& edge) {
  count_type(edge.type, -1);
  for (const Side side : {kForward, kReverse}) edges_[side].erase(key_on(side, edge));
  edges_by_ends_.erase(key_by_ends(edge));
}

void LogStore::add(LoggedEdge edge) {
  edge.insertion = insertions_++;
  note_keys(edge.record);
  const auto entry = std::make_shared<const LoggedEdge>(std::move(edge));
  if (edge_values_ == nullptr) edge_values_ = std::make_shared<FreshValues>();
  edge_values_->add(entry);
  count_type(entry->type, 1);
  for (const Side side : {kForward, kReverse}) edges_[side].assign(key_on(side, *entry), entry);
  edges_by_ends_.assign(key_by_ends(*entry), entry);
}

void LogStore::count_type(const std::string& name, int change) {
  const LoggedType* known = types_.find(name);
  const uint64_t edges = (known != nullptr ? known->edges : 0) + change;
  if (edges == 0) return types_.erase(name);
  types_.assign(name, std::make_shared<const LoggedType>(LoggedType{name, edges}));
}

}  // namespace zipgraph
