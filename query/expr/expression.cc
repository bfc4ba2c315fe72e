#include "query/expr/expression.h"

#include <algorithm>

#include "base/sort_unique.h"
#include "query/expr/function.h"
#include "query/expr/value_text.h"

namespace zipgraph::query {

namespace {

// 1 and 1.0 are equal, but give different results.
bool is_written_alike(const RuntimeValue& left, const RuntimeValue& right) {
  return left.datum().is_same(right.datum()) ||
         (left.is_boxed() && order_of(left, right) == 0 && literal_of(left) == literal_of(right));
}

// Compares two expressions. Their local variables correspond by where they are declared, since the
// parser invents some of their names.
class Likeness {
 public:
  bool holds(const Expr& left, const Expr& right) {
    if (left.kind != right.kind) return false;
    if (left.kind == ExprKind::variable) return partner_of(left.slot) == right.slot;
    if (!has_same_head(left, right)) return false;
    for (size_t i = 0; i < left.locals.size(); ++i)
      partners_.emplace_back(left.locals[i].slot, right.locals[i].slot);
    const bool are_alike =
        std::ranges::equal(left.operands, right.operands,
                           [&](const Expr& one, const Expr& other) { return holds(one, other); });
    partners_.resize(partners_.size() - left.locals.size());
    return are_alike;
  }

 private:
  static bool has_same_head(const Expr& left, const Expr& right) {
    const auto options = [](const Expr& expr) {
      return std::tie(expr.keys, expr.tested, expr.comparison, expr.arithmetic, expr.is_distinct,
                      expr.has_all_keys, expr.function);
    };
    if (left.subquery &&
        (left.subquery->text != right.subquery->text ||
         !std::ranges::equal(left.operands, right.operands, {}, &Expr::name, &Expr::name))) {
      return false;
    }
    return options(left) == options(right) &&
           (left.function != nullptr || left.name == right.name) &&
           left.locals.size() == right.locals.size() && is_written_alike(left.value, right.value);
  }

  Slot partner_of(Slot slot) const {
    const auto found = std::ranges::find(partners_, slot, &std::pair<Slot, Slot>::first);
    return found != partners_.end() ? found->second : slot;
  }

  std::vector<std::pair<Slot, Slot>> partners_;
};

}  // namespace

Expr Expr::constant(RuntimeValue value) {
  const Type type = value.type();
  return {.value = std::move(value), .types = type};
}

Expr Expr::of(ExprKind kind, std::vector<Expr> operands) {
  Expr expr{kind, std::move(operands)};
  for (const Expr& operand : expr.operands) expr.depth = std::max(expr.depth, operand.depth + 1);
  if (!expr.operands.empty()) expr.position = expr.operands[0].position;
  return expr;
}

Expr Expr::variable(std::string name, Slot slot) {
  return {.kind = ExprKind::variable, .name = std::move(name), .slot = slot};
}

Expr Expr::compared(Comparison comparison, Expr left, Expr right) {
  std::vector<Expr> operands;
  operands.push_back(std::move(left));
  operands.push_back(std::move(right));
  Expr expr = of(ExprKind::comparison, std::move(operands));
  expr.comparison = comparison;
  return expr;
}

bool Expr::is_aggregate() const { return function != nullptr && function->aggregation.has_value(); }

bool any_part(const Expr& expr, const std::function<bool(const Expr&)>& holds) {
  return holds(expr) || std::ranges::any_of(expr.operands, [&](const Expr& operand) {
           return any_part(operand, holds);
         });
}

void append_slots(const Expr& expr, Slots& slots) {
  if (expr.kind == ExprKind::variable) return slots.push_back(expr.slot);
  const auto first = std::ssize(slots);
  for (const Expr& operand : expr.operands) append_slots(operand, slots);
  for (const LocalVariable& local : expr.locals) {
    slots.erase(std::remove(slots.begin() + first, slots.end(), local.slot), slots.end());
  }
}

Slots slots_of(const Expr& expr) {
  Slots slots;
  append_slots(expr, slots);
  sort_unique(slots);
  return slots;
}

bool is_same(const Expr& left, const Expr& right) { return Likeness().holds(left, right); }

bool is_deterministic(const Expr& expr) {
  return !any_part(expr, [](const Expr& part) {
    return (part.function != nullptr && part.function->is_volatile) ||
           (part.subquery && part.subquery->is_random);
  });
}

const std::string* literal_label(const Expr& expr) {
  const bool is_literal = expr.kind == ExprKind::has_label && expr.operands.size() == 2 &&
                          expr.operands[1].value.is(Type::string);
  return is_literal ? &expr.operands[1].value.as_string() : nullptr;
}

void append_conjuncts(Expr expr, std::vector<Expr>& conjuncts) {
  if (expr.kind != ExprKind::all_of) return conjuncts.push_back(std::move(expr));
  for (Expr& operand : expr.operands) append_conjuncts(std::move(operand), conjuncts);
}

}  // namespace zipgraph::query
