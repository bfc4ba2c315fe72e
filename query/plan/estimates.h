#pragma once

#include "query/plan/query_graph.h"
#include "query/statistics.h"

namespace zipgraph::query {

// Estimates the rows that the parts of one pattern give. No count is taken for less than 1, since a
// plan must also suit the graph that its own statement goes on to write.
class PatternEstimates {
 public:
  // The edges that a part of the pattern may follow.
  struct Edges {
    double count = 0;
    double origins = 0;
    double ends = 0;
  };

  PatternEstimates(const QueryGraph& graph, Statistics& statistics);

  double all_nodes() const { return all_nodes_; }
  // Returns a label that the node must have, and that few have. It is empty if there is none.
  std::string label_of(Slot node) const;
  // Returns the number of nodes with that label, or all_nodes().
  double population(Slot node) const;
  // The edge must be plain.
  Edges edges_of(const PatternEdge& edge) const;
  // Returns the rows for each row that has `edge.from`, if it is followed to any node, or only to
  // one given node. The labels of `edge.to` are taken into account.
  double fan_out(const PatternEdge& edge, bool is_into) const;
  // Returns how many nodes or edges share a value of the key.
  double per_value(bool of_edges, const std::string& key) const;
  // Returns the share of rows that pass. A label of one of the pattern's own nodes counts as 1.
  double selectivity(const Expr& predicate) const;

 private:
  double repeated_fan_out(const Repetition& repetition) const;

  const QueryGraph& graph_;
  Statistics& statistics_;
  double all_nodes_;
  std::map<Slot, std::pair<double, std::string>> labels_;
};

// Returns the label if the predicate is just a test of one on a variable, and otherwise null.
const std::string* tested_label(const Expr& predicate);
// Returns the number of items that a list is likely to have.
double estimated_items(const Expr& list);

}  // namespace zipgraph::query
