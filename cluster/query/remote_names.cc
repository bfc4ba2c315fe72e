#include "cluster/query/remote_names.h"

namespace zipgraph::cluster {
namespace {

// An edge's number holds its parts if they fit, so that passing edges takes no memory. Otherwise
// its top bit is set, and the rest is a position in a list.
constexpr unsigned kNodeBits = 25;
constexpr unsigned kTypeBits = 8;
constexpr unsigned kOrdinalBits = 5;
constexpr uint64_t kIsListed = uint64_t{1} << (2 * kNodeBits + kTypeBits + kOrdinalBits);

constexpr uint64_t kEntryBytes = 128;

uint64_t take_bits(uint64_t& word, unsigned count) {
  return std::exchange(word, word >> count) % (uint64_t{1} << count);
}

}  // namespace

uint64_t RemoteNames::type(std::string_view name) {
  if (const auto known = type_numbers_.find(name); known != type_numbers_.end())
    return known->second;
  memory_.grow(kEntryBytes + name.size());
  types_.push_back(&type_numbers_.emplace(name, types_.size()).first->first);
  return types_.size() - 1;
}

uint64_t RemoteNames::edge(const EdgeParts& parts) {
  if ((parts.source | parts.target) >> kNodeBits == 0 && parts.type >> kTypeBits == 0 &&
      parts.ordinal >> kOrdinalBits == 0) {
    return ((parts.ordinal << kNodeBits | parts.target) << kTypeBits | parts.type) << kNodeBits |
           parts.source;
  }
  if (const auto known = edge_numbers_.find(parts); known != edge_numbers_.end())
    return known->second;
  memory_.grow(kEntryBytes);
  listed_edges_.push_back(parts);
  return edge_numbers_[parts] = kIsListed + listed_edges_.size() - 1;
}

RemoteNames::EdgeParts RemoteNames::parts_of(uint64_t edge) const {
  if (edge >= kIsListed) return listed_edges_[edge - kIsListed];
  return {take_bits(edge, kNodeBits), take_bits(edge, kTypeBits), take_bits(edge, kNodeBits),
          take_bits(edge, kOrdinalBits)};
}

EdgeId RemoteNames::id_of_edge(uint64_t edge) const {
  const EdgeParts parts = parts_of(edge);
  return {std::string(id_of(parts.source)), name_of(parts.type), std::string(id_of(parts.target)),
          parts.ordinal};
}

}  // namespace zipgraph::cluster
