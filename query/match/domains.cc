#include "query/match/domains.h"

#include <algorithm>

#include "gpu/runtime/saturating.h"
#include "query/path/reach.h"
#include "query/path/relation.h"

namespace zipgraph::query {
namespace {

using Role = PatternGraph::Role;

NodeList returning_origins(const BoundPath& path, NodeSpan origins) {
  Workspace& workspace = path.workspace();
  NodeSet ends(workspace, workspace.list(origins));
  NodeList kept(&workspace);
  for_each_relation(path, origins, ends, [&](Relation& relation, uint64_t /*first*/) {
    const Vector<uint64_t> returns = relation.returns();
    for (size_t i = 0; i < returns.size(); ++i) {
      if (returns[i] != 0) kept.push_back(relation.origins()[i]);
    }
  });
  return kept;
}

}  // namespace

// The order matters. Going outwards from the most selective variable first keeps every later step
// small. Unary atoms come before peeling, which takes a leaf's domain as final. The pass back
// inwards drops the nodes that lead nowhere, so a join over a tree meets no dead end.
Domains::Domains(Workspace& workspace, PatternGraph pattern_graph)
    : graph(std::move(pattern_graph)), workspace_(workspace), rules_{{}, NodeSet(workspace)} {
  for (const auto& variable : graph.variables) sets_.emplace_back(workspace, variable.selector);
  is_empty_ =
      std::ranges::any_of(graph.different, [](auto pair) { return pair.first == pair.second; });
  const auto is_unary = [&](const Atom& atom) {
    return atom.from == atom.to || graph.variables[atom.from].role == Role::negated ||
           graph.variables[atom.to].role == Role::negated;
  };
  std::vector<uint32_t> order = order_outwards();
  const auto pass_along = [&] {
    for (auto from = order.begin(); from != order.end(); ++from) {
      for (const Atom& atom : graph.atoms) {
        const bool leads_on = std::find(from + 1, order.end(), atom.other(*from)) != order.end();
        if (!atom.is_negated && atom.touches(*from) && leads_on) semi_join(atom, *from);
      }
    }
  };
  pass_along();
  for (const Atom& atom : graph.atoms) {
    if (is_unary(atom) && !is_empty_) apply_unary_atom(atom);
  }
  std::erase_if(graph.atoms, is_unary);
  for (auto& variable : graph.variables) {
    if (variable.role == Role::negated) variable.role = Role::removed;
  }
  peel_hidden_leaves();
  std::reverse(order.begin(), order.end());
  pass_along();
}

const BoundPath& Domains::path(const Atom& atom, uint32_t from) {
  const DirectedAtom directed = {atom.number, from};
  auto found = paths_.find(directed);
  if (found == paths_.end()) {
    found = paths_.try_emplace(directed, workspace_, atom.path_from(from), rules_).first;
  }
  return found->second;
}

// Orders the variables greedily: the next is always the one that is expected to have the fewest
// nodes.
std::vector<uint32_t> Domains::order_outwards() {
  std::map<uint32_t, double> expected;
  for (uint32_t variable = 0; variable < sets_.size(); ++variable) {
    if (graph.variables[variable].role <= Role::hidden) {
      expected[variable] = sets_[variable].estimate();
    }
  }
  std::vector<uint32_t> order;
  while (!expected.empty()) {
    const auto [next, size] =
        *std::ranges::min_element(expected, {}, [](auto each) { return each.second; });
    order.push_back(next);
    expected.erase(next);
    for (const Atom& atom : graph.atoms) {
      const auto other = expected.find(atom.other(next));
      if (atom.is_negated || !atom.touches(next) || other == expected.end()) continue;
      other->second = std::min(other->second, path(atom, next).estimate(size).ends);
    }
  }
  return order;
}

// Returns the other variable's nodes that have a partner in `from`, searched from the cheaper end.
NodeList Domains::reached(const Atom& atom, uint32_t from) {
  constexpr double kProductCost = 8;
  NodeSet& origins = sets_[from];
  NodeSet& ends = sets_[atom.other(from)];
  const BoundPath& forward = path(atom, from);
  const BoundPath& backward = path(atom, atom.other(from));
  if (kProductCost * backward.estimate(ends.estimate()).work <
      forward.estimate(origins.estimate()).work) {
    return origins_that_reach(backward, backward.origins(ends), origins);
  }
  NodeList nodes = reach(forward, forward.origins(origins));
  ends.narrow(nodes);
  return nodes;
}

void Domains::semi_join(const Atom& atom, uint32_t from) {
  if (is_empty_ || (sets_[from].is_everything() && path(atom, from).matches_empty())) return;
  // Sets only shrink, so one of the same size has nothing new to tell.
  const auto size = [&] { return sets_[from].is_listed() ? sets_[from].estimate() : -1; };
  const auto earlier = joined_at_size_.find({atom.number, from});
  if (earlier != joined_at_size_.end() && earlier->second == size()) return;
  assign(atom.other(from), reached(atom, from), "semi_join", atom);
  joined_at_size_[{atom.number, from}] = size();
}

void Domains::apply_unary_atom(const Atom& atom) {
  const uint32_t variable = graph.variables[atom.from].role == Role::negated ? atom.to : atom.from;
  NodeSet& set = sets_[variable];
  NodeList holding = atom.from != atom.to ? reached(atom, atom.other(variable))
                                          : returning_origins(path(atom, variable),
                                                              path(atom, variable).origins(set));
  if (!atom.is_negated) return assign(variable, std::move(holding), "cycle_filter", atom);
  NodeList rest(&workspace_);
  std::ranges::set_difference(set.list(), holding, std::back_inserter(rest));
  assign(variable, std::move(rest), "anti_join", atom);
}

void Domains::assign(uint32_t variable, NodeList nodes, const char* operation, const Atom& atom) {
  is_empty_ = is_empty_ || nodes.empty();
  steps.push_back(Plan{operation}
                      .with("pattern", graph.describe(atom))
                      .with("variable", graph.variables[variable].name)
                      .with("nodes", static_cast<int64_t>(nodes.size())));
  sets_[variable] = NodeSet(workspace_, std::move(nodes));
}

void Domains::peel_hidden_leaves() {
  for (bool changed = true; std::exchange(changed, false);) {
    for (uint32_t leaf = 0; leaf < sets_.size(); ++leaf) {
      const std::vector<size_t> only = graph.plain_atoms(leaf, 1);
      if (graph.variables[leaf].role != Role::hidden || only.empty()) continue;
      semi_join(graph.atoms[only[0]], leaf);
      graph.atoms.erase(graph.atoms.begin() + only[0]);
      graph.variables[leaf].role = Role::removed;
      changed = true;
    }
  }
}

void Domains::fold_returned_leaves(bool only_plan) {
  const auto is_returned = [&](uint32_t each) {
    return graph.variables[each].role == Role::returned;
  };
  while (true) {
    // The largest leaf goes first, so that searches start from the smaller ends.
    std::optional<uint32_t> leaf;
    for (uint32_t each = 0; each < sets_.size(); ++each) {
      const std::vector<size_t> only = graph.plain_atoms(each, 1);
      if (only.empty() || !is_returned(each) || !is_returned(graph.atoms[only[0]].other(each))) {
        continue;
      }
      if (!leaf || sets_[each].estimate() >= sets_[*leaf].estimate()) leaf = each;
    }
    if (!leaf) return;
    const auto atom = graph.atoms.begin() + graph.plain_atoms(*leaf, 1)[0];
    if (!only_plan) fold(*atom, *leaf);
    steps.push_back(Plan{"count_ends"}
                        .with("pattern", graph.describe(*atom))
                        .with("variable", graph.variables[*leaf].name));
    graph.atoms.erase(atom);
    graph.variables[*leaf].role = Role::removed;
  }
}

void Domains::fold(const Atom& atom, uint32_t leaf) {
  const uint32_t stem = atom.other(leaf);
  const NodeSpan nodes = sets_[stem].list();
  Vector<uint64_t>& totals = weights_.try_emplace(stem, nodes.size(), 1, &workspace_).first->second;
  for_each_relation(path(atom, stem), nodes, sets_[leaf], [&](Relation& relation, uint64_t first) {
    const Vector<uint64_t> sums =
        relation.sum({0, relation.origins().size()}, weights(leaf, relation.ends()));
    for (size_t i = 0; i < sums.size(); ++i) {
      totals[first + i] = gpu::saturating_product(totals[first + i], sums[i]);
    }
  });
}

Vector<uint64_t> Domains::weights(uint32_t variable, NodeSpan nodes) {
  Vector<uint64_t> chosen(&workspace_);
  const auto all = weights_.find(variable);
  if (all == weights_.end()) return chosen;
  chosen.reserve(nodes.size());
  for (const NodeNumber node : nodes) {
    chosen.push_back(all->second[position_of(sets_[variable].list(), node)]);
    workspace_.tick();
  }
  return chosen;
}

}  // namespace zipgraph::query
