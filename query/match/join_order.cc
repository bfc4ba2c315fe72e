#include "query/match/join_order.h"

#include <algorithm>

namespace zipgraph::query {
namespace {

// The factor by which removing repeated rows multiplies the cost.
constexpr double kEarlyHiddenPenalty = 8;

class JoinOrderChooser {
 public:
  explicit JoinOrderChooser(Domains& domains) : domains_(domains) {
    for (const PatternGraph::Atom& atom : domains.graph.atoms) {
      if (atom.is_negated) continue;
      for (const uint32_t from : {atom.from, atom.to}) {
        const uint32_t to = atom.other(from);
        const double ends = domains.path(atom, from).estimate(1).ends;
        links_.push_back({from, to, std::clamp(ends, 1.0, size(to)) / size(to)});
      }
    }
  }

  bool is_returned(uint32_t variable) const {
    return domains_.graph.variables[variable].role == PatternGraph::Role::returned;
  }

  // Chooses an order greedily, starting at `root`, and returns it with its cost.
  std::pair<JoinOrder, double> order_from(uint32_t root, std::vector<uint32_t> rest) const {
    JoinOrder order{{root}, {size(root)}};
    double cost = size(root);
    double penalty = 1;
    std::erase(rest, root);
    while (!rest.empty()) {
      const bool is_early =
          std::ranges::any_of(rest, [&](uint32_t each) { return is_returned(each); });
      const auto penalty_of = [&](uint32_t each) {
        return is_early && !is_returned(each) ? kEarlyHiddenPenalty : 1;
      };
      const uint32_t next = *std::ranges::min_element(
          rest, {}, [&](uint32_t each) { return growth(order, each).kept * penalty_of(each); });
      const Growth expected = growth(order, next);
      cost += order.estimated_rows.back() * expected.tried;
      penalty = std::max(penalty, penalty_of(next));
      order.estimated_rows.push_back(order.estimated_rows.back() * expected.kept);
      order.variables.push_back(next);
      std::erase(rest, next);
    }
    return {order, cost * penalty};
  }

 private:
  struct Link {
    uint32_t from;
    uint32_t to;
    double share;  // The share of `to`'s nodes that one node of `from` reaches.
  };
  // The candidates that binding a variable tries and keeps, for each partial row.
  struct Growth {
    double tried;
    double kept;
  };

  double size(uint32_t variable) const { return std::max(1.0, domains_.of(variable).estimate()); }

  Growth growth(const JoinOrder& bound, uint32_t variable) const {
    Growth expected{size(variable), size(variable)};
    for (const Link& link : links_) {
      if (link.to != variable || std::ranges::count(bound.variables, link.from) == 0) continue;
      expected.tried = std::min(expected.tried, size(variable) * link.share);
      expected.kept *= link.share;
    }
    return expected;
  }

  Domains& domains_;
  std::vector<Link> links_;
};

}  // namespace

JoinOrder choose_join_order(Domains& domains, const std::vector<uint32_t>& variables) {
  const JoinOrderChooser chooser(domains);
  const auto is_returned = [&](uint32_t each) { return chooser.is_returned(each); };
  const bool any_returned = std::ranges::any_of(variables, is_returned);
  std::optional<std::pair<JoinOrder, double>> best;
  for (const uint32_t root : variables) {
    if (any_returned && !is_returned(root)) continue;
    auto candidate = chooser.order_from(root, variables);
    if (!best || candidate.second < best->second) best = std::move(candidate);
  }
  return std::move(best->first);
}

}  // namespace zipgraph::query
