#include "cluster/query/sharded_match.h"

#include <algorithm>
#include <set>

#include "base/sort_unique.h"
#include "cluster/query/sharded_traversal.h"
#include "query/match/pattern_graph.h"

namespace zipgraph::cluster {
namespace {

using query::PatternGraph;
using Atom = PatternGraph::Atom;
using Nodes = Subgraph::Nodes;

// Runs semi-joins across the shards, outwards from the most selective variable. They leave each
// variable a superset of the nodes that it can take, and gather every walk from those nodes into
// the subgraph.
class Reduction {
 public:
  Reduction(const Shards& shards, Subgraph& subgraph, const query::Conjunction& conjunction)
      : pattern(conjunction),
        domains(pattern.variables.size()),
        shards_(shards),
        subgraph_(subgraph) {
    std::vector<Atom> positive;
    std::vector<Atom> negated;
    for (const Atom& atom : pattern.atoms) (atom.is_negated ? negated : positive).push_back(atom);
    do {
      follow_all(positive);
    } while (bind_another(positive));
    follow_all(negated);
  }

  const PatternGraph pattern;
  std::vector<std::optional<Nodes>> domains;
  std::vector<query::Plan> steps;

 private:
  query::Selector selector_of(uint32_t variable) const {
    const query::Selector* given = pattern.variables[variable].selector;
    return given != nullptr ? *given : query::Selector();
  }

  uint64_t size_of(uint32_t variable) const {
    return domains[variable] ? domains[variable]->size() : kNone;
  }
  uint32_t smaller_end(const Atom& atom) const {
    return size_of(atom.to) < size_of(atom.from) ? atom.to : atom.from;
  }

  // Takes from `atoms` all that have a bound end, or come to have one.
  void follow_all(std::vector<Atom>& atoms) {
    while (!atoms.empty()) {
      const auto atom = std::ranges::min_element(
          atoms, {}, [&](const Atom& each) { return size_of(smaller_end(each)); });
      if (!domains[smaller_end(*atom)]) return;
      follow(*atom, smaller_end(*atom));
      atoms.erase(atom);
    }
  }

  void follow(const Atom& atom, uint32_t from) {
    Nodes ends = ShardedTraversal(subgraph_, atom.path_from(from)).run(*domains[from], {});
    const uint32_t to = atom.other(from);
    if (!domains[to]) {
      domains[to] = subgraph_.narrow(std::move(ends), selector_of(to));
    } else if (!atom.is_negated) {
      domains[to] = intersection(*domains[to], ends);
    }
    steps.push_back(query::Plan{"exchange_frontiers"}
                        .with("pattern", pattern.describe(atom))
                        .with("variable", pattern.variables[to].name)
                        .with("nodes", static_cast<int64_t>(size_of(to))));
  }

  // Returns whether any variable was left to bind. A negated atom's own variable is left to that
  // atom.
  bool bind_another(const std::vector<Atom>& atoms) {
    std::optional<std::pair<uint64_t, uint32_t>> best;
    for (uint32_t variable = 0; variable < domains.size(); ++variable) {
      if (domains[variable] || pattern.variables[variable].role == PatternGraph::Role::negated)
        continue;
      const std::pair each(expected_nodes(shards_, subgraph_.context(), selector_of(variable)),
                           variable);
      best = std::min(best.value_or(each), each);
    }
    if (!best) return false;
    const uint32_t root = best->second;
    const auto atom =
        std::ranges::find_if(atoms, [&](const Atom& each) { return each.touches(root); });
    domains[root] =
        atom == atoms.end()
            ? subgraph_.select(selector_of(root))
            : ShardedTraversal(subgraph_, atom->path_from(root)).origins(selector_of(root));
    return true;
  }

  const Shards& shards_;
  Subgraph& subgraph_;
};

class ShardedMatch final : public query::MatchResults {
 public:
  ShardedMatch(const Shards& shards, const gpu::Context& context,
               std::vector<query::Conjunction> alternatives)
      : shards_(shards),
        context_(context),
        alternatives_(std::move(alternatives)),
        columns_(query::MatchSearch(context, Snapshot(), alternatives_).columns()),
        subgraph_(shards, context) {}

  const std::vector<query::MatchColumn>& columns() const override { return columns_; }
  uint64_t count() override { return local().count(); }
  std::vector<query::MatchRow> next_rows(uint64_t most) override { return local().next_rows(most); }

  query::Plan explain(bool for_counting) override {
    query::Plan plan = local().explain(for_counting);
    plan.inputs.insert(plan.inputs.begin(),
                       query::Plan{"gather", {}, steps_}.with("shards", int64_t{shards_.count()}));
    return plan;
  }

 private:
  // A variable without a selector needs none here: the subgraph has only edges that exist.
  query::MatchResults& local() {
    if (local_) return *local_;
    std::set<std::string> keys;
    Nodes shown;  // Those whose properties may be returned.
    for (query::Conjunction& conjunction : alternatives_) {
      const Reduction reduction(shards_, subgraph_, conjunction);
      const auto domain_of = [&](const std::string& variable) -> const Nodes& {
        return reduction.domains[reduction.pattern.find(variable)].value();
      };
      for (const auto& [variable, key] : reduction.pattern.columns) {
        if (!key) continue;
        keys.insert(*key);
        std::ranges::copy(domain_of(variable), std::back_inserter(shown));
        sort_unique(shown);
      }
      for (auto& [variable, selector] : conjunction.nodes) {
        selector = {subgraph_.ids_of(domain_of(variable))};
      }
      steps_.insert(steps_.end(), reduction.steps.begin(), reduction.steps.end());
    }
    subgraph_.fetch_properties(shown, {keys.begin(), keys.end()});
    graph_ = subgraph_.finish();
    local_ = graph_->match(context_, std::move(alternatives_));
    return *local_;
  }

  const Shards& shards_;
  gpu::Context context_;
  std::vector<query::Conjunction> alternatives_;
  const std::vector<query::MatchColumn> columns_;  // Finding them also checks the request.
  Subgraph subgraph_;
  std::vector<query::Plan> steps_;
  std::shared_ptr<const query::Graph> graph_;
  std::unique_ptr<query::MatchResults> local_;
};

}  // namespace

std::unique_ptr<query::MatchResults> sharded_match(const Shards& shards,
                                                   const gpu::Context& context,
                                                   std::vector<query::Conjunction> alternatives) {
  return std::make_unique<ShardedMatch>(shards, context, std::move(alternatives));
}

}  // namespace zipgraph::cluster
