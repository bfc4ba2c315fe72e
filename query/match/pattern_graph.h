#pragma once

#include "query/match.h"

namespace zipgraph::query {

// A conjunction's logical plan: variables joined by atoms. Rewrites remove atoms, and mark the
// variables that they have dealt with.
struct PatternGraph {
  enum class Role {
    returned,
    hidden,   // Is not returned, but some node must fill it.
    negated,  // Is local to one negated atom.
    removed,
  };
  struct Variable {
    std::string name;
    const Selector* selector = nullptr;
    Role role = Role::hidden;
  };
  struct Atom {
    uint32_t from;
    uint32_t to;
    Path path;
    bool is_negated = false;
    uint32_t number = 0;  // Does not change when other atoms are removed.

    bool touches(uint32_t variable) const { return from == variable || to == variable; }
    uint32_t other(uint32_t variable) const { return from == variable ? to : from; }
    Path path_from(uint32_t variable) const { return from == variable ? path : inverse(path); }
  };

  std::vector<Variable> variables;
  std::vector<Atom> atoms;
  std::vector<std::pair<uint32_t, uint32_t>> different;
  std::vector<MatchColumn> columns;

  // Checks the conjunction, which must outlive this object.
  explicit PatternGraph(const Conjunction& conjunction);

  // Returns the variable's position, or variables.size() if there is none of that name.
  uint32_t find(std::string_view name) const;
  // Returns the positions of a variable's atoms if it has exactly `count`, none of them is negated
  // or a loop, and the variable is not in `different`. Otherwise returns none.
  std::vector<size_t> plain_atoms(uint32_t variable, size_t count) const;
  // Returns the sets of remaining variables that atoms or differences connect.
  std::vector<std::vector<uint32_t>> components() const;
  std::string describe(const Atom& atom) const;
};

// Removes the hidden variables that a path can stand in for:
//
//   a -p-> x, x -q-> b   becomes   a -p/q-> b
//   a -p*-> x            becomes nothing, since x can be a itself
void splice_hidden_variables(PatternGraph& graph);

}  // namespace zipgraph::query
