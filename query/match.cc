#include "query/match.h"

#include <algorithm>
#include <unordered_set>

#include "base/error.h"
#include "base/record.h"
#include "gpu/values/value_order.h"
#include "query/match/join.h"
#include "query/path/automaton.h"

namespace zipgraph::query {
namespace {

constexpr uint64_t kBatchRows = 4096;

std::vector<PatternGraph> plan_alternatives(const std::vector<Conjunction>& alternatives) {
  if (alternatives.empty() || alternatives.size() > kMaxAlternatives) {
    fail(ErrorCode::invalid_request, "a union has 1 to {} parts", kMaxAlternatives);
  }
  std::vector<PatternGraph> graphs;
  for (const Conjunction& conjunction : alternatives) {
    PatternGraph& graph = graphs.emplace_back(conjunction);
    const std::vector<MatchColumn>& first = graphs[0].columns;
    if (graph.columns.size() != first.size() ||
        (!conjunction.columns && !std::ranges::is_permutation(graph.columns, first))) {
      fail(ErrorCode::invalid_request,
           "the parts of a union must have the same variables, or each \"return\" as many columns");
    }
    if (!conjunction.columns && graphs.size() > 1) graph.columns = first;
    for (const PatternGraph::Atom& atom : graph.atoms) check_size(atom.path);
    splice_hidden_variables(graph);
  }
  return graphs;
}

// One alternative, reduced and ready to list its rows.
class Listing {
 public:
  Listing(Workspace& workspace, const PatternGraph& graph) : domains_(workspace, graph) {
    is_over_ = domains_.is_empty();
    std::vector<uint32_t> listed;
    for (const std::vector<uint32_t>& component : domains_.graph.components()) {
      const auto is_returned = [&](uint32_t each) {
        return graph.variables[each].role == PatternGraph::Role::returned;
      };
      if (std::ranges::any_of(component, is_returned)) {
        listed.insert(listed.end(), component.begin(), component.end());
      } else {
        is_over_ = is_over_ || !Join(domains_, component).next();
      }
    }
    if (!is_over_ && !listed.empty()) join_.emplace(domains_, listed);
  }

  Plan explain() const {
    Plan plan{"conjunction", {}, domains_.steps};
    if (join_) plan.inputs.push_back(join_->explain(/*for_counting=*/false));
    return plan;
  }

  std::vector<MatchRow> next(uint64_t most) {
    const std::vector<MatchColumn>& columns = domains_.graph.columns;
    std::vector<std::vector<NodeNumber>> nodes(columns.size());
    std::vector<uint32_t> variables(columns.size());
    for (size_t i = 0; i < columns.size(); ++i) {
      variables[i] = domains_.graph.find(columns[i].variable);
    }
    uint64_t count = 0;
    for (; count < most && !is_over_; ++count) {
      is_over_ = !join_ || !join_->next();
      if (is_over_ && join_) break;
      for (size_t i = 0; i < columns.size(); ++i) nodes[i].push_back(join_->node(variables[i]));
    }
    std::vector<MatchRow> rows(count, MatchRow(columns.size()));
    for (size_t i = 0; i < columns.size(); ++i) fill_column(i, nodes[i], rows);
    return rows;
  }

 private:
  void fill_column(size_t column, NodeSpan nodes, std::vector<MatchRow>& rows) const {
    Workspace& workspace = domains_.workspace();
    workspace.tick(16 * nodes.size());
    const std::optional<std::string>& key = domains_.graph.columns[column].key;
    if (!key) {
      for (size_t i = 0; i < nodes.size(); ++i) {
        const bool repeats = i > 0 && nodes[i] == nodes[i - 1];
        rows[i][column] =
            repeats ? *rows[i - 1][column] : Value(workspace.snapshot.id_of(nodes[i]));
      }
      return;
    }
    const KeyChoice keys(std::in_place, 1, *key);
    FieldReader reader(workspace.context, keys, [&](size_t i, const Field& field) {
      if (field.kind != FieldKind::label) rows[i][column] = value_of(field);
    });
    for (size_t i = 0; i < nodes.size(); ++i) reader.read(*workspace.snapshot.locate(nodes[i]), i);
    reader.finish();
  }

