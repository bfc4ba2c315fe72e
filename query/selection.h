#pragma once

#include <optional>
#include <string>
#include <vector>

#include "engine/snapshot.h"
#include "query/filter.h"
#include "query/plan.h"

// These functions find the live nodes and edges for which a condition holds, as ascending numbers.
// Each call plans anew: a few given candidates are checked one by one, and many are found by an
// index or a scan. What they return is counted against the budget only while it is made.
namespace zipgraph::query {

// The nodes with these ids, or all nodes, narrowed by a condition.
struct Selector {
  std::optional<std::vector<std::string>> ids;
  Condition condition;

  bool is_everything() const { return !ids && condition.is_always_true(); }
};

std::vector<NodeNumber> select_nodes(const gpu::Context& context, const Snapshot& snapshot,
                                     const Selector& selector);
// Keeps the `candidates` that the selector chooses. They must be live, distinct and ascending.
std::vector<NodeNumber> filter_nodes(const gpu::Context& context, const Snapshot& snapshot,
                                     const Selector& selector, std::vector<NodeNumber> candidates);

// Estimates how many nodes select_nodes() would return, from index counts and block statistics.
uint64_t estimate_nodes(const gpu::Context& context, const Snapshot& snapshot,
                        const Selector& selector);
// Returns the plan of select_nodes(), or of filter_nodes() for that many candidates.
Plan explain_nodes(const gpu::Context& context, const Snapshot& snapshot, const Selector& selector,
                   std::optional<uint64_t> candidates = std::nullopt);

// Returns the forward numbers of one segment's edges, among `edges`, for which the condition holds.
// For the LogStore, use Condition::holds_for_logged().
std::vector<uint64_t> select_edges(const gpu::Context& context, const SegmentState& segment,
                                   const Condition& condition, Range edges);
// Keeps the `candidates` for which the condition holds. They must be live, distinct and ascending.
std::vector<uint64_t> filter_edges(const gpu::Context& context, const SegmentState& segment,
                                   const Condition& condition, std::vector<uint64_t> candidates);

}  // namespace zipgraph::query
