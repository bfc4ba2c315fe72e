#include "query/expr/iteration.h"

#include <numeric>

#include "query/expr/evaluate.h"
#include "query/expr/operators.h"

namespace zipgraph::query {
namespace {

// Calls visit(items, owners) for the items of all the lists, some at a time. Each item is a row of
// `items`, with the columns of the row that `owners` names.
template <typename Visit>
void for_each_item_chunk(const Expr& expr, const ValueVector& lists, const Chunk& rows,
                         Budget& budget, Visit visit) {
  constexpr size_t kItemsAtOnce = 2048;
  const Slots slots = slots_of(expr);
  RowIndexes owners;
  ValueVector items(budget);
  const auto flush = [&] {
    if (owners.empty()) return;
    budget.check();
    Chunk chunk = rows.take(owners, slots);
    chunk.columns[expr.locals[0].slot] = std::exchange(items, ValueVector(budget));
    visit(chunk, owners);
    owners.clear();
  };
  for (uint32_t row = 0; row < rows.size; ++row) {
    if (lists[row].is_null()) continue;
    for (const RuntimeValue& item : lists[row].as_list()) {
      owners.push_back(row);
      items.push_back(item);
      if (owners.size() == kItemsAtOnce) flush();
    }
  }
  flush();
}

ValueVector comprehend(const Expr& expr, const ValueVector& lists, const Chunk& rows,
                       Environment& environment) {
  std::vector<RuntimeList> made(rows.size);
  ValueMemory memory(environment.budget());
  for_each_item_chunk(
      expr, lists, rows, environment.budget(), [&](const Chunk& items, const RowIndexes& owners) {
        const RowIndexes kept = rows_where(expr.operands[1], items, environment);
        const ValueVector values = evaluate(
            expr.operands[2], kept.size() == items.size ? items : items.take(kept), environment);
        for (size_t i = 0; i < kept.size(); ++i) {
          memory.add(values[i]);
          made[owners[kept[i]]].push_back(values[i]);
        }
      });
  ValueVector results(environment.budget(), rows.size);
  for (size_t row = 0; row < rows.size; ++row) {
    results.push_back(lists[row].is_null() ? RuntimeValue()
                                           : RuntimeValue::list(std::move(made[row])));
  }
  return results;
}

// How many items have passed a condition, failed it, or left it unknown.
struct Verdicts {
  size_t passed = 0;
  size_t failed = 0;
  size_t unknown = 0;

  RuntimeValue result(ExprKind quantifier) const {
    if (quantifier == ExprKind::all_items && failed != 0) return RuntimeValue::boolean(false);
    if (quantifier == ExprKind::any_item && passed != 0) return RuntimeValue::boolean(true);
    if (quantifier == ExprKind::no_item && passed != 0) return RuntimeValue::boolean(false);
    if (quantifier == ExprKind::single_item && passed > 1) return RuntimeValue::boolean(false);
    if (unknown != 0) return {};
    return RuntimeValue::boolean(
        quantifier == ExprKind::single_item ? passed == 1 : quantifier != ExprKind::any_item);
  }
};

ValueVector quantify(const Expr& expr, const ValueVector& lists, const Chunk& rows,
                     Environment& environment) {
  std::vector<Verdicts> verdicts(rows.size);
  for_each_item_chunk(
      expr, lists, rows, environment.budget(), [&](const Chunk& items, const RowIndexes& owners) {
        const ValueVector values = evaluate(expr.operands[1], items, environment);
        for (size_t i = 0; i < items.size; ++i) {
          require_type(values[i], Type::boolean, "a condition");
          Verdicts& own = verdicts[owners[i]];
          ++(values[i].is_null() ? own.unknown : values[i].is_true() ? own.passed : own.failed);
        }
      });
  ValueVector results(environment.budget(), rows.size);
  for (size_t row = 0; row < rows.size; ++row) {
    results.push_back(lists[row].is_null() ? RuntimeValue() : verdicts[row].result(expr.kind));
  }
  return results;
}

// Takes the first item of every list together, then the second, and so on.
ValueVector reduce_items(const Expr& expr, const ValueVector& lists, const Chunk& rows,
                         Environment& environment) {
  Budget& budget = environment.budget();
  const Slots slots = slots_of(expr);
  ValueVector results(budget);
  results.grow_to(rows.size);
  RowIndexes open(rows.size);
  std::iota(open.begin(), open.end(), 0);
  ValueVector so_far = evaluate(expr.operands[1], rows, environment);
  for (size_t position = 0; !open.empty(); ++position) {
    budget.check();
    RowIndexes going_on;
    ValueVector items(budget);
    ValueVector values(budget);
    for (size_t i = 0; i < open.size(); ++i) {
      const RuntimeValue& list = lists[open[i]];
      if (list.is_null()) continue;
      if (position == list.as_list().size()) {
        results.set(open[i], so_far[i]);
        continue;
      }
      going_on.push_back(open[i]);
      items.push_back(list.as_list()[position]);
      values.push_back(so_far[i]);
    }
    open = std::move(going_on);
    Chunk step = rows.take(open, slots);
    step.columns[expr.locals[0].slot] = std::move(items);
    step.columns[expr.locals[1].slot] = std::move(values);
    so_far = evaluate(expr.operands[2], step, environment);
  }
  return results;
}

}  // namespace

ValueVector evaluate_iteration(const Expr& expr, const Chunk& rows, Environment& environment) {
  const ValueVector lists = evaluate(expr.operands[0], rows, environment);
  for (const RuntimeValue& list : lists.values()) require_type(list, Type::list, "IN");
  if (expr.kind == ExprKind::comprehension) return comprehend(expr, lists, rows, environment);
  if (expr.kind == ExprKind::reduce) return reduce_items(expr, lists, rows, environment);
  return quantify(expr, lists, rows, environment);
}

}  // namespace zipgraph::query
