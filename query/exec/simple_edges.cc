#include "query/exec/simple_edges.h"

#include "query/match.h"

namespace zipgraph::query {

bool has_simple_edges(const gpu::Context& context, const Snapshot& snapshot,
                      const PatternEdge& edge) {
  const auto count_to = [&](const std::string& end) {
    return MatchSearch(context, snapshot, {{.patterns = {{"a", path_of(edge), end}}}}).count();
  };
  uint64_t edges = edge.types.empty() ? snapshot.edge_count() : 0;
  for (const std::string& type : edge.types) edges += snapshot.edge_count(type);
  // Seen from both ends, a loop is one pair of nodes and any other edge is two.
  if (edge.direction == Direction::both) return count_to("b") == 2 * edges;
  return count_to("b") == edges && count_to("a") == 0;
}

bool SimpleEdgesCache::are_simple(const gpu::Context& context, const Snapshot& committed,
                                  const PatternEdge& edge) {
  constexpr size_t kMostEntries = 1024;
  const std::pair key(edge.types, edge.direction);
  MutexLock lock(mutex_);
  if (const auto found = known_.find(key);
      sequence_ == committed.sequence() && found != known_.end())
    return found->second;
  lock.unlock();
  const bool is_simple = has_simple_edges(context, committed, edge);
  lock.lock();
  if (std::exchange(sequence_, committed.sequence()) != committed.sequence() ||
      known_.size() == kMostEntries)
    known_.clear();
  return known_[key] = is_simple;
}

}  // namespace zipgraph::query
