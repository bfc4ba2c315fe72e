#include "query/exec/pushed_filter.h"

#include "base/sort_unique.h"
#include "query/expr/evaluate.h"
#include "query/expr/pattern_matcher.h"
#include "query/own_field.h"
#include "query/plan/estimates.h"

namespace zipgraph::query {

namespace {

// Filters and the language compare values of these types alike.
bool is_comparable(const RuntimeValue& value) {
  return TypeSet{Type::boolean, Type::integer, Type::real, Type::string, Type::date}.contains(
             value.type()) &&
         !value.datum().is_nan();
}

// A filter finds its pattern anywhere, and =~ matches the whole text.
std::string anchored(const std::string& pattern) { return "^(?:" + pattern + ")$"; }

class FilterTranslator {
 public:
  FilterTranslator(Slot slot, bool of_edges, Execution& execution)
      : slot_(slot), of_edges_(of_edges), execution_(execution) {}

  // Returns a filter that holds just where the predicate has the value `wanted`, and so never where
  // it is null.
  std::optional<Filter> translate(const Expr& predicate, bool wanted) {
    const std::vector<Expr>& operands = predicate.operands;
    switch (predicate.kind) {
      case ExprKind::negation:
        return translate(operands[0], !wanted);
      case ExprKind::all_of:
      case ExprKind::any_of:
        return connect(operands, (predicate.kind == ExprKind::all_of) == wanted, wanted);
      case ExprKind::has_label:
        if (of_edges_ || tested_label(predicate) == nullptr || !operands[0].is_variable(slot_))
          return std::nullopt;
        return wanted ? Filter::label(*tested_label(predicate))
                      : Filter::negation(Filter::label(*tested_label(predicate)));
      case ExprKind::is_null:
        return is_key(operands[0]) && !is_implied(operands[0].name)
                   ? std::optional(test(operands[0], Operator::exists, !wanted))
                   : std::nullopt;
      case ExprKind::comparison:
        return is_key(operands[0])
                   ? compare(operands[0], predicate.comparison, operands[1], wanted)
                   : compare(operands[1], mirrored(predicate.comparison), operands[0], wanted);
      case ExprKind::in:
        return wanted ? is_among(operands[0], operands[1]) : std::nullopt;
      case ExprKind::starts_with:
      case ExprKind::ends_with:
      case ExprKind::contains:
      case ExprKind::matches:
        return test_text(predicate, wanted);
      default:
        return std::nullopt;
    }
  }

  std::vector<std::string> keys;

 private:
  static Comparison mirrored(Comparison comparison) {
    using enum Comparison;
    constexpr Comparison kMirrored[] = {equal, unequal,      greater, greater_or_equal,
                                        less,  less_or_equal};
    return kMirrored[static_cast<size_t>(comparison)];
  }

  bool is_implied(std::string_view key) const {
    return key == (of_edges_ ? kImpliedEdgeKey : kImpliedNodeKey);
  }

  // A node's implied id is a number or a text by its form, which no filter can tell.
  bool is_key(const Expr& expr) const {
    return expr.kind == ExprKind::property && expr.operands[0].is_variable(slot_) &&
           (of_edges_ || !is_implied(expr.name));
  }

  // Returns null for an expression that is not constant.
  RuntimeValue constant(const Expr& expr) const {
    const bool reads_graph =
        any_part(expr, [](const Expr& part) { return part.subquery != nullptr; });
    return slots_of(expr).empty() && is_deterministic(expr) && !reads_graph
               ? execution_.evaluate_constant(expr)
               : RuntimeValue();
  }

  Filter test(const Expr& property, Operator op, Value operand) {
    keys.push_back(property.name);
    Filter stored = Filter::of({property.name, op, operand});
    if (!is_implied(property.name)) return stored;
    const std::string time = own_key(OwnField::time);
    return Filter::any(
        {std::move(stored), Filter::all({Filter::of({time, op, std::move(operand)}),
                                         Filter::of({time, Operator::ne, int64_t{0}}),
                                         Filter::of({property.name, Operator::exists, false})})});
  }

