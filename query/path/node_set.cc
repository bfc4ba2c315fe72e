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
  if (nodes_ || selector_->ids) return list().size();
  if (!estimate_) estimate_ = workspace_->estimate(*selector_);
  return *estimate_;
}

NodeSpan NodeSet::list() {
  if (!nodes_) nodes_ = workspace_->select(*selector_);
  return *nodes_;
}

void NodeSet::narrow(NodeList& nodes) {
  if (is_everything() || nodes.empty()) return;
  if (nodes_ || selector_->ids || workspace_->cost_as_much_as_select(tests_, tested_nodes_)) {
    return intersect(nodes, list());
  }
  ++tests_;
  tested_nodes_ += nodes.size();
  workspace_->keep_selected(*selector_, nodes);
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
