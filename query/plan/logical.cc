#include "query/plan/logical.h"

#include "base/sort_unique.h"

namespace zipgraph::query {
namespace {

template <typename... Visitors>
struct Overloaded : Visitors... {
  using Visitors::operator()...;
};
template <typename... Visitors>
Overloaded(Visitors...) -> Overloaded<Visitors...>;

class ExprVisitor {
 public:
  explicit ExprVisitor(const std::function<void(Expr&)>& visit) : visit_(visit) {}

  void operator()(logical::Match& step) const { for_each_expr(step.graph, visit_); }
  void operator()(logical::Scan& step) const { each(step.predicates); }
  void operator()(logical::Seek& step) const { each(step.values); }
  void operator()(logical::Expand& step) const { each(step.newest); }
  void operator()(logical::Filter& step) const { each(step.condition); }
  void operator()(logical::Project& step) const { each(step.assignments); }
  void operator()(logical::Unwind& step) const { each(step.items); }
  void operator()(logical::Sort& step) const { each(step.kept); }
  void operator()(logical::InTransactions& step) const { each(step.rows); }
  void operator()(logical::Update& step) const { each(step.changes); }
  void operator()(logical::Call& step) const { each(step.arguments); }
  void operator()(logical::LoadCsv& step) const { each(step.url); }
  void operator()(SchemaChange& step) const { each(step.name); }
  void operator()(logical::Aggregate& step) const {
    each(step.keys);
    each(step.aggregates);
  }
  void operator()(logical::Slice& step) const {
    each(step.skip);
    each(step.limit);
  }
  template <typename Other>
  void operator()(Other& /*has_none*/) const {}

 private:
  void each(Expr& expr) const { visit_(expr); }
  void each(Assignment& assignment) const { visit_(assignment.value); }
  void each(logical::Change& change) const { each(change.operands); }
  void each(std::optional<Expr>& expr) const {
    if (expr) visit_(*expr);
  }
  template <typename Part>
  void each(std::vector<Part>& parts) const {
    for (Part& part : parts) each(part);
  }

