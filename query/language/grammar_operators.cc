#include "query/expr/function.h"
#include "query/expr/value_text.h"
#include "query/language/grammar.h"

namespace zipgraph::query {

Expr Grammar::make_of(ExprKind kind, std::vector<Expr> operands) {
  constexpr uint32_t kMaxDepth = 250;
  Expr expr = Expr::of(kind, std::move(operands));
  if (expr.operands.empty()) expr.position = in_.position();
  if (expr.depth > kMaxDepth)
    in_.fail_here(fmt::format("an expression is at most {} operations deep", kMaxDepth));
  deepest_ = std::max(deepest_, expr.depth);
  return expr;
}

Expr Grammar::literal(RuntimeValue value) const {
  Expr expr = Expr::constant(std::move(value));
  expr.position = in_.position();
  return expr;
}

Expr Grammar::with_value(Expr value, const std::function<Expr(const Expr&)>& body) {
  const bool is_plain_property =
      value.kind == ExprKind::property && value.operands[0].kind == ExprKind::variable;
  if (is_plain_property || (value.kind <= ExprKind::variable && !value.value.is_boxed()))
    return body(value);
  Expr local = Expr::variable(hidden_name());
  local.position = value.position;
  Expr result = body(local);
  Expr let = make(ExprKind::let, std::move(value), std::move(result));
  let.locals = {{local.name}};
  return let;
}

Expr Grammar::expression() {
  const Nesting nesting(*this);
  return connected(0);
}

Expr Grammar::connected(size_t level) {
  constexpr std::pair<std::string_view, ExprKind> kLevels[] = {
      {"OR", ExprKind::any_of}, {"XOR", ExprKind::exclusive_or}, {"AND", ExprKind::all_of}};
  std::vector<Expr> operands;
  do {
    operands.push_back(level + 1 == std::size(kLevels) ? negated() : connected(level + 1));
  } while (in_.accept(kLevels[level].first));
  return operands.size() == 1 ? std::move(operands[0])
                              : make_of(kLevels[level].second, std::move(operands));
}

Expr Grammar::negated() {
  size_t negations = 0;
  while (in_.accept("NOT")) ++negations;
  Expr expr = compared();
  for (; negations != 0; --negations) expr = make(ExprKind::negation, std::move(expr));
  return expr;
}

std::optional<Comparison> Grammar::comparison_operator() {
  using enum Comparison;
  for (const auto& [symbol, comparison] : {std::pair("=", equal),
                                           {"<>", unequal},
                                           {"!=", unequal},
                                           {"<", less},
                                           {"<=", less_or_equal},
                                           {">", greater},
                                           {">=", greater_or_equal}}) {
    if (in_.accept(symbol)) return comparison;
  }
  return std::nullopt;
}

// `a < b < c` means `a < b AND b < c`.
Expr Grammar::compared() {
  Expr left = tested();
  std::optional<Comparison> comparison = comparison_operator();
  if (!comparison) return left;
  const Nesting nesting(*this);
  const auto pair = [&](Expr first, Expr second) {
    Expr expr = make(ExprKind::comparison, std::move(first), std::move(second));
    expr.comparison = *comparison;
    return expr;
  };
  const std::function<Expr(Expr)> chain_from = [&](Expr first) {
    Expr second = tested();
    if (!in_.at_any({"=", "<>", "!=", "<", "<=", ">", ">="}))
      return pair(std::move(first), std::move(second));
    const Nesting of_chain(*this);
    return with_value(std::move(second), [&](const Expr& middle) {
      Expr head = pair(std::move(first), middle);
      comparison = comparison_operator();
      return make(ExprKind::all_of, std::move(head), chain_from(middle));
    });
  };
  return chain_from(std::move(left));
}

Expr Grammar::tested() {
  Expr expr = calculated(0);
  while (std::optional<Expr> test = test_of(expr)) expr = std::move(*test);
  return expr;
}

// Consumes `subject` if a test of it follows.
std::optional<Expr> Grammar::test_of(Expr& subject) {
  using enum ExprKind;
  for (const auto& [phrase, kind] : {std::pair("STARTS WITH", starts_with),
                                     {"ENDS WITH", ends_with},
                                     {"CONTAINS", contains},
                                     {"=~", matches},
                                     {"IN", in}}) {
    if (in_.accept(phrase)) return make(kind, std::move(subject), calculated(0));
  }
  if (!in_.at("::") && !in_.accept("IS")) return std::nullopt;
  const bool is_negated = in_.accept("NOT");
  Expr test = is_test(std::move(subject));
  return is_negated ? make(negation, std::move(test)) : std::move(test);
}

Expr Grammar::is_test(Expr subject) {
  if (in_.accept("NULL")) return make(ExprKind::is_null, std::move(subject));
  if (in_.accept("::") || in_.accept("TYPED")) {
    Expr test = make(ExprKind::has_type, std::move(subject));
    test.tested = type_union();
    return test;
  }
  if (!in_.at("NORMALIZED") && !in_.at("NORMALIZED", 1))
    return with_value(std::move(subject), [&](const Expr& element) { return labels(element); });
  const std::string form = in_.at("NORMALIZED") ? "NFC" : in_.take_value();
  in_.take();
  Expr test = make(ExprKind::call, std::move(subject), literal(RuntimeValue::string(form)));
  test.function = &is_normalized_operator();
  return test;
}

Expr Grammar::calculated(size_t level) {
  constexpr std::string_view kSymbols = "+-*/%^";  // In the order of Arithmetic.
  constexpr std::string_view kLevels[] = {"+-", "*/%", "^"};
  const auto operand = [&] {
    return level + 1 == std::size(kLevels) ? signed_term() : calculated(level + 1);
  };
  Expr expr = operand();
  while (in_.peek().kind == Token::Kind::symbol) {
    if (level == 0 && in_.accept("||")) {
      Expr right = operand();
      expr = make(ExprKind::call, std::move(expr), std::move(right));
      expr.function = &concatenation_operator();
      continue;
    }
    const std::string_view symbol = in_.peek().text;
    if (symbol.size() != 1 || kLevels[level].find(symbol) == std::string_view::npos) break;
    in_.take();
    Expr right = operand();
    expr = make(ExprKind::arithmetic, std::move(expr), std::move(right));
    expr.arithmetic = static_cast<Arithmetic>(kSymbols.find(symbol));
  }
  return expr;
}

Expr Grammar::signed_term() {
  if (!in_.at_any({"+", "-"})) return postfixed();
  const Nesting nesting(*this);
  if (in_.take().text == "+") return signed_term();
  const bool is_number =
      in_.peek().kind == Token::Kind::integer || in_.peek().kind == Token::Kind::real;
  return is_number ? number(/*is_negative=*/true) : make(ExprKind::minus, signed_term());
}

Expr Grammar::postfixed(bool takes_labels) {
  Expr expr = atom();
  while (true) {
    if (in_.accept(".")) {
      expr = make(ExprKind::property, std::move(expr));
      expr.name = in_.expect_name("a property key");
    } else if (in_.accept("[")) {
      expr = subscripted(std::move(expr));
    } else if (takes_labels && in_.at(":")) {
      expr = with_value(std::move(expr), [&](const Expr& element) { return labels(element); });
    } else {
      return expr;
    }
  }
}

Expr Grammar::subscripted(Expr owner) {
  Expr first = in_.at("..") ? literal(RuntimeValue::integer(0)) : expression();
  if (!in_.accept("..")) {
    in_.expect("]");
    return make(ExprKind::subscript, std::move(owner), std::move(first));
  }
  Expr end = in_.at("]") ? literal(RuntimeValue::integer(INT64_MAX)) : expression();
  in_.expect("]");
  return make(ExprKind::slice, std::move(owner), std::move(first), std::move(end));
}

std::vector<TypeTest> Grammar::type_union() {
  const Nesting nesting(*this);
  std::vector<TypeTest> tests;
  do {
    std::ranges::move(type_part(), std::back_inserter(tests));
  } while (in_.index() != closing_pipe_ && in_.accept("|"));
  return tests;
}

std::vector<TypeTest> Grammar::type_part() {
  constexpr std::pair<std::string_view, std::string_view> kPhrases[] = {
      {"TIME WITH TIMEZONE", "ZONED TIME"},
      {"TIME WITHOUT TIMEZONE", "LOCAL TIME"},
      {"TIMESTAMP WITH TIMEZONE", "ZONED DATETIME"},
      {"TIMESTAMP WITHOUT TIMEZONE", "LOCAL DATETIME"},
      {"ANY VALUE", "ANY"},
      {"ANY NODE", "NODE"},
      {"ANY RELATIONSHIP", "RELATIONSHIP"},
      {"ANY MAP", "MAP"}};
  if (in_.at_any({"PROPERTY VALUE", "ANY PROPERTY"}))
    in_.fail_unsupported("the type PROPERTY VALUE");
  const uint32_t position = in_.position();
  const auto* phrase =
      std::ranges::find_if(kPhrases, [&](const auto& known) { return in_.accept(known.first); });
  std::string name = phrase != std::end(kPhrases) ? std::string(phrase->second)
                                                  : to_ascii_upper(in_.expect_name("a type"));
  if (name == "LOCAL" || name == "ZONED" || name == "SIGNED")
    name += ' ' + to_ascii_upper(in_.expect_name("a type"));
  const std::optional<TypeSet> types = TypeSet::named(name);
  if (!types) in_.fail_there(position, fmt::format("there is no type {}", quote(name)));
  std::vector<TypeTest> tests = {{*types, name != "NOTHING"}};
  if ((*types == Type::list || name == "ANY") && in_.accept("<")) {
    (name == "ANY" ? tests : tests[0].items) = type_union();
    in_.expect(">");
  }
  const auto take_nullability = [&] {
    if (!in_.accept("NOT NULL") && !in_.accept("!")) return;
    for (TypeTest& test : tests) test.allows_null = false;
  };
  take_nullability();
  for (uint32_t depth = 0; depth < kMaxValueDepth && (in_.accept("LIST") || in_.accept("ARRAY"));
       ++depth) {
    tests = {{Type::list, true, std::move(tests)}};
    take_nullability();
  }
  return tests;
}

}  // namespace zipgraph::query
