#include "query/plan/expression_text.h"

#include <fmt/ranges.h>

#include "base/error.h"
#include "query/expr/function.h"
#include "query/expr/value_text.h"

namespace zipgraph::query {

namespace {

// Returns nothing unless the expression is written with a symbol or a word between its operands.
std::optional<std::string_view> infix_of(const Expr& expr) {
  using enum ExprKind;
  constexpr std::string_view kComparisons[] = {"=", "<>", "<", "<=", ">", ">="};
  constexpr std::pair<ExprKind, std::string_view> kWords[] = {
      {all_of, "AND"},          {any_of, "OR"},
      {exclusive_or, "XOR"},    {starts_with, "STARTS WITH"},
      {ends_with, "ENDS WITH"}, {contains, "CONTAINS"},
      {matches, "=~"},          {in, "IN"}};
  if (expr.kind == comparison) return kComparisons[static_cast<size_t>(expr.comparison)];
  if (expr.kind == arithmetic)
    return std::string_view("+-*/%^").substr(static_cast<size_t>(expr.arithmetic), 1);
  const auto* word =
      std::ranges::find(kWords, expr.kind, &std::pair<ExprKind, std::string_view>::first);
  return word != std::end(kWords) ? std::optional(word->second) : std::nullopt;
}

// The other kinds are written as calls.
std::string_view call_name(const Expr& expr) {
  using enum ExprKind;
  constexpr std::pair<ExprKind, std::string_view> kNames[] = {
      {slice, "slice"},
      {map, "map"},
      {map_projection, "project"},
      {negation, "NOT "},
      {minus, "-"},
      {has_type, "hasType"},
      {has_label, "hasLabel"},
      {choice, "CASE"},
      {let, "let"},
      {comprehension, "comprehension"},
      {all_items, "all"},
      {any_item, "any"},
      {no_item, "none"},
      {single_item, "single"},
      {reduce, "reduce"},
      {exists, "EXISTS"},
      {count, "COUNT"},
      {collect, "COLLECT"},
      {path, "path"},
      {distinct_edges, "distinctRelationships"}};
  if (expr.function != nullptr) return expr.function->signature.name;
  return std::ranges::find(kNames, expr.kind, &std::pair<ExprKind, std::string_view>::first)
      ->second;
}

}  // namespace

std::string slot_text(Slot slot, std::span<const std::string> names) {
  return names[slot].empty() ? fmt::format("#{}", slot) : written_name(names[slot]);
}

std::string expression_text(const Expr& expr, std::span<const std::string> names) {
  constexpr size_t kMostCodePoints = 200;
  const std::optional<std::string_view> infix = infix_of(expr);
  std::vector<std::string> parts;
  for (const Expr& operand : expr.operands) {
    parts.push_back(infix && infix_of(operand) ? '(' + expression_text(operand, names) + ')'
                                               : expression_text(operand, names));
  }
  if (infix) return fmt::to_string(fmt::join(parts, fmt::format(" {} ", *infix)));
  if (expr.kind == ExprKind::has_label && parts.size() == 2 &&
      expr.operands[1].value.is(Type::string)) {
    return parts[0] + ':' + written_name(expr.operands[1].value.as_string());
  }
  switch (expr.kind) {
    case ExprKind::literal: {
      const std::string text = literal_of(expr.value);
      const size_t end = offset_of_code_point(text, kMostCodePoints);
      return end == text.size() ? text : text.substr(0, end) + "...";
    }
    case ExprKind::parameter:
      return '$' + written_name(expr.name);
    case ExprKind::variable:
      return slot_text(expr.slot, names);
    case ExprKind::property:
      return parts[0] + '.' + written_name(expr.name);
    case ExprKind::subscript:
      return fmt::format("{}[{}]", parts[0], parts[1]);
    case ExprKind::list:
      return fmt::format("[{}]", fmt::join(parts, ", "));
    case ExprKind::is_null:
      return parts[0] + " IS NULL";
    default:
      return fmt::format(
          "{}({}{})", call_name(expr), expr.is_distinct ? "DISTINCT " : "",
          expr.is_aggregate() && parts.empty() ? "*" : fmt::to_string(fmt::join(parts, ", ")));
  }
}

}  // namespace zipgraph::query
