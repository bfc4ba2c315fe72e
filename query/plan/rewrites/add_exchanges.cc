#include <set>

#include "query/expr/function.h"
#include "query/plan/rewrites/rewrites.h"

namespace zipgraph::query {

namespace {

using SlotSet = std::set<Slot>;

// Returns the operands whose labels or properties this part of an expression may read.
std::span<const Expr> read_operands(const Expr& part) {
  using enum ExprKind;
  if (part.kind == call) return part.is_aggregate() ? std::span<const Expr>() : part.operands;
  const bool reads_first = part.kind == property || part.kind == subscript ||
                           part.kind == map_projection || part.kind == has_label;
  return std::span(part.operands).first(reads_first ? 1 : 0);
}

bool may_be_element(const Expr& expr) {
  return expr.kind != ExprKind::literal && expr.kind != ExprKind::parameter &&
         (expr.types.contains(Type::node) || expr.types.contains(Type::edge));
}

// Returns whether it reads the labels and properties of no elements but those in `stored`.
bool reads_only(const Expr& expr, const SlotSet& stored) {
  return !any_part(expr, [&](const Expr& part) {
    return part.subquery != nullptr ||
           std::ranges::any_of(read_operands(part), [&](const Expr& operand) {
             return may_be_element(operand) &&
                    !(operand.kind == ExprKind::variable && stored.contains(operand.slot));
           });
  });
}

// Returns the node whose labels and properties are all that it reads of the graph, if there is one.
std::optional<Slot> only_node_read(const Expr& expr) {
  std::optional<Slot> node;
  any_part(expr, [&](const Expr& part) {
    for (const Expr& operand : read_operands(part)) {
      if (operand.kind == ExprKind::variable && !operand.is_local && operand.types == Type::node)
        node = operand.slot;
    }
    return node.has_value();
  });
  return node && reads_only(expr, {*node}) ? node : std::nullopt;
}

// Moves the expressions for which holds() is true out of `all`.
template <typename Holds>
std::vector<Expr> take_if(std::vector<Expr>& all, Holds holds) {
  std::vector<Expr> taken;
  for (Expr& each : std::exchange(all, {})) (holds(each) ? taken : all).push_back(std::move(each));
  return taken;
}

// Builds the pipeline again. An operator that reads a snapshot starts a fragment, and those after
// it join that fragment for as long as the shard has all that they read.
class FragmentCutter {
 public:
  FragmentCutter(Pipeline& result, StatementPlan& plan) : result_(result), plan_(plan) {}

  void add(LogicalOperator op) {
    rows_ = op.estimated_rows;
    if (const auto* project = op.get_if<logical::Project>()) {
      for (const Assignment& each : project->assignments) {
        if (has_one_order(each.value)) ordered_.insert(each.slot);
      }
    }
    if (auto* scan = op.get_if<logical::Scan>()) return add_scan(std::move(*scan));
    if (auto* seek = op.get_if<logical::Seek>();
        seek != nullptr && seek->by != logical::Seek::By::element)
      return add_seek(std::move(*seek));
    if (auto* expand = op.get_if<logical::Expand>()) return add_expand(std::move(*expand));
    if (auto* filter = op.get_if<logical::Filter>()) {
      std::vector<Expr> conjuncts;
      append_conjuncts(std::move(filter->condition), conjuncts);
      return add_filter(std::move(conjuncts));
    }
    if (!fits(op)) return add_here(std::move(op));
    if (const auto* ends = op.get_if<logical::Ends>()) {
      const PatternEdge& edge = ends->edge;
      if (edge.edge == first_ && edge.direction != Direction::both)
        stored_.insert(edge.direction == Direction::out ? edge.from : edge.to);
    }
    if (op.is<logical::Ends, logical::Project>()) return add_to_fragment(std::move(op));
    if (auto* aggregate = op.get_if<logical::Aggregate>()) {
      add_to_fragment({split(*aggregate)});
    } else {
      add_to_fragment(op);
    }
    add_here(std::move(op));
  }

