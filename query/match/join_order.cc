#include "query/match/join_order.h"

#include <algorithm>
#include <bitset>

namespace zipgraph::query {
namespace {

// The factor by which removing repeated rows multiplies the cost.
constexpr double kEarlyHiddenPenalty = 8;
// This many partial orders are kept at each length, which is all of them for up to seven variables.
constexpr size_t kBeamWidth = 36;

// Searches for the cheapest order a variable at a time. Of the orders that bind the same variables
// it keeps the best, and of those the most promising.
class JoinOrderChooser {
 public:
  JoinOrderChooser(Domains& domains, const std::vector<uint32_t>& variables)
      : domains_(domains), variables_(variables) {
    for (const uint32_t variable : variables) {
      if (domains.graph.variables[variable].role == PatternGraph::Role::returned)
        returned_.set(variable);
    }
    for (const PatternGraph::Atom& atom : domains.graph.atoms) {
      if (atom.is_negated) continue;
      for (const uint32_t from : {atom.from, atom.to}) {
        const uint32_t to = atom.other(from);
        const double ends = domains.path(atom, from).estimate(1).ends;
        links_.push_back({from, to, std::clamp(ends, 1.0, size(to))});
      }
    }
  }

  JoinOrder choose() const {
    std::vector<Partial> beam(1);
    for (size_t length = 0; length < variables_.size(); ++length) beam = extend_all(beam);
    return std::move(beam.front().order);
  }

 private:
  using Variables = std::bitset<kMaxVariables>;
  struct Link {
    uint32_t from;
    uint32_t to;
    double ends;  // How many of `to`'s nodes one node of `from` reaches.
  };
  struct Partial {
    JoinOrder order;
    Variables bound;
    double rows = 1;
    double tried = 0;  // The candidates that all its steps try.
    double penalty = 1;

    // Whatever comes next must visit each row.
    double cost() const { return (tried + rows) * penalty; }
  };

  double size(uint32_t variable) const { return std::max(1.0, domains_.of(variable).estimate()); }

  std::vector<Partial> extend_all(const std::vector<Partial>& beam) const {
    std::vector<Partial> all;
    for (const Partial& partial : beam) {
      const bool must_be_returned = partial.bound.none() && returned_.any();
      for (const uint32_t next : variables_) {
        if (!partial.bound[next] && (returned_[next] || !must_be_returned))
          all.push_back(extend(partial, next));
      }
    }
    std::ranges::stable_sort(all, {}, &Partial::cost);
    std::vector<Partial> best;
    for (Partial& partial : all) {
      if (best.size() < kBeamWidth && std::ranges::count(best, partial.bound, &Partial::bound) == 0)
        best.push_back(std::move(partial));
    }
    return best;
  }

  // Once a variable has fanned out, a node with many edges is in many rows. So the mean row then
  // meets more edges than the mean node has: twice as many, if degrees are geometric.
  double hub_bias(Variables bound, const Link& followed) const {
    const auto has_fanned_out = [&](const Link& link) {
      return link.from == followed.from && bound[link.to] && fans_out(link);
    };
    return fans_out(followed) && std::ranges::any_of(links_, has_fanned_out) ? 2 : 1;
  }

  static bool fans_out(const Link& link) { return link.ends >= 2; }

  Partial extend(Partial partial, uint32_t next) const {
    const double candidates = size(next);
    double tried = candidates;
    double kept = candidates;
    for (const Link& link : links_) {
      if (link.to != next || !partial.bound[link.from]) continue;
      const double share = std::min(1.0, link.ends * hub_bias(partial.bound, link) / candidates);
      tried = std::min(tried, candidates * share);
      kept *= share;
    }
    if (!returned_[next] && (returned_ & ~partial.bound).any())
      partial.penalty = kEarlyHiddenPenalty;
    partial.tried += partial.rows * tried;
    partial.rows *= kept;
    partial.bound.set(next);
    partial.order.variables.push_back(next);
    partial.order.estimated_rows.push_back(partial.rows);
    return partial;
  }

  Domains& domains_;
  const std::vector<uint32_t>& variables_;
  Variables returned_;
  std::vector<Link> links_;
};

}  // namespace

JoinOrder choose_join_order(Domains& domains, const std::vector<uint32_t>& variables) {
  return JoinOrderChooser(domains, variables).choose();
}

}  // namespace zipgraph::query
