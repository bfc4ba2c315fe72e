#pragma once

#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "engine/record_reader.h"
#include "query/path/expression.h"
#include "query/selection.h"

// Regular path queries.
namespace zipgraph::query {

struct PathQuery {
  enum class Result {
    nodes,  // The distinct end nodes, in id order.
    pairs,  // The distinct pairs of a start and an end.
    walks,  // One shortest walk for each pair.
  };

  Path path;
  Selector from;
  Selector to;
  Result result = Result::nodes;

  Selector through;  // The nodes between a walk's two ends.
  Condition edge_where;
  int64_t min_time = INT64_MIN;  // Both are inclusive.
  int64_t max_time = INT64_MAX;
  std::optional<std::string> weight;  // The edge property that walks minimise, instead of length.
};

struct Walk {
  std::vector<std::string> nodes;
  std::vector<Edge> edges;  // Edge i joins nodes i and i + 1, in either direction.
  std::optional<double> weight;
};

// Plans a query and runs it on demand. Results come in an order that depends only on the query and
// the snapshot, which must outlive it, as must the budget. It must not be used after it has thrown.
class PathSearch {
 public:
  PathSearch(const gpu::Context& context, const Snapshot& snapshot, PathQuery query);
  ~PathSearch();

  Plan explain();
  // Returns the size of the whole result, without listing any pair or walk.
  uint64_t count();

  // Call only the one of these three that fits the query's `result`. It returns the next `most`
  // items, or fewer at the end.
  std::vector<NodeNumber> next_nodes(uint64_t most);
  std::vector<std::pair<NodeNumber, NodeNumber>> next_pairs(uint64_t most);
  // `keys` chooses the edges' properties.
  std::vector<Walk> next_walks(uint64_t most, const KeyChoice& keys = {});

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace zipgraph::query
