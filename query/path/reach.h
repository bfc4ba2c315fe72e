#pragma once

#include "gpu/devices/calibration.h"
#include "query/path/bound_path.h"

namespace zipgraph::query {

// Returns the nodes at which a walk from any of `origins` ends. This is a breadth-first search of
// the product of graph and automaton, which lists no walk.
NodeList reach(const BoundPath& path, NodeSpan origins);

// Estimates the work of reach() from that many origins, for choosing its device.
gpu::Work reach_work(const BoundPath& path, double origins);

}  // namespace zipgraph::query
