#pragma once

#include "cluster/query/shards.h"
#include "engine/constraints/constraint_check.h"

// Checks constraints over all shards.
namespace zipgraph::cluster {

// Implements Writable::snapshot_with_holders().
Snapshot read_holders(const Shards& shards, const gpu::Context& context,
                      std::span<const UniqueValues> values);

// Both throw as the checks of engine/constraints/ do.
void require_unique(const Shards& shards, const gpu::Context& context,
                    std::span<const UniqueValues> values);
void check_all_shards(const Shards& shards, const gpu::Context& context,
                      const Constraint& constraint);

}  // namespace zipgraph::cluster
