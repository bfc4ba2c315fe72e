#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include "query/path/workspace.h"
#include "query/selection.h"

namespace zipgraph::query {

// A set of nodes: all of them, those that a selector chooses, or a list. A selector is only listed
// when it must be: a few given nodes are tested instead.
class NodeSet {
 public:
  // `selector` must outlive this object. Null means every node.
  explicit NodeSet(Workspace& workspace, const Selector* selector = nullptr);
  NodeSet(Workspace& workspace, NodeList nodes);

  bool is_everything() const { return selector_ != nullptr && selector_->is_everything(); }
  bool is_listed() const { return nodes_.has_value(); }
  // Estimates the set's size. The result is exact once the set is listed.
  double estimate();
  NodeSpan list();
  // Drops from `nodes` those that are not in this set.
  void narrow(NodeList& nodes);
  // Returns the plan for listing the set or, with `candidates`, for narrowing that many nodes.
  Plan explain(std::string role, std::optional<double> candidates);

 private:
  Workspace* workspace_;
  const Selector* selector_ = nullptr;
  std::optional<NodeList> nodes_;
  std::optional<double> estimate_;
  uint64_t testing_cost_ = 0;
};

// Rounds an estimate to an integer that a Plan can show.
inline int64_t rounded(double estimate) { return std::llround(std::min(estimate, 9e18)); }

}  // namespace zipgraph::query
