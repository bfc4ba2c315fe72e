#pragma once

#include "query/path/adjacency.h"
#include "query/path/automaton.h"
#include "query/path/node_set.h"

namespace zipgraph::query {

// The restrictions that apply to every step of a walk.
struct WalkRules {
  EdgeRestriction edges;
  NodeSet through;  // The nodes that a walk may pass between its two ends.
};

// A path's automaton, with each step tied to the edges of one snapshot.
class BoundPath {
 public:
  struct Estimate {
    double work = 0;  // Records looked up and edges followed.
    double ends = 0;
  };

  // `rules` must outlive this object.
  BoundPath(Workspace& workspace, const Path& path, WalkRules& rules);
  // Returns the same states with every move turned around, for a search that meets this one's.
  BoundPath reversed() const;

  Workspace& workspace() const { return *workspace_; }
  WalkRules& rules() const { return *rules_; }
  const std::vector<Automaton::State>& states() const { return automaton_.states; }
  const Adjacency& edges(const Automaton::Move& move) const { return edges_[move.step]; }
  bool matches_empty() const { return !states().empty() && states()[0].accepting; }

  // Returns the nodes of `from` at which a walk could start. Unless the path matches the empty
  // walk, a set of every node is never listed.
  NodeList origins(NodeSet& from) const;
  // Estimates a search from that many nodes, using the edge types' counts.
  Estimate estimate(double origins) const;

 private:
  BoundPath(Workspace& workspace, Automaton automaton, WalkRules& rules);

  Workspace* workspace_;
  WalkRules* rules_;
  Automaton automaton_;
  std::vector<Adjacency> edges_;  // By step.
};

}  // namespace zipgraph::query
