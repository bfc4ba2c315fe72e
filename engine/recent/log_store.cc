#include "engine/recent/log_store.h"

#include "base/names.h"
#include "base/record.h"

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
      .number(edge.insertion)
      .take();
}

std::string key_by_ends(const LoggedEdge& edge) {
  return Key()
      .number(edge.ends[kForward])
      .number(edge.ends[kReverse])
      .text(edge.type)
      .number(layout::age_of(edge.time))
      .number(edge.insertion)
      .take();
}

LoggedEdges run_of(const PatriciaTrie<LoggedEdge>& order, Key&& prefix) {
  return {&order, order.starting_with(std::move(prefix).take())};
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

void LogStore::note_keys(std::string_view record) {
  for (ByteReader in(record); !in.done();)
    key_hashes_[checksum(read_field(in).name) % key_hashes_.size()] = true;
}

void LogStore::put(LoggedNode node) {
  note_keys(node.record);
  const auto entry = std::make_shared<const LoggedNode>(std::move(node));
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
  note_keys(edge.record);
  edge.insertion = insertions_++;
  const auto entry = std::make_shared<const LoggedEdge>(std::move(edge));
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
