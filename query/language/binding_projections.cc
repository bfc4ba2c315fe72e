#include "query/language/binding.h"

namespace zipgraph::query {
namespace {

bool has_aggregate(const Expr& expr) { return any_part(expr, &Expr::is_aggregate); }

// Beside an aggregate, only a variable or its property may stand for a grouping key.
bool is_simple_key(const Expr& expr) {
  return expr.kind == ExprKind::variable ||
         (expr.kind == ExprKind::property && expr.operands[0].kind == ExprKind::variable);
}

// Replaces each part of `expr` that one of `computed` gives by that slot.
void substitute(Expr& expr, std::span<const Assignment> computed, bool only_simple_keys,
                const Budget& budget) {
  budget.check();
  for (const auto& [slot, value] : computed) {
    if ((only_simple_keys && !is_simple_key(value) && !has_aggregate(value)) ||
        value.kind == ExprKind::literal || !is_same(expr, value) || !is_deterministic(value))
      continue;
    if (expr.is_variable(slot)) return;
    Expr variable = Expr::variable("", slot);
    variable.position = expr.position;
    variable.types = value.types;
    expr = std::move(variable);
    return;
  }
  if (expr.is_aggregate()) return;
  for (Expr& operand : expr.operands) substitute(operand, computed, only_simple_keys, budget);
}

// Returns the first variable in `expr` that is in none of the slots, or null.
const Expr* variable_outside(const Expr& expr, const std::set<Slot>& slots) {
  const Expr* found = nullptr;
  const Slots read = slots_of(expr);
  any_part(expr, [&](const Expr& part) {
    if (part.kind == ExprKind::variable && !slots.contains(part.slot) &&
        std::ranges::binary_search(read, part.slot))
      found = &part;
    return found != nullptr;
  });
  return found;
}

}  // namespace

std::vector<syntax::Projection::Item> Binding::projected_items(
    const syntax::Projection& projection) {
  std::set<std::string_view> names;
  for (const syntax::Projection::Item& item : projection.items) {
    if (!names.insert(item.name).second)
      refuse(item.value.position, fmt::format("two columns have the name {}", quote(item.name)));
  }
  std::vector<syntax::Projection::Item> items;
  for (const auto& [name, variable] :
       projection.has_star ? visible_columns(projection.sorts_star) : Columns()) {
    if (!names.contains(name)) items.push_back({variable_for(name, variable), name, true});
  }
  if (projection.is_return && items.empty() && projection.items.empty() && subquery_depth_ == 0)
    refuse(position_, "RETURN * needs a variable to return");
  constexpr size_t kMaxProjectedItems = 4096;
  if (items.size() + projection.items.size() > kMaxProjectedItems)
    refuse(position_, fmt::format("a clause has at most {} columns", kMaxProjectedItems));
  for (const auto& [value, name, has_name] : projection.items) {
    budget_.check();
    if (!has_name && !projection.is_return)
      refuse(value.position, "an expression in WITH needs a name, with AS");
    allows_aggregates_ = true;
    items.push_back({expression(value), name, has_name});
    allows_aggregates_ = false;
  }
  return items;
}

// Adds the grouping, and leaves in `items` what remains to be computed from its results. Returns
// its aggregates.
std::vector<Assignment> Binding::aggregate(std::vector<Assignment>& items) {
  logical::Aggregate step;
  std::set<Slot> available;
  for (const auto& [name, variable] : scope_) {
    if (variable.is_imported) available.insert(variable.slot);
  }
  std::vector<Assignment> rest;
  for (Assignment& item : items) {
    budget_.check();
    if (has_aggregate(item.value)) {
      rest.push_back(std::move(item));
    } else if (std::ranges::count(step.keys, item.slot, &Assignment::slot) == 0) {
      available.insert(item.slot);
      step.keys.push_back(std::move(item));
    }
  }
  for (Assignment& item : rest) {
    any_part(item.value, [&](const Expr& part) {
      budget_.check();
      const auto is_known = [&](const Assignment& known) { return is_same(known.value, part); };
      if (part.is_aggregate() && std::ranges::none_of(step.aggregates, is_known)) {
        step.aggregates.push_back({&part == &item.value ? item.slot : plan_.add_slot(), part});
        available.insert(step.aggregates.back().slot);
      }
      return false;
    });
    substitute(item.value, step.aggregates, /*only_simple_keys=*/false, budget_);
    substitute(item.value, step.keys, /*only_simple_keys=*/true, budget_);
    if (const Expr* stray = variable_outside(item.value, available)) {
      refuse(
          stray->position,
          fmt::format(
              "{} is used beside an aggregate, so it or its property must be a column of its own",
              quote(stray->name)));
    }
  }
  items = std::move(rest);
  std::vector<Assignment> aggregates = step.aggregates;
  add({std::move(step)});
  return aggregates;
}

void Binding::bind(const syntax::Projection& projection) {
  const uint32_t position = position_;
  std::vector<Assignment> items;
  Scope projected;
  for (auto& [value, name, has_name] : projected_items(projection)) {
    const Slot slot =
        value.kind == ExprKind::variable ? value.slot : plan_.add_slot(has_name ? name : "");
    projected[name] = {slot, value.types, value.item_types, /*is_imported=*/false, ++declarations_};
    items.push_back({slot, std::move(value)});
  }
  position_ = position;
  std::set<Slot> available;
  for (const auto& [name, variable] : scope_) {
    if (!variable.is_imported) continue;
    const auto [entry, is_new] = projected.emplace(name, variable);
    if (!is_new && entry->second.slot != variable.slot)
      refuse(position, fmt::format("{} is a variable of the enclosing query already", quote(name)));
    entry->second.is_imported = is_new || !projection.is_return;
  }
  for (const auto& [name, variable] : projected) available.insert(variable.slot);

  std::vector<Assignment> computed = items;
  logical::Distinct distinct;
  for (const Assignment& item : items) distinct.slots.push_back(item.slot);
  const bool aggregates =
      std::ranges::any_of(items, [](const Assignment& item) { return has_aggregate(item.value); });
  for (Assignment& each : aggregates ? aggregate(items) : std::vector<Assignment>()) {
    available.insert(each.slot);
    computed.push_back(std::move(each));
  }
  std::erase_if(items, [](const Assignment& item) { return item.value.is_variable(item.slot); });
  if (!items.empty()) add({logical::Project{std::move(items)}});
  if (projection.is_distinct && !aggregates) add({std::move(distinct)});

  // ORDER BY and WHERE see the earlier variables too, unless rows have been merged.
  for (const auto& [name, variable] : projected) scope_[name] = variable;
  const auto bind_later = [&](const Expr& syntax, Place place) {
    allows_aggregates_ = aggregates && place == Place::value;
    Expr bound = expression(syntax, place);
    allows_aggregates_ = false;
    substitute(bound, computed, has_aggregate(bound), budget_);
    if (!aggregates && !projection.is_distinct) return bound;
    if (has_aggregate(bound))
      refuse(bound.position, "an aggregate in ORDER BY must also be among the columns");
    if (const Expr* stray = variable_outside(bound, available)) {
      refuse(stray->position,
             fmt::format("{} is not defined after DISTINCT or an aggregate, unless it is a column",
                         quote(stray->name)));
    }
    return bound;
  };
  sort(projection, bind_later);
  logical::Slice slice;
  if (projection.skip) slice.skip = row_count(*projection.skip, "SKIP");
  if (projection.limit) slice.limit = row_count(*projection.limit, "LIMIT");
  if (slice.skip || slice.limit) add({std::move(slice)});
  if (projection.where) add({logical::Filter{bind_later(*projection.where, Place::condition)}});
  scope_ = std::move(projected);
}

void Binding::sort(const syntax::Projection& projection,
                   const std::function<Expr(const Expr&, Place)>& bind_later) {
  logical::Project project;
  logical::Sort sort;
  for (const auto& [syntax, is_descending] : projection.order) {
    Expr key = bind_later(syntax, Place::value);
    sort.keys.push_back(
        {key.kind == ExprKind::variable ? key.slot : plan_.add_slot(), is_descending});
    if (key.kind != ExprKind::variable)
      project.assignments.push_back({sort.keys.back().slot, std::move(key)});
  }
  if (!project.assignments.empty()) add({std::move(project)});
  if (!sort.keys.empty()) add({std::move(sort)});
}

Expr Binding::row_count(const Expr& count, std::string_view clause) {
  Expr bound = typed(count, Type::integer, clause);
  if (!slots_of(bound).empty() ||
      any_part(bound, [](const Expr& part) { return part.subquery != nullptr; })) {
    refuse(count.position, fmt::format("{} cannot depend on a variable or on the graph", clause));
  }
  if (bound.value.is(Type::integer) && bound.value.as_integer() < 0)
    refuse(count.position, fmt::format("{} cannot be negative", clause));
  return bound;
}

}  // namespace zipgraph::query
