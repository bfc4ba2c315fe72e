#include "layout/graph/edge_part.h"

#include <algorithm>

namespace zipgraph::layout {
namespace {

void index_large_records(const EdgePartContents& contents, EdgePart& part, Arena& arena) {
  std::vector<uint64_t> nodes;
  std::vector<uint64_t> starts;
  std::vector<uint64_t> offsets;
  for (size_t record = 0; record < contents.nodes.size(); ++record) {
    const Range edges = {contents.starts[record], contents.starts[record + 1]};
    if (edges.size() < EdgePart::kLargeRecordEdges) continue;
    nodes.push_back(contents.nodes[record]);
    starts.push_back(offsets.size());
    // Neighbours and offsets both fit 32 bits.
    for (uint64_t i = 0; i < edges.size(); ++i) {
      offsets.push_back(contents.neighbors[edges.begin + i] << 32 | i);
    }
    std::sort(offsets.begin() + static_cast<ptrdiff_t>(starts.back()), offsets.end());
  }
  for (uint64_t& offset : offsets) offset &= low_mask(32);
  part.large_nodes = build_row_set(nodes, arena);
  part.large_starts = build_int_sequence(starts, arena);
  part.by_neighbor = build_int_sequence(offsets, arena);
}

}  // namespace

std::vector<uint64_t> EdgePart::positions_between(uint64_t node, uint64_t neighbor) const {
  const Range record = record_of(node);
  std::vector<uint64_t> found;
  if (ages.size != 0 && record.size() < kLargeRecordEdges) {
    uint64_t position = record.begin;
    neighbors.for_each(record, [&](uint64_t other) {
      if (other == neighbor) found.push_back(position);
      ++position;
    });
    return found;
  }
  const uint64_t first = ages.size != 0 ? large_starts[large_nodes.find(node)] : kNone;
  const auto position_of = [&](uint64_t rank) {
    return record.begin + (first == kNone ? rank : by_neighbor[first + rank]);
  };
  uint64_t rank = partition_point({0, record.size()},
                                  [&](uint64_t i) { return neighbors[position_of(i)] < neighbor; });
  for (; rank < record.size() && neighbors[position_of(rank)] == neighbor; ++rank) {
    found.push_back(position_of(rank));
  }
  return found;
}

EdgePart build_edge_part(EdgePartContents contents, bool plain, Arena& arena) {
  contents.starts.push_back(contents.neighbors.size());
  EdgePart part{.is_plain = plain ? 1U : 0U,
                .nodes = build_row_set(contents.nodes, arena, plain),
                .starts = build_int_sequence(contents.starts, arena, plain),
                .neighbors = build_int_sequence(contents.neighbors, arena, plain),
                .ages = build_int_sequence(contents.ages, arena, plain),
                .places = build_int_sequence(contents.places, arena, plain)};
  if (!contents.ages.empty() && contents.places.empty()) index_large_records(contents, part, arena);
  return part;
}

}  // namespace zipgraph::layout
