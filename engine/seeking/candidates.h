#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "engine/record_reader.h"
#include "engine/seeking/value_hash.h"

// These return the live elements that a probe may find, from all segments and the LogStore. They
// return nothing if one of those has more than `most`.
namespace zipgraph {

std::optional<std::vector<NodePlace>> find_node_candidates(Budget& budget, const Snapshot& snapshot,
                                                           const ValueProbe& probe,
                                                           uint64_t most = kNone);
std::optional<std::vector<EdgePlace>> find_edge_candidates(Budget& budget, const Snapshot& snapshot,
                                                           const ValueProbe& probe,
                                                           uint64_t most = kNone);

}  // namespace zipgraph
