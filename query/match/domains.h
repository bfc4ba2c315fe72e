#pragma once

#include <map>

#include "query/match/pattern_graph.h"
#include "query/path/bound_path.h"

namespace zipgraph::query {

// The nodes that each variable of a conjunction can still take, after all the reductions that need
// no join, such as semi-joins. Those remove from `graph` the atoms and variables that they have
// settled.
class Domains {
 public:
  using Atom = PatternGraph::Atom;

  Domains(Workspace& workspace, PatternGraph pattern_graph);
  Domains(const Domains&) = delete;

  Workspace& workspace() const { return workspace_; }
  // If true, the conjunction has no rows, and the reduction was left unfinished.
  bool is_empty() const { return is_empty_; }
  NodeSet& of(uint32_t variable) { return sets_[variable]; }
  // Returns the atom's path, starting at one of its variables.
  const BoundPath& path(const Atom& atom, uint32_t from);

  // Prepares for counting. Each returned leaf is removed, and each node of its neighbour is
  // weighted by the number of rows that it had through that leaf. A tree thus comes down to one
  // variable. With `only_plan`, weights stay 1.
  void fold_returned_leaves(bool only_plan);
  // Returns the weights of some of a variable's nodes, or nothing if all are 1.
  Vector<uint64_t> weights(uint32_t variable, NodeSpan nodes);

  PatternGraph graph;
  std::vector<Plan> steps;  // The reductions so far, for `explain`.

 private:
  std::vector<uint32_t> order_outwards();
  void semi_join(const Atom& atom, uint32_t from);
  void apply_unary_atom(const Atom& atom);
  void peel_hidden_leaves();
  void fold(const Atom& atom, uint32_t leaf);
  NodeList reached(const Atom& atom, uint32_t from);
  void assign(uint32_t variable, NodeList nodes, const char* operation, const Atom& atom);

  Workspace& workspace_;
  WalkRules rules_;
  std::vector<NodeSet> sets_;
  std::map<uint32_t, Vector<uint64_t>> weights_;
  // An atom's number, and the variable that it is followed from.
  using DirectedAtom = std::pair<uint32_t, uint32_t>;
  std::map<DirectedAtom, BoundPath> paths_;
  std::map<DirectedAtom, double> joined_at_size_;
  bool is_empty_ = false;
};

}  // namespace zipgraph::query
