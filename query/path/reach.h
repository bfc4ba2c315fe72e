#pragma once

#include "gpu/devices/calibration.h"
#include "query/path/bound_path.h"

namespace zipgraph::query {

// The nodes at which a walk from any of `origins` ends: a breadth-first search of the product of
// graph and automaton, which lists no walk.
NodeList reach(const BoundPath& path, NodeSpan origins);

// Of that search from so many origins, for choosing its device.
gpu::Work reach_work(const BoundPath& path, double origins);

}  // namespace zipgraph::query
