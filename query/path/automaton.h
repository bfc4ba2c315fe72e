#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "query/path/expression.h"

namespace zipgraph::query {

// Steps are counted with repeats written out, so that a{3} has three.
inline constexpr size_t kMaxPathSteps = 4096;
inline constexpr size_t kMaxTransitions = 65'536;

// A path as a nondeterministic automaton with no empty moves. Every state lies between an initial
// state and an accepting one, and states that behave alike are merged.
struct Automaton {
  // All the transitions from one state by one step, so that its edges are read once.
  struct Move {
    uint32_t step;  // A position in `steps`.
    std::vector<uint32_t> targets;
  };
  struct State {
    std::vector<Move> moves;
    bool initial = false;
    bool accepting = false;
    // A breadth-first search need not visit a node in this state if it has in an earlier state of
    // the same group. That makes a{1,1000} cost no more than a+.
    uint32_t group = 0;
  };

  std::vector<Step> steps;
  std::vector<State> states;  // Empty if the path can match nothing.

  // Returns the same states with every move turned around.
  Automaton reversed() const;
};

// Throws invalid_request if the path is past the limits above, whatever the graph.
void check_size(const Path& path);

// Builds a path's automaton. State 0 is the only initial state, and no move leads to it. Steps for
// which `can_match` is false are left out. Throws invalid_request past the limits above.
Automaton compile(const Path& path, const std::function<bool(const Step&)>& can_match);

}  // namespace zipgraph::query
