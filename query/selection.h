#pragma once

#include <optional>
#include <string>
#include <vector>

#include "engine/snapshot.h"
#include "query/filter.h"
#include "query/plan.h"

// The live nodes and edges for which a condition holds, as ascending numbers. Each call plans
// anew: a few given candidates are checked one by one, and many are met with an index or a scan.
// What they return is counted against the budget only while it is made.
namespace zipgraph::query {

// The nodes with these ids, or all nodes, narrowed by a condition.
struct Selector {
  std::optional<std::vector<std::string>> ids;
  Condition condition;

  bool is_everything() const { return !ids && condition.is_always_true(); }
};

std::vector<NodeNumber> select_nodes(const gpu::Context& context, const Snapshot& snapshot,
                                     const Selector& selector);
// `candidates` are live, distinct and ascending.
std::vector<NodeNumber> filter_nodes(const gpu::Context& context, const Snapshot& snapshot,
                                     const Selector& selector, std::vector<NodeNumber> candidates);

// About how many nodes select_nodes() would return, from index counts and block statistics.
uint64_t estimate_nodes(const gpu::Context& context, const Snapshot& snapshot,
                        const Selector& selector);
// The plan of select_nodes(), or of filter_nodes() for so many candidates.
Plan explain_nodes(const gpu::Context& context, const Snapshot& snapshot, const Selector& selector,
                   std::optional<uint64_t> candidates = std::nullopt);

// Forward edge numbers of one segment. For the LogStore, use Condition::holds_for_record().
std::vector<uint64_t> select_edges(const gpu::Context& context, const SegmentState& segment,
                                   const Condition& condition, Range edges);
// `candidates` are live, distinct and ascending.
std::vector<uint64_t> filter_edges(const gpu::Context& context, const SegmentState& segment,
                                   const Condition& condition, std::vector<uint64_t> candidates);

}  // namespace zipgraph::query