 private:
  void add_here(LogicalOperator op) {
    op.estimated_rows = rows_;
    result_.push_back(std::move(op));
    is_open_ = false;
  }

  void add_to_fragment(LogicalOperator op) {
    for (const Slot slot : slots_set(op)) set_.insert(slot);
    op.estimated_rows = result_.back().estimated_rows = rows_;
    result_.back().branches[0].push_back(std::move(op));
  }

  void open(std::optional<Slot> anchor, Slot stored, bool takes_rows) {
    add_here({logical::Exchange{anchor, plan_.add_slot()}, {Pipeline()}});
    is_open_ = true;
    takes_rows_ = takes_rows;
    first_ = stored;
    stored_ = {stored};
    has_expanded_ = false;
    set_.clear();
  }

  bool has(Slot slot) const { return takes_rows_ || set_.contains(slot); }

  // A list from before the fragment would be sent again with each row.
  bool fits(const Expr& expr) const {
    return is_open_ && reads_only(expr, stored_) && !any_part(expr, [&](const Expr& part) {
             return part.kind == ExprKind::variable && !part.is_local &&
                    !set_.contains(part.slot) && (!takes_rows_ || part.types == Type::list);
           });
  }

  // Returns whether all servers order its values alike. Each numbers nodes and edges in its own
  // way.
  bool has_one_order(const Expr& expr) const {
    if (!expr.types.may_be(kElementTypes | TypeSet{Type::path, Type::list, Type::map})) return true;
    if (expr.kind == ExprKind::variable) return !expr.is_local && ordered_.contains(expr.slot);
    const bool is_stored = expr.kind == ExprKind::property &&
                           (expr.operands[0].types | kElementTypes) == kElementTypes;
    return is_stored ||
           (expr.subquery == nullptr && std::ranges::all_of(expr.operands, [&](const Expr& each) {
              return has_one_order(each);
            }));
  }

  bool can_be_split(const logical::Sort& sort) const {
    return !sort.kept.empty() && std::ranges::all_of(sort.keys, [&](const logical::Sort::Key& key) {
      return ordered_.contains(key.slot);
    });
  }

  bool can_be_split(const logical::Aggregate& aggregate) const {
    return std::ranges::all_of(aggregate.aggregates, [&](const Assignment& each) {
      using enum Aggregation;
      const Aggregation kind = each.value.function->aggregation.value();
      return !each.value.is_distinct &&
             (kind == count || kind == sum || kind == avg ||
              ((kind == min || kind == max) && has_one_order(each.value)));
    });
  }

  // Returns whether the open fragment can do the operator's work, or a first part of it.
  bool fits(const LogicalOperator& op) const {
    if (const auto* ends = op.get_if<logical::Ends>())
      return is_open_ && set_.contains(ends->edge.edge);
    const auto* aggregate = op.get_if<logical::Aggregate>();
    const auto* sort = op.get_if<logical::Sort>();
    bool all_fit = is_open_ && (op.is<logical::Project, logical::Distinct>() ||
                                (sort != nullptr && can_be_split(*sort)) ||
                                (aggregate != nullptr && can_be_split(*aggregate)));
    for_each_expr(op, [&](const Expr& expr) { all_fit = all_fit && fits(expr); });
    return all_fit && std::ranges::all_of(slots_read(op), [&](Slot slot) { return has(slot); });
  }

  // Returns the partial phase, and makes `aggregate` combine its results.
  logical::Aggregate split(logical::Aggregate& aggregate) {
    logical::Aggregate partial{.phase = logical::Aggregate::Phase::partial};
    for (Assignment& key : aggregate.keys)
      partial.keys.push_back({key.slot, std::exchange(key.value, Expr::variable("", key.slot))});
    for (Assignment& each : aggregate.aggregates) {
      partial.aggregates.push_back({plan_.add_slot(), each.value});
      each.value.operands = {Expr::variable("", partial.aggregates.back().slot)};
    }
    aggregate.phase = logical::Aggregate::Phase::combining;
    return partial;
  }