  std::optional<Filter> connect(std::span<const Expr> operands, bool needs_all, bool wanted) {
    std::vector<Filter> parts;
    for (const Expr& operand : operands) {
      std::optional<Filter> part = translate(operand, wanted);
      if (!part) return std::nullopt;
      parts.push_back(std::move(*part));
    }
    return needs_all ? Filter::all(std::move(parts)) : Filter::any(std::move(parts));
  }

  // An order is false for NaN but null for another type, which no filter tells apart.
  std::optional<Filter> compare(const Expr& property, Comparison comparison, const Expr& other,
                                bool wanted) {
    const RuntimeValue operand = is_key(property) ? constant(other) : RuntimeValue();
    const bool is_equal = comparison == Comparison::equal;
    if (!is_comparable(operand) || (!wanted && !is_equal && comparison != Comparison::unequal))
      return std::nullopt;
    if (!wanted) comparison = is_equal ? Comparison::unequal : Comparison::equal;
    constexpr Operator kOperators[] = {Operator::eq,  Operator::ne, Operator::lt,
                                       Operator::lte, Operator::gt, Operator::gte};
    return test(property, kOperators[static_cast<size_t>(comparison)], operand.to_stored().value());
  }

  std::optional<Filter> is_among(const Expr& property, const Expr& other) {
    const RuntimeValue list = is_key(property) ? constant(other) : RuntimeValue();
    if (!list.is(Type::list) || !std::ranges::all_of(list.as_list(), is_comparable))
      return std::nullopt;
    return test(property, Operator::in, list.to_stored().value());
  }

  std::optional<Filter> test_text(const Expr& predicate, bool wanted) {
    const Expr& property = predicate.operands[0];
    const RuntimeValue operand =
        is_key(property) ? constant(predicate.operands[1]) : RuntimeValue();
    if (!operand.is(Type::string)) return std::nullopt;
    const bool is_pattern = predicate.kind == ExprKind::matches;

    const Operator op = is_pattern                                ? Operator::regex
                        : predicate.kind == ExprKind::contains    ? Operator::contains
                        : predicate.kind == ExprKind::starts_with ? Operator::prefix
                                                                  : Operator::suffix;
    Filter holds = test(
        property, op,
        is_pattern ? anchored(PatternMatcher().compile(operand.as_string())) : operand.as_string());
    return wanted ? holds
                  : Filter::all({test(property, Operator::gte, std::string()),
                                 Filter::negation(std::move(holds))});
  }

  Slot slot_;
  bool of_edges_;
  Execution& execution_;
};

}  // namespace

PushedFilter::PushedFilter(Slot slot, bool of_edges, std::span<const Expr> predicates,
                           Execution& execution) {
  const bool pushes = execution.statement.options.planner.allows(Rewrite::push_filters);
  FilterTranslator translator(slot, of_edges, execution);
  std::vector<Filter> parts;
  try {
    for (const Expr& predicate : predicates) {
      std::optional<Filter> filter =
          pushes ? translator.translate(predicate, /*wanted=*/true) : std::nullopt;
      (filter ? pushed : rest).push_back(&predicate);
      if (filter) parts.push_back(std::move(*filter));
    }
    condition = Condition(Filter::all(parts), Access::cheapest, ListTest::whole);
  } catch (const Error& error) {
    // Filters have limits that the language has not, and an operand may fail only if a row needs
    // it.
    if (error.code() != ErrorCode::invalid_request) throw;
    pushed.clear();
    rest.clear();
    for (const Expr& predicate : predicates) rest.push_back(&predicate);
    return;
  }
  const auto required = std::ranges::find(parts, Filter::Kind::label, &Filter::kind);
  if (required != parts.end()) label = required->test.key;
  keys = std::move(translator.keys);
  sort_unique(keys);
}

Chunk rows_passing(Chunk rows, std::span<const Expr* const> predicates, Execution& execution) {
  for (const Expr* predicate : predicates) {
    const RowIndexes passing = rows_where(*predicate, rows, execution);
    if (passing.size() != rows.size) rows = rows.take(passing);
  }
  return rows;
}

}  // namespace zipgraph::query
