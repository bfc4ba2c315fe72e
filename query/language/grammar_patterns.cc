#include "query/language/grammar.h"

namespace zipgraph::query {

using namespace syntax;

std::vector<PathPattern> Grammar::patterns() {
  std::vector<PathPattern> all;
  do {
    all.push_back(path_pattern());
  } while (in_.accept(","));
  return all;
}

PathPattern Grammar::path_pattern() {
  const Nesting nesting(*this);
  PathPattern path{in_.position()};
  if (in_.at_name() && in_.at("=", 1)) {
    path.variable = in_.expect_name("a variable");
    in_.take();
  }
  if (in_.at_any({"shortestPath (", "allShortestPaths ("})) {
    path.selector = {.counts_lengths = in_.at("allShortestPaths"), .is_function = true};
    in_.take();
    in_.take();
    path_body(path);
    if (path.links.size() != 1)
      in_.fail_there(path.position, "a shortest path needs a pattern of exactly one relationship");
    in_.expect(")");
    return path;
  }
  path.selector = path_selector();
  path_body(path);
  return path;
}

// ANY is met by the shortest paths too.
std::optional<PathSelector> Grammar::path_selector() {
  std::optional<PathSelector> selector;
  if (in_.accept("ALL SHORTEST")) {
    selector = {.counts_lengths = true};
  } else if (in_.accept("ANY SHORTEST") || in_.accept("ANY") || in_.accept("SHORTEST")) {
    selector = {in_.peek().kind == Token::Kind::integer ? count() : 1};
    if (selector->count == 0) in_.fail_here("the number of paths must be positive");
  } else if (!in_.accept("ALL")) {
    return selector;
  }
  if (in_.at_any({"PATH", "PATHS"})) in_.take();
  if (selector && (in_.accept("GROUP") || in_.accept("GROUPS"))) selector->counts_lengths = true;
  return selector;
}

// Where a repeated path has no node beside it, a hidden one is put there.
void Grammar::path_body(PathPattern& path) {
  do {
    const bool needs_node = path.nodes.size() == path.links.size();
    if (!in_.at("( (") && !(in_.at("(") && in_.at_name(1) && in_.at("=", 2))) {
      if (!needs_node) in_.fail_here("two nodes need a relationship between them");
      in_.expect("(");
      path.nodes.push_back(element(")"));
      if (!in_.at_any({"-", "< -"})) continue;
      path.links.push_back(edge_link());
      if (!in_.at("(")) in_.fail_expecting("a node in parentheses");
      continue;
    }
    Link link;
    link.repeated.push_back(bracketed_path());
    PathPattern& inner = link.repeated[0];
    if (!quantifier(link)) {
      if (!path.nodes.empty() || in_.at_any({"(", "-", "< -"}))
        in_.fail_unsupported(
            "a path in parentheses that is only a part of a pattern, and is not repeated,");
      (path.variable.empty() ? path.variable : path.inner_variable) = std::move(inner.variable);
      path.nodes = std::move(inner.nodes);
      path.links = std::move(inner.links);
      path.where = std::move(inner.where);
      return;
    }
    if (inner.links.empty() || !inner.variable.empty())
      in_.fail_there(inner.position,
                     "a repeated path needs a relationship, and cannot have a name");
    if (needs_node) path.nodes.push_back(hidden_element());
    path.links.push_back(std::move(link));
  } while (in_.at("("));
  if (path.nodes.size() == path.links.size()) path.nodes.push_back(hidden_element());
}

PathPattern Grammar::bracketed_path() {
  in_.expect("(");
  PathPattern path = path_pattern();
  if (path.selector)
    in_.fail_there(path.position, "a path in parentheses cannot select shortest paths");
  if (!path.where) path.where = where();
  in_.expect(")");
  return path;
}

Element Grammar::hidden_element() { return {in_.position(), hidden_name()}; }

// Reads up to and including `closer`. An edge's `*` is recorded in `link`.
Element Grammar::element(std::string_view closer, Link* link) {
  Element element{in_.position()};
  const bool is_keyword = (in_.at("WHERE") && !in_.at_any({closer, ":", "{", "*"}, 1)) ||
                          (in_.at("IS") && in_.at_name(1));
  element.variable = in_.at_name() && !is_keyword ? in_.expect_name("a variable") : hidden_name();
  if (in_.accept(":") || in_.accept("IS")) {
    Expr subject = Expr::variable(element.variable);
    subject.position = element.position;
    element.labels = labels(subject);
  }
  if (link != nullptr && in_.accept("*")) {
    const bool has_least = in_.peek().kind == Token::Kind::integer;
    link->least = has_least ? count() : 1;
    link->most = has_least && !in_.at("..") ? link->least : kNone;
    if (in_.accept("..") && in_.peek().kind == Token::Kind::integer) link->most = count();
    link->repeated.resize(1);
  }
  if (in_.at("{")) element.properties = map_atom();
  if (in_.at("$") && !element.properties) element.properties = parameter();
  element.where = where();
  in_.expect(closer);
  return element;
}

// An edge of variable length becomes a repeated path of that one edge.
Link Grammar::edge_link() {
  Link link;
  const bool points_left = in_.accept("<");
  in_.expect("-");
  Element edge = in_.accept("[") ? element("]", &link) : hidden_element();
  in_.expect("-");
  const bool points_right = in_.accept(">");
  const Direction direction = points_left == points_right ? Direction::both
                              : points_right              ? Direction::out
                                                          : Direction::in;
  if (link.repeated.empty() && !quantifier(link)) return {std::move(edge), direction};
  link.edge.position = edge.position;
  link.repeated = {{.position = edge.position,
                    .nodes = {hidden_element(), hidden_element()},
                    .links = {{std::move(edge), direction}}}};
  return link;
}

bool Grammar::quantifier(Link& link) {
  if (in_.at_any({"+", "*"})) {
    link.least = in_.take().text == "+" ? 1 : 0;
    link.most = kNone;
    return true;
  }
  if (!in_.accept("{")) return false;
  link.least = link.most = in_.at(",") ? 0 : count();
  if (in_.accept(",")) link.most = in_.at("}") ? kNone : count();
  if (link.most < link.least || link.most == 0)
    in_.fail_here("the upper bound must be positive, and no less than the lower");
  in_.expect("}");
  return true;
}

uint64_t Grammar::count() {
  if (in_.peek().kind != Token::Kind::integer) in_.fail_expecting("an integer");
  return number(/*is_negative=*/false).value.as_integer();
}

// Tells a pattern from an expression in parentheses, by its first node and the arrow after that.
bool Grammar::at_pattern() const {
  if (!in_.at("(")) return false;
  const size_t inside = in_.at_name(1) ? 2 : 1;
  if (!in_.at_any({")", ":", "{", "WHERE", "IS"}, inside)) return false;
  size_t next = in_.past(0);
  if (in_.at("<", next)) ++next;
  if (!in_.at("-", next++)) return false;
  if (in_.at("[", next)) next = in_.past(next);
  return in_.at("-", next) && in_.at_any({"(", ">", "+", "*", "{"}, next + 1);
}

Expr Grammar::labels(const Expr& subject) {
  std::vector<Expr> all;
  in_.accept(":");
  do {
    all.push_back(label_alternatives(subject));
  } while (in_.accept(":"));
  return all.size() == 1 ? std::move(all[0]) : make_of(ExprKind::all_of, std::move(all));
}

Expr Grammar::label_alternatives(const Expr& subject) {
  std::vector<Expr> alternatives;
  do {
    if (!alternatives.empty()) in_.accept(":");
    std::vector<Expr> factors;
    do {
      factors.push_back(label_factor(subject));
    } while (in_.accept("&"));
    alternatives.push_back(factors.size() == 1 ? std::move(factors[0])
                                               : make_of(ExprKind::all_of, std::move(factors)));
  } while (in_.index() != closing_pipe_ && in_.accept("|"));
  return alternatives.size() == 1 ? std::move(alternatives[0])
                                  : make_of(ExprKind::any_of, std::move(alternatives));
}

Expr Grammar::label_factor(const Expr& subject) {
  const Nesting nesting(*this);
  if (in_.accept("!")) return make(ExprKind::negation, label_factor(subject));
  if (in_.accept("%")) return make(ExprKind::has_label, subject);
  if (in_.accept("(")) {
    Expr inner = label_alternatives(subject);
    in_.expect(")");
    return inner;
  }
  if (!in_.at("$ any (")) return make(ExprKind::has_label, subject, label_name());
  const std::string name = hidden_name();
  Expr names = make(ExprKind::arithmetic, make(ExprKind::list), label_name());
  Expr test = make(ExprKind::any_item, std::move(names),
                   make(ExprKind::has_label, subject, Expr::variable(name)));
  test.locals = {{name}};
  return test;
}

Expr Grammar::label_name() {
  if (in_.at("``")) in_.fail_here("a label or a type cannot be empty");
  if (!in_.accept("$")) return literal(RuntimeValue::string(in_.expect_name("a label or a type")));
  if (in_.at_any({"all", "any"})) in_.take();
  in_.expect("(");
  Expr names = expression();
  in_.expect(")");
  return names;
}

}  // namespace zipgraph::query
