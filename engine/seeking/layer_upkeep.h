#pragma once

#include "engine/snapshot.h"

// Builds `values` layers before they are needed, so that no writer waits for one.
namespace zipgraph {

// Builds, in each segment, the layers that the unique constraints and the indexes need.
void build_constraint_layers(const Snapshot& snapshot, Budget& budget);
// Does that for the result of a merge, and also builds those that `replaced` has built.
void carry_value_layers(const Snapshot& replaced, const Snapshot& made, Budget& budget);
// Retires the layers of the segments that `replaced` has and `made` lacks.
void retire_value_layers(const Snapshot& replaced, const Snapshot& made);

}  // namespace zipgraph
