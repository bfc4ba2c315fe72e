#pragma once

#include "engine/seek.h"

// These throw `conflict`, with the detail kConstraintViolated, for an element that breaks a
// constraint. The message names both.
namespace zipgraph {

class ReadSet;

// Checks all the nodes or edges that one constraint covers.
void check_whole_graph(const gpu::Context& context, const Snapshot& snapshot,
                       const Constraint& constraint);

// Checks the elements that `effects` have written against the constraints of `snapshot`, which
// holds those effects. So a batch may break a constraint as long as it mends that before its end.
void check_batch(const Snapshot& snapshot, std::string_view effects);
// Does the same for the unique constraints alone, and adds what that reads to `reads`.
void check_statement(const Snapshot& snapshot, std::string_view effects, ReadSet& reads);

}  // namespace zipgraph