  const std::function<void(Expr&)>& visit_;
};

Slots slots_assigned(const std::vector<Assignment>& assignments, Slots slots = {}) {
  for (const Assignment& assignment : assignments) {
    if (!assignment.value.is_variable(assignment.slot)) slots.push_back(assignment.slot);
  }
  return slots;
}

Slots slots_created(const logical::Update& update) {
  Slots slots;
  for (const logical::Change& change : update.changes) {
    if (change.creates()) slots.push_back(change.created);
  }
  sort_unique(slots);
  return slots;
}

}  // namespace

void for_each_expr(LogicalOperator& op, const std::function<void(Expr&)>& visit) {
  std::visit(ExprVisitor(visit), op.step);
}

void for_each_expr(const LogicalOperator& op, const std::function<void(const Expr&)>& visit) {
  for_each_expr(const_cast<LogicalOperator&>(op), std::function<void(Expr&)>(visit));
}

Slots slots_read(const LogicalOperator& op) {
  if (const auto* match = op.get_if<logical::Match>()) return slots_read(match->graph);
  if (op.is<logical::Scan>()) return {};
  const auto ends = [](Slot from, Slot to, bool is_into) {
    return is_into ? Slots{from, to} : Slots{from};
  };
  Slots slots = std::visit(
      Overloaded{
          [](const logical::Ends& step) { return Slots{step.edge.edge}; },
          [&](const logical::Expand& step) {
            return ends(step.edge.from, step.edge.to, step.is_into);
          },
          [&](const logical::Repeat& step) {
            return ends(step.edge.from, step.edge.to, step.is_into);
          },
          [&](const logical::Reach& step) { return ends(step.from, step.to, step.is_into); },
          [&](const logical::SelectPaths& step) { return ends(step.from, step.to, step.is_into); },
          [](const logical::Distinct& step) { return step.slots; },
          [](const logical::Sort& step) {
            Slots keys;
            for (const logical::Sort::Key& key : step.keys) keys.push_back(key.slot);
            return keys;
          },
          [](const auto&) { return Slots(); }},
      op.step);
  for_each_expr(op, [&](const Expr& expr) { append_slots(expr, slots); });
  sort_unique(slots);
  if (const auto* update = op.get_if<logical::Update>()) {
    const Slots created = slots_created(*update);
    std::erase_if(slots, [&](Slot slot) { return std::ranges::binary_search(created, slot); });
  }
  return slots;
}

Slots slots_set(const LogicalOperator& op) {
  const auto with_end = [](const PatternEdge& edge, bool is_into) {
    Slots slots = slots_set(edge);
    if (!is_into) slots.push_back(edge.to);
    return slots;
  };
  Slots slots = std::visit(
      Overloaded{[](const logical::Match& step) { return slots_set(step.graph); },
                 [](const logical::Scan& step) { return Slots{step.count.value_or(step.slot)}; },
                 [](const logical::Seek& step) { return Slots{step.slot}; },
                 [](const logical::Ends& step) { return Slots{step.edge.from, step.edge.to}; },
                 [&](const logical::Expand& step) {
                   return step.degree ? Slots{*step.degree} : with_end(step.edge, step.is_into);
                 },
                 [&](const logical::Repeat& step) { return with_end(step.edge, step.is_into); },
                 [](const logical::Reach& step) { return step.is_into ? Slots() : Slots{step.to}; },
                 [](const logical::PatternJoin& step) {
                   return step.count ? Slots{*step.count} : step.returned;
                 },
                 [](const logical::Project& step) { return slots_assigned(step.assignments); },
                 [](const logical::Unwind& step) { return Slots{step.items.slot}; },
                 [](const logical::Aggregate& step) {
                   return slots_assigned(step.keys, slots_assigned(step.aggregates));
                 },
                 [](const logical::InTransactions& step) {
                   return step.status ? Slots{*step.status} : Slots();
                 },
                 [](const logical::Update& step) { return slots_created(step); },
                 [](const logical::Call& step) {
                   Slots results;
                   for (const auto& [position, slot] : step.results) results.push_back(slot);
                   return results;
                 },
                 [](const logical::LoadCsv& step) { return Slots{step.url.slot}; },
                 [](const auto&) { return Slots(); }},
      op.step);
  sort_unique(slots);
  return slots;
}

Slots slots_set_by_branches(const LogicalOperator& op) {
  Slots slots;
  for (const Pipeline& branch : op.branches) {
    for_each_operator(branch, [&](const LogicalOperator& inner) {
      std::ranges::copy(slots_set(inner), std::back_inserter(slots));
    });
  }
  sort_unique(slots);
  return slots;
}

Slots given_by_branches(const LogicalOperator& op) {
  Slots slots = slots_set_by_branches(op);
  std::erase_if(slots, [&](Slot slot) { return !op.gives(slot); });
  return slots;
}

void for_each_operator(const Pipeline& pipeline,
                       const std::function<void(const LogicalOperator&)>& visit) {
  for (const LogicalOperator& op : pipeline) {
    visit(op);
    for (const Pipeline& branch : op.branches) for_each_operator(branch, visit);
  }
}

void for_each_subquery(const LogicalOperator& op,
                       const std::function<void(const Expr&, PlannedSubquery&)>& visit) {
  for_each_expr(op, [&](const Expr& expr) {
    any_part(expr, [&](const Expr& part) {
      if (part.subquery) visit(part, dynamic_cast<PlannedSubquery&>(*part.subquery));
      return false;
    });
  });
}

bool writes(const LogicalOperator& op) {
  return op.is<logical::Update, logical::Merge, logical::InTransactions, SchemaChange>() ||
         std::ranges::any_of(op.branches, [](const Pipeline& branch) {
           return std::ranges::any_of(branch, writes);
         });
}

bool is_random(const LogicalOperator& op) {
  bool has_random_part = false;
  for_each_expr(
      op, [&](const Expr& expr) { has_random_part = has_random_part || !is_deterministic(expr); });
  return has_random_part || std::ranges::any_of(op.branches, [](const Pipeline& branch) {
           return std::ranges::any_of(branch, is_random);
         });
}

bool runs_in_batches(const Pipeline& pipeline) {
  return std::ranges::all_of(pipeline, [](const LogicalOperator& op) {
    if (const auto* scan = op.get_if<logical::Scan>()) return !scan->is_limited;
    return op.is<logical::Seek, logical::Ends, logical::Expand, logical::Filter, logical::Project,
                 logical::Unwind, logical::Apply>() &&
           !writes(op);
  });
}

}  // namespace zipgraph::query
