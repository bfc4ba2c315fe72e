#pragma once

#include "query/path/relation.h"

namespace zipgraph::query {

// Lists the (origin, end) pairs that a path joins, in order of origin. They are computed a little
// ahead of the reader, in bounded memory.
class PairStream {
 public:
  // `path` and `ends` must outlive this object.
  PairStream(const BoundPath& path, NodeList origins, NodeSet& ends);

  std::optional<std::pair<NodeNumber, NodeNumber>> next();

 private:
  bool load_rows();

  const BoundPath& path_;
  NodeList origins_;
  NodeSet& ends_;
  uint64_t searched_origins_ = 0;

  std::optional<Relation> relation_;
  Vector<uint64_t> counts_;  // The ends of each of relation_'s origins, counted as far as needed.
  Range run_;                // The origins that rows_ holds.
  Rows rows_;
  std::span<const uint64_t> starts_;  // starts_ and positions_ are rows_'s arrays, on the host.
  std::span<const uint32_t> positions_;
  uint64_t row_ = 0;
  uint64_t pair_ = 0;
};

// Counts the pairs without listing them.
uint64_t count_pairs(const BoundPath& path, NodeSpan origins, NodeSet& ends);

}  // namespace zipgraph::query
