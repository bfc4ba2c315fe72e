#pragma once

#include <memory>

#include "engine/edge_filter.h"
#include "query/expr/expression.h"
#include "query/path/expression.h"

namespace zipgraph::query {

struct Assignment {
  Slot slot = 0;
  Expr value;
};

struct Repetition;
struct PathSelection;

// Joins two nodes of a pattern by one edge, by a repeated path, or by the shortest of some paths.
struct PatternEdge {
  Slot from = 0;
  Slot edge = 0;  // For a repeated path, the list of all its edges.
  Slot to = 0;
  Direction direction = Direction::out;
  std::vector<std::string> types;  // Sorted and distinct. Empty for any.
  std::shared_ptr<Repetition> repetition;
  std::shared_ptr<PathSelection> selection;
  bool is_turned = false;  // Whether it runs against the order in which it was written.

  bool is_plain() const { return !repetition && !selection; }
};

// What one or more MATCH clauses ask for. A slot that it does not set has its value already.
struct QueryGraph {
  Slots nodes;  // Those that it sets.
  std::vector<PatternEdge> edges;
  std::vector<Expr> predicates;
  std::vector<Assignment> paths;
};

struct Repetition {
  uint64_t least = 1;
  uint64_t most = kNone;
  QueryGraph step;  // Its edges are plain, and in the order of the path.
  Slot first = 0;
  Slot last = 0;
  // Each variable of the step, and the slot that gets the list of its values.
  std::vector<std::pair<Slot, Slot>> lists;

  // Whether a shortest walk between two different nodes is always a trail.
  bool suits_breadth_first() const { return least <= 1 && step.edges.size() == 1; }
};

struct PathSelection {
  uint64_t count = 1;
  bool counts_lengths = false;
  bool is_function = false;  // Whether it was written as shortestPath() or allShortestPaths().
  QueryGraph paths;          // Its nodes leave out the two ends, and it has one path.
};

Direction opposite(Direction direction);
// Returns the same part of a pattern, as seen from its other end.
PatternEdge turned(PatternEdge edge);

// Returns the slots that an edge sets, apart from its two ends.
Slots slots_set(const PatternEdge& edge);
Slots slots_set(const QueryGraph& graph);
// Calls `visit` with each predicate and path, including those inside its edges.
void for_each_expr(QueryGraph& graph, const std::function<void(Expr&)>& visit);
// Returns the slots that it reads and does not set.
Slots slots_read(const QueryGraph& graph);
// Returns a plain edge as a regular path.
Path path_of(const PatternEdge& edge);
// Returns nothing if the step has a predicate, or meets one of its nodes twice.
std::optional<Path> plain_step_of(const Repetition& repetition);
// Returns the repetition as a regular path, if walks along that reach just the nodes that trails
// do. With `ignores_start`, they may differ in whether they return to the node at which they start.
std::optional<Path> reachability_of(const Repetition& repetition, bool ignores_start);
// Returns whether one of the predicates says that two slots differ.
bool must_differ(const QueryGraph& graph, Slot left, Slot right);

// Returns the types that an edge may follow, or nothing if it may follow any.
std::optional<std::vector<std::string>> types_followed(const PatternEdge& edge);

}  // namespace zipgraph::query
