#include "query/path/node_set.h"

namespace zipgraph::query {
namespace {

const Selector& everything() {
  static const Selector kEverything;
  return kEverything;
}

}  // namespace

NodeSet::NodeSet(Workspace& workspace, const Selector* selector)
    : workspace_(&workspace), selector_(selector != nullptr ? selector : &everything()) {}

NodeSet::NodeSet(Workspace& workspace, NodeList nodes)
    : workspace_(&workspace), nodes_(std::move(nodes)) {}

double NodeSet::estimate() {
  if (is_everything()) return workspace_->snapshot.node_count();
  if (nodes_ || selector_->ids) return list().size();
  if (!estimate_) estimate_ = estimate_nodes(workspace_->context, workspace_->snapshot, *selector_);
  return *estimate_;
}

NodeSpan NodeSet::list() {
  if (!nodes_) {
    nodes_ = workspace_->list(select_nodes(workspace_->context, workspace_->snapshot, *selector_));
  }
  return *nodes_;
}

// Testing is planned anew each time, so once it has cost as much as listing might, the set is
// listed.
void NodeSet::narrow(NodeList& nodes) {
  constexpr uint64_t kPlanningCost = 64;
  if (is_everything() || nodes.empty()) return;
  if (nodes_ || selector_->ids || testing_cost_ > workspace_->snapshot.number_limit() / 8) {
    return intersect(nodes, list());
  }
  testing_cost_ += nodes.size() + kPlanningCost;
  const std::vector<NodeNumber> kept = filter_nodes(workspace_->context, workspace_->snapshot,
                                                    *selector_, {nodes.begin(), nodes.end()});
  nodes.assign(kept.begin(), kept.end());
}

Plan NodeSet::explain(std::string role, std::optional<double> candidates) {
  Plan plan{std::move(role)};
  plan.with("estimated_nodes", rounded(estimate()));
  if (is_everything()) return plan;
  const auto count = candidates ? std::optional<uint64_t>(rounded(*candidates)) : std::nullopt;
  plan.inputs.push_back(
      explain_nodes(workspace_->context, workspace_->snapshot, *selector_, count));
  return plan;
}

}  // namespace zipgraph::query
