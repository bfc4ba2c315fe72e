#pragma once

#include <optional>

#include "query/path/bound_path.h"

namespace zipgraph::query {

// Whether resident_search() can be used: the device is a GPU, and the automaton is small.
bool can_stay_resident(const gpu::Context& on, const BoundPath& path);

// Does reach()'s job on a GPU. Frontiers and visited sets stay there, and one word comes back after
// each level. It returns nothing for a deep search, whose levels are too small for a GPU.
std::optional<NodeList> resident_search(const gpu::Context& on, const BoundPath& path,
                                        NodeSpan origins);

}  // namespace zipgraph::query
