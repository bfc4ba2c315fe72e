#include <charconv>

#include "query/expr/value_text.h"
#include "query/language/grammar.h"

namespace zipgraph::query {

using namespace syntax;

Expr Grammar::atom() {
  const uint32_t position = in_.position();
  const Token::Kind kind = in_.peek().kind;
  Expr expr;
  if (kind == Token::Kind::integer || kind == Token::Kind::real) {
    expr = number(/*is_negative=*/false);
  } else if (kind == Token::Kind::string) {
    expr = literal(RuntimeValue::string(in_.take_value()));
  } else if (in_.at("$")) {
    expr = parameter();
  } else if (in_.at("[")) {
    expr = list_atom();
  } else if (in_.at("{")) {
    expr = map_atom();
  } else if (at_pattern()) {
    expr = subquery_of(ExprKind::exists,
                       [&] { return Query{{{{position, Match{.patterns = {path_pattern()}}}}}}; });
    expr.is_pattern = true;
  } else if (in_.accept("(")) {
    expr = expression();
    in_.expect(")");
  } else {
    expr = named_atom();
  }
  expr.position = position;
  return expr;
}

Expr Grammar::named_atom() {
  using enum ExprKind;
  if (!in_.at_name()) in_.fail_expecting("an expression");
  if (in_.accept("NULL")) return this->literal({});
  if (in_.at_any({"TRUE", "FALSE"}))
    return this->literal(RuntimeValue::boolean(is_same_word(in_.take().text, "TRUE")));
  if (in_.accept("CASE")) {
    const size_t outer_pipe = std::exchange(closing_pipe_, 0);  // No condition ends before END.
    Expr cases = case_atom();
    closing_pipe_ = outer_pipe;
    return cases;
  }
  for (const auto& [phrase, kind] :
       {std::pair("EXISTS {", exists), {"COUNT {", ExprKind::count}, {"COLLECT {", collect}}) {
    if (in_.accept(phrase)) return subquery_atom(kind);
  }
  for (const auto& [phrase, kind] : {std::pair("all (", all_items),
                                     {"any (", any_item},
                                     {"none (", no_item},
                                     {"single (", single_item}}) {
    if (in_.accept(phrase)) return quantified_items(kind);
  }
  if (in_.accept("reduce (")) return reduction();
  if (in_.at_any({"shortestPath (", "allShortestPaths ("})) {
    const bool is_one = in_.at("shortestPath");
    Expr paths = shortest_paths();
    return is_one ? make(subscript, std::move(paths), this->literal(RuntimeValue::integer(0)))
                  : std::move(paths);
  }
  size_t ahead = 1;
  while (in_.at(".", ahead) && in_.at_name(ahead + 1)) ahead += 2;
  if (in_.at("(", ahead)) return function_call(dotted_name());
  Expr named = this->variable();
  return in_.at("{") ? this->map_projection(std::move(named)) : std::move(named);
}

Expr Grammar::variable() {
  const uint32_t position = in_.position();
  Expr expr = Expr::variable(in_.expect_name("a variable"));
  expr.position = position;
  return expr;
}

std::string Grammar::dotted_name() {
  std::string name = in_.expect_name("a name");
  while (in_.accept(".")) name += '.' + in_.expect_name("a name");
  return name;
}

Expr Grammar::number(bool is_negative) {
  const Token token = in_.take();
  std::string digits(token.text);
  std::erase(digits, '_');
  const int base = digits.starts_with("0x") ? 16 : digits.starts_with("0o") ? 8 : 10;
  digits.replace(0, base == 10 ? 0 : 2, is_negative ? "-" : "");
  const char* const end = digits.data() + digits.size();
  int64_t integer = 0;
  double real = 0;
  const bool is_real = token.kind == Token::Kind::real;
  const auto [stop, error] = is_real ? std::from_chars(digits.data(), end, real)
                                     : std::from_chars(digits.data(), end, integer, base);
  if (error == std::errc::result_out_of_range)
    in_.fail_there(token.position, fmt::format("this number is beyond the range of a 64-bit {}",
                                               is_real ? "float" : "integer"));
  if (error != std::errc() || stop != end)
    in_.fail_there(token.position, fmt::format("{} is not a number", quote(token.text)));
  if (!is_real && base == 10 && token.text.size() > 1 && token.text[0] == '0')
    in_.fail_there(token.position, "an integer cannot start with 0; an octal one starts with 0o");
  Expr expr = literal(is_real ? RuntimeValue::real(real) : RuntimeValue::integer(integer));
  expr.position = token.position;
  return expr;
}

Expr Grammar::parameter() {
  Expr expr = make(ExprKind::parameter);
  in_.expect("$");
  expr.name = in_.peek().kind == Token::Kind::integer ? in_.take_name()
                                                      : in_.expect_name("a parameter's name");
  return expr;
}

std::vector<Expr> Grammar::expressions_until(std::string_view closer) {
  std::vector<Expr> all;
  for (bool has_more = !in_.at(closer); has_more; has_more = in_.accept(","))
    all.push_back(expression());
  in_.expect(closer);
  return all;
}

// What starts with `x IN list` is a comprehension, unless a comma or an operator follows that.
Expr Grammar::list_atom() {
  in_.expect("[");
  if (at_pattern_comprehension()) return pattern_comprehension();
  if (!in_.at_name() || !in_.at("IN", 1)) return make_of(ExprKind::list, expressions_until("]"));
  Expr first = expression();
  if (first.kind == ExprKind::in && first.operands[0].kind == ExprKind::variable && !in_.at(","))
    return list_comprehension(std::move(first.operands[0]), std::move(first.operands[1]));
  std::vector<Expr> items;
  items.push_back(std::move(first));
  while (in_.accept(",")) items.push_back(expression());
  in_.expect("]");
  return make_of(ExprKind::list, std::move(items));
}

bool Grammar::at_list_end(size_t ahead) const {
  return in_.at("]", ahead) || in_.peek(ahead).kind == Token::Kind::end;
}

// In a plain list, a `|` can only come after the start of a test of labels or types.
bool Grammar::at_pattern_comprehension() const {
  if (in_.at("IN", 1)) return false;
  for (size_t ahead = 0; !at_list_end(ahead); ahead = in_.past(ahead)) {
    if (in_.at_any({",", ":", "::", "IS"}, ahead)) return false;
    if (in_.at("|", ahead)) return true;
    if (ahead != 0 && in_.at("WHERE", ahead) && !in_.at(".", ahead - 1)) return true;
  }
  return false;
}

// Whether what comes there can start an expression, but cannot be a label or a type.
bool Grammar::at_evident_expression(size_t ahead) const {
  if (!in_.at_name(ahead)) return !in_.at_any({":", "!", "%", "(", "$"}, ahead);
  if (in_.at_any({"CASE", "NOT"}, ahead))
    return !in_.at_any({"|", "&", "AND", "OR", "XOR"}, ahead + 1);
  return in_.at_any({".", "(", "[", "{", ":", "::", "IS", "IN"}, ahead + 1);
}

// In `WHERE x:A|B | x:C|D` any `|` might end the condition. A test of labels or types stops at the
// first that an expression evidently follows, or else at the last.
std::optional<Expr> Grammar::comprehension_condition() {
  size_t pipe = 0;
  for (size_t ahead = 0; !at_list_end(ahead); ahead = in_.past(ahead)) {
    if (!in_.at("|", ahead)) continue;
    pipe = in_.index() + ahead;
    if (at_evident_expression(ahead + 1)) break;
  }
  const size_t outer_pipe = std::exchange(closing_pipe_, pipe);
  std::optional<Expr> condition = where();
  closing_pipe_ = outer_pipe;
  return condition;
}

Expr Grammar::list_comprehension(Expr item, Expr list) {
  Expr condition = comprehension_condition().value_or(literal(RuntimeValue::boolean(true)));
  Expr result = in_.accept("|") ? expression() : item;
  Expr expr =
      make(ExprKind::comprehension, std::move(list), std::move(condition), std::move(result));
  expr.locals = {{item.name}};
  in_.expect("]");
  return expr;
}

Expr Grammar::pattern_comprehension() {
  Expr list = subquery_of(ExprKind::collect, [&] {
    const uint32_t position = in_.position();
    Match match{.patterns = {path_pattern()}, .where = comprehension_condition()};
    in_.expect("|");
    Projection result{.is_return = true, .items = {{expression()}}};
    return Query{{{{position, std::move(match)}, {position, std::move(result)}}}};
  });
  in_.expect("]");
  return list;
}

// Reads shortestPath() or allShortestPaths() as a function, and returns the list of the paths.
Expr Grammar::shortest_paths() {
  return subquery_of(ExprKind::collect, [&] {
    const uint32_t position = in_.position();
    Match match{.patterns = {path_pattern()}};
    match.patterns[0].variable = hidden_name();
    Projection result{.is_return = true, .items = {{Expr::variable(match.patterns[0].variable)}}};
    return Query{{{{position, std::move(match)}, {position, std::move(result)}}}};
  });
}

Expr Grammar::quantified_items(ExprKind kind) {
  const std::string name = in_.expect_name("a variable");
  in_.expect("IN");
  Expr list = expression();
  in_.expect("WHERE");
  Expr expr = make(kind, std::move(list), expression());
  expr.locals = {{name}};
  in_.expect(")");
  return expr;
}

Expr Grammar::reduction() {
  const std::string so_far = in_.expect_name("a variable");
  in_.expect("=");
  Expr first = expression();
  in_.expect(",");
  const std::string item = in_.expect_name("a variable");
  in_.expect("IN");
  Expr list = expression();
  in_.expect("|");
  Expr expr = make(ExprKind::reduce, std::move(list), std::move(first), expression());
  expr.locals = {{item}, {so_far}};
  in_.expect(")");
  return expr;
}

Expr Grammar::map_atom() {
  in_.expect("{");
  std::vector<std::string> keys;
  std::vector<Expr> values;
  for (bool has_more = !in_.at("}"); has_more; has_more = in_.accept(",")) {
    keys.push_back(in_.expect_name("a key"));
    in_.expect(":");
    values.push_back(expression());
  }
  in_.expect("}");
  Expr map = make_of(ExprKind::map, std::move(values));
  map.keys = std::move(keys);
  return map;
}

Expr Grammar::map_projection(Expr owner) {
  in_.expect("{");
  std::vector<std::string> keys;
  std::vector<Expr> operands = {std::move(owner)};
  bool has_all_keys = false;
  for (bool has_more = !in_.at("}"); has_more; has_more = in_.accept(",")) {
    if (in_.accept(". *")) {
      has_all_keys = true;
    } else if (in_.accept(".")) {
      operands.push_back(make(ExprKind::property, operands[0]));
      operands.back().name = keys.emplace_back(in_.expect_name("a property key"));
    } else {
      Expr named = variable();
      keys.push_back(named.name);
      operands.push_back(in_.accept(":") ? expression() : std::move(named));
    }
  }
  in_.expect("}");
  Expr projection = make_of(ExprKind::map_projection, std::move(operands));
  projection.keys = std::move(keys);
  projection.has_all_keys = has_all_keys;
  return projection;
}

Expr Grammar::case_atom() {
  const auto alternatives = [&](const std::function<Expr()>& condition) {
    std::vector<Expr> operands;
    in_.expect("WHEN");
    do {
      operands.push_back(condition());
      in_.expect("THEN");
      operands.push_back(expression());
    } while (in_.accept("WHEN"));
    operands.push_back(in_.accept("ELSE") ? expression() : literal({}));
    in_.expect("END");
    return make_of(ExprKind::choice, std::move(operands));
  };
  if (in_.at("WHEN")) return alternatives([&] { return expression(); });
  return with_value(expression(), [&](const Expr& subject) {
    return alternatives([&] { return case_condition(subject); });
  });
}

// After WHEN come values, or the right halves of tests such as `> 5` and `IS NULL`.
Expr Grammar::case_condition(const Expr& subject) {
  std::vector<Expr> tests;
  do {
    Expr copy = subject;
    if (std::optional<Expr> test = test_of(copy)) {
      tests.push_back(std::move(*test));
      continue;
    }
    const Comparison comparison = comparison_operator().value_or(Comparison::equal);
    tests.push_back(make(ExprKind::comparison, subject, expression()));
    tests.back().comparison = comparison;
  } while (in_.accept(","));
  return tests.size() == 1 ? std::move(tests[0]) : make_of(ExprKind::any_of, std::move(tests));
}

Expr Grammar::subquery_atom(ExprKind kind) {
  Expr expr = subquery_of(kind, [&] {
    const uint32_t position = in_.position();
    const bool is_query = (at_clause() || in_.at("USE")) && !in_.at("=", 1);
    return is_query ? query() : Query{{{{position, match(/*is_optional=*/false)}}}};
  });
  in_.expect("}");
  return expr;
}

// The depth of the expressions inside counts towards that of the expressions around it.
Expr Grammar::subquery_of(ExprKind kind, const std::function<Query()>& read_query) {
  const uint32_t position = in_.position();
  const uint32_t outer_depth = std::exchange(deepest_, 0);
  auto parsed = std::make_shared<ParsedSubquery>();
  parsed->query = read_query();
  if (!shared_text_) {
    memory_.grow(in_.text().size());
    shared_text_ = std::make_shared<const std::string>(in_.text());
  }
  parsed->statement_text = shared_text_;
  parsed->text = std::string_view(*shared_text_).substr(position, in_.text_since(position).size());
  const uint32_t depth = deepest_ + 1;
  Expr expr = make(kind);
  expr.depth = depth;
  expr.subquery = std::move(parsed);
  deepest_ = std::max(outer_depth, depth);
  return expr;
}

Expr Grammar::function_call(std::string name) {
  in_.expect("(");
  if (is_same_word(name, "exists")) {
    Expr pattern = expression();
    if (!pattern.is_pattern)
      in_.fail_there(pattern.position,
                     "exists() takes a pattern; for a property, write IS NOT NULL");
    in_.expect(")");
    pattern.is_pattern = false;
    return pattern;
  }
  if (is_same_word(name, "trim")) return trim_call();
  const bool is_distinct = in_.accept("DISTINCT");
  if (in_.at("ALL") && in_.at_name(1) && !is_distinct) in_.take();
  std::vector<Expr> arguments;
  if (is_same_word(name, "normalize")) {
    arguments.push_back(expression());
    if (in_.accept(","))
      arguments.push_back(in_.at_name() ? literal(RuntimeValue::string(in_.take_value()))
                                        : expression());
    in_.expect(")");
  } else if (is_same_word(name, "count") && in_.at(")")) {
    in_.fail_expecting("an expression or *");
  } else if (is_distinct || !is_same_word(name, "count") || !in_.accept("* )")) {
    arguments = expressions_until(")");
  }
  Expr call = make_of(ExprKind::call, std::move(arguments));
  call.name = std::move(name);
  call.is_distinct = is_distinct;
  return call;
}

// Reads the rest of trim(text), or of trim(LEADING 'x' FROM text) and its like.
Expr Grammar::trim_call() {
  const bool has_side =
      in_.at_any({"LEADING", "TRAILING", "BOTH"}) && !in_.at_any({")", ",", "."}, 1);
  const std::string name = !has_side || in_.at("BOTH") ? "trim"
                           : in_.at("LEADING")         ? "ltrim"
                                                       : "rtrim";
  if (has_side) in_.take();
  std::vector<Expr> arguments;
  if (!in_.at("FROM") || in_.at(")", 1)) arguments.push_back(expression());
  if (in_.accept("FROM")) arguments.insert(arguments.begin(), expression());
  if (in_.accept(",")) arguments.push_back(expression());
  in_.expect(")");
  Expr call = make_of(ExprKind::call, std::move(arguments));
  call.name = name;
  return call;
}

}  // namespace zipgraph::query