  Domains domains_;
  std::optional<Join> join_;
  bool is_over_;
};

// The distinct rows of all alternatives.
class RowStream {
 public:
  RowStream(Workspace& workspace, const std::vector<PatternGraph>& graphs, bool may_repeat)
      : workspace_(workspace), rest_(graphs), may_repeat_(may_repeat), seen_(&workspace) {}

  std::vector<MatchRow> next(uint64_t most) {
    std::vector<MatchRow> rows;
    while (rows.size() < most && !rest_.empty()) {
      if (!listing_) listing_.emplace(workspace_, rest_[0]);
      std::vector<MatchRow> batch = listing_->next(std::min(most - rows.size(), kBatchRows));
      for (MatchRow& row : batch) {
        if (!may_repeat_ || is_new(row)) rows.push_back(std::move(row));
      }
      if (!batch.empty()) continue;
      listing_.reset();
      rest_ = rest_.subspan(1);
    }
    return rows;
  }

 private:
  bool is_new(const MatchRow& row) {
    std::string record;
    for (const std::optional<Value>& cell : row) {
      cell ? put_property(record, "", gpu::without_negative_zero(*cell)) : put_label(record, "");
    }
    return seen_.emplace(record).second;
  }

  Workspace& workspace_;
  std::span<const PatternGraph> rest_;
  bool may_repeat_;
  std::optional<Listing> listing_;
  std::pmr::unordered_set<std::pmr::string> seen_;
};

}  // namespace

class MatchSearch::State {
 public:
  State(const gpu::Context& context, const Snapshot& snapshot, std::vector<Conjunction> asked)
      : alternatives(std::move(asked)),
        graphs(plan_alternatives(alternatives)),
        workspace(context, snapshot),
        rows(workspace, graphs, may_repeat()) {}

  // Whether different bindings can give equal rows.
  bool may_repeat() const {
    const std::vector<MatchColumn>& columns = graphs[0].columns;
    return graphs.size() > 1 || std::ranges::any_of(columns, [&](const MatchColumn& column) {
             return std::ranges::count(columns, MatchColumn{column.variable}) == 0;
           });
  }

  const std::vector<Conjunction> alternatives;
  const std::vector<PatternGraph> graphs;
  Workspace workspace;
  RowStream rows;
};

MatchSearch::MatchSearch(const gpu::Context& context, const Snapshot& snapshot,
                         std::vector<Conjunction> alternatives)
    : state_(std::make_unique<State>(context, snapshot, std::move(alternatives))) {}

MatchSearch::~MatchSearch() = default;

const std::vector<MatchColumn>& MatchSearch::columns() const { return state_->graphs[0].columns; }

std::vector<MatchRow> MatchSearch::next_rows(uint64_t most) { return state_->rows.next(most); }

Plan MatchSearch::explain(bool for_counting) {
  if (for_counting && !state_->may_repeat()) {
    Domains domains(state_->workspace, state_->graphs[0]);
    if (domains.is_empty()) return {"count", {}, domains.steps};
    domains.fold_returned_leaves(/*only_plan=*/true);
    Plan plan{"count", {}, domains.steps};
    for (const auto& each : domains.graph.components()) {
      plan.inputs.push_back(Join(domains, each).explain(/*for_counting=*/true));
    }
    return plan;
  }
  Plan plan{"distinct"};
  for (const PatternGraph& graph : state_->graphs) {
    plan.inputs.push_back(Listing(state_->workspace, graph).explain());
  }
  return state_->may_repeat() ? plan : plan.inputs[0];
}

uint64_t MatchSearch::count() {
  uint64_t count = 0;
  if (state_->may_repeat()) {
    RowStream rows(state_->workspace, state_->graphs, /*may_repeat=*/true);
    while (const uint64_t more = rows.next(kBatchRows).size()) count += more;
    return count;
  }
  Domains domains(state_->workspace, state_->graphs[0]);
  if (domains.is_empty()) return 0;
  domains.fold_returned_leaves(/*only_plan=*/false);
  count = 1;
  for (const std::vector<uint32_t>& component : domains.graph.components()) {
    if (count != 0) count = gpu::saturating_product(count, Join(domains, component).count());
  }
  if (count > INT64_MAX) fail(ErrorCode::resource_limit, "there are more than 2^63 - 1 rows");
  return count;
}

}  // namespace zipgraph::query