  void add_scan(logical::Scan scan) {
    std::vector<Expr> rest =
        take_if(scan.predicates, [&](const Expr& each) { return !reads_only(each, {scan.slot}); });
    const std::optional<Slot> count = std::exchange(scan.count, std::nullopt);
    Expr total = Expr::of(ExprKind::call, {});
    total.function = find_function(rest.empty() ? "sum" : "count");
    if (count && rest.empty())
      total.operands = {Expr::variable("", scan.count.emplace(plan_.add_slot()))};
    open(std::nullopt, scan.slot, /*takes_rows=*/false);
    add_to_fragment({std::move(scan)});
    add_filter(std::move(rest));
    if (count) add_here({logical::Aggregate{{}, {{*count, std::move(total)}}}});
  }

  void add_seek(logical::Seek seek) {
    logical::Project values;
    for (Expr& value : seek.values) {
      const Slot slot = plan_.add_slot();
      values.assignments.push_back({slot, std::exchange(value, Expr::variable("", slot))});
    }
    add_here({std::move(values)});
    const bool has_one_owner = seek.by == logical::Seek::By::element_id && !seek.takes_list;
    open(has_one_owner ? std::optional(seek.values[0].slot) : std::nullopt, seek.slot,
         /*takes_rows=*/true);
    add_to_fragment({std::move(seek)});
  }

  // A node's shard has its edges in both directions, with their properties. A fragment branches
  // out only once, since a page holds all the results of a row.
  void add_expand(logical::Expand expand) {
    const PatternEdge& edge = expand.edge;
    if (!is_open_ || !stored_.contains(edge.from) ||
        (expand.is_into ? !has(edge.to) : has_expanded_))
      open(edge.from, edge.from, /*takes_rows=*/true);
    has_expanded_ = has_expanded_ || !expand.is_into;
    stored_.insert(edge.edge);
    add_to_fragment({std::move(expand)});
  }

  void add_filter(std::vector<Expr> conjuncts) {
    const auto add_those_that_fit = [&] {
      std::vector<Expr> fitting = take_if(conjuncts, [&](const Expr& each) { return fits(each); });
      if (!fitting.empty()) add_to_fragment({logical::Filter{conjunction_of(std::move(fitting))}});
    };
    add_those_that_fit();
    const auto reads_list = [](const Expr& expr) {
      return any_part(expr, [](const Expr& part) {
        return part.kind == ExprKind::variable && part.types == Type::list;
      });
    };
    for (size_t i = 0; i < conjuncts.size();) {
      const std::optional<Slot> node =
          reads_list(conjuncts[i]) ? std::nullopt : only_node_read(conjuncts[i]);
      if (!node) {
        ++i;
        continue;
      }
      open(node, *node, /*takes_rows=*/true);
      add_those_that_fit();
      i = 0;
    }
    if (!conjuncts.empty()) add_here({logical::Filter{conjunction_of(std::move(conjuncts))}});
  }

  Pipeline& result_;
  StatementPlan& plan_;
  double rows_ = 1;
  SlotSet ordered_;  // Those whose values has_one_order() holds for.

  // The rest describes the fragment of the last operator, if more can be added to that.
  bool is_open_ = false;
  bool takes_rows_ = false;  // A scan's fragment reads nothing of the rows before it.
  bool has_expanded_ = false;
  Slot first_ = 0;  // The element that it starts from, which its shard owns.
  SlotSet stored_;  // The elements whose labels and properties are on the shard.
  SlotSet set_;
};

}  // namespace

void add_exchanges(Pipeline& pipeline, const RewriteSetting& setting) {
  FragmentCutter cutter(pipeline, setting.planning.plan);
  for (LogicalOperator& op : std::exchange(pipeline, {})) cutter.add(std::move(op));
}

}  // namespace zipgraph::query
