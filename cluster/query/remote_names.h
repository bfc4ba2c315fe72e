#pragma once

#include <map>

#include "engine/identity.h"
#include "query/grouping/datum_reader.h"

namespace zipgraph::cluster {

// Numbers the nodes and edges that one query meets. Each replica has numbers of its own, so servers
// exchange ids, and the query's operators work on these numbers instead.
class RemoteNames {
 public:
  static constexpr NodeNumber kNumberLimit = UINT32_MAX;

  struct EdgeParts {
    NodeNumber source = 0;
    uint64_t type = 0;
    NodeNumber target = 0;
    uint64_t ordinal = 0;

    std::strong_ordering operator<=>(const EdgeParts&) const = default;
  };

  explicit RemoteNames(Budget& budget) : ids_(budget), memory_(budget) {}

  uint64_t node_count() const { return ids_.column().size(); }
  NodeNumber node(std::string_view id) { return ids_.add(id); }
  // The result is valid until the next call of node().
  std::string_view id_of(NodeNumber node) const { return ids_.column()[node]; }

  uint64_t type(std::string_view name);
  const std::string& name_of(uint64_t type) const { return *types_[type]; }

  uint64_t edge(const EdgeParts& parts);
  uint64_t edge(const EdgeId& id) {
    return edge({node(id.source), type(id.type), node(id.target), id.ordinal});
  }
  EdgeParts parts_of(uint64_t edge) const;
  EdgeId id_of_edge(uint64_t edge) const;

 private:
  query::Texts ids_;
  std::map<std::string, uint64_t, std::less<>> type_numbers_;
  std::vector<const std::string*> types_;
  // These hold the edges whose parts do not fit into their number.
  std::map<EdgeParts, uint64_t> edge_numbers_;
  std::vector<EdgeParts> listed_edges_;
  Reservation memory_;
};

}  // namespace zipgraph::cluster
