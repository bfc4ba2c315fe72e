#include "query/expr/value_text.h"
#include "query/language/grammar.h"

namespace zipgraph::query {

using namespace syntax;

namespace {

// A constraint or an index covers a whole label or type, so its pattern can ask for nothing else.
bool has_only_labels_of(const Element& subject, const PathPattern& pattern) {
  const auto is_plain = [&](const Element& element) {
    return !element.properties && !element.where && (&element == &subject || !element.labels);
  };
  return pattern.links.size() <= 1 && pattern.variable.empty() && !pattern.selector &&
         !pattern.where && is_plain(subject) && std::ranges::all_of(pattern.nodes, is_plain);
}

}  // namespace

// Returns nothing, and takes no token, unless the statement is a command.
std::optional<Clauses> Grammar::command() {
  using enum Constraint::Kind;
  const uint32_t position = in_.position();
  const auto only = [&](SchemaChange change) { return Clauses{{position, std::move(change)}}; };
  if (in_.accept("SHOW")) return show();
  if (in_.accept("TERMINATE TRANSACTION") || in_.accept("TERMINATE TRANSACTIONS")) {
    std::vector<Expr> ids;
    do {
      ids.push_back(expression());
    } while (in_.accept(","));
    return with_yield({.name = "TERMINATE TRANSACTIONS", .arguments = std::move(ids)},
                      std::nullopt);
  }
  if (in_.at_any({"DROP CONSTRAINT", "DROP INDEX"})) {
    in_.take();
    SchemaChange change{
        .drops = true,
        .rule = {.kind = is_same_word(in_.take().text, "INDEX") ? range_index : unique}};
    change.name = rule_name();
    change.is_conditional = in_.accept("IF EXISTS");
    return only(std::move(change));
  }
  const bool creates_rule = in_.at("CREATE") && in_.at_name(1) && !in_.at("=", 2);
  if (!creates_rule && !in_.at_any({"DROP", "ALTER", "GRANT", "DENY", "REVOKE", "RENAME", "START",
                                    "STOP", "USING PERIODIC"}))
    return std::nullopt;
  for (const auto& [phrase, kind] : {std::pair("CREATE CONSTRAINT", unique),
                                     {"CREATE INDEX", range_index},
                                     {"CREATE RANGE INDEX", range_index},
                                     {"CREATE TEXT INDEX", text_index},
                                     {"CREATE POINT INDEX", point_index}}) {
    if (in_.accept(phrase)) return only(create_rule(kind));
  }
  in_.fail_unsupported(to_ascii_upper(fmt::format("{} {}{}", in_.peek().text, in_.peek(1).text,
                                                  in_.at("INDEX", 2) ? " INDEX" : "")));
}

Expr Grammar::rule_name() {
  return in_.at("$") ? parameter() : literal(RuntimeValue::string(in_.expect_name("a name")));
}

SchemaChange Grammar::create_rule(Constraint::Kind kind) {
  SchemaChange change{.rule = {.kind = kind}};
  if (in_.at_any({"ON (", "ON :"}))
    in_.fail_here("this form was replaced: write FOR (n:Label), and then REQUIRE or ON");
  if (!in_.at_any({"IF NOT", "FOR ("})) change.name = rule_name();
  change.is_conditional = in_.accept("IF NOT EXISTS");
  in_.expect("FOR");
  const PathPattern pattern = path_pattern();
  change.rule.of_edges = !pattern.links.empty();
  const Element& element = change.rule.of_edges ? pattern.links[0].edge : pattern.nodes[0];
  const std::string* label = element.labels ? literal_label(*element.labels) : nullptr;
  if (label == nullptr || !has_only_labels_of(element, pattern))
    in_.fail_there(pattern.position, "expected a pattern like (n:Label) or ()-[r:TYPE]-()");
  change.rule.label = *label;
  in_.expect(change.rule.is_index() ? "ON" : "REQUIRE");
  rule_keys(element.variable, change.rule);
  if (!change.rule.is_index()) {
    if (in_.at_any({"::", "IS ::", "IS TYPED"}))
      in_.fail_unsupported("a constraint on a property's type");
    in_.expect("IS");
    if (in_.at_any({"NODE", "REL", "RELATIONSHIP"})) in_.take();
    if (in_.at("KEY"))
      in_.fail_unsupported("a key constraint, as opposed to one of uniqueness beside IS NOT NULL,");
    if (in_.accept("NOT NULL")) {
      change.rule.kind = Constraint::Kind::not_null;
    } else {
      in_.expect("UNIQUE");
    }
  }
  if (in_.accept("OPTIONS")) atom();  // They tune structures that zipgraph does not have.
  return change;
}

void Grammar::rule_keys(const std::string& variable, Constraint& rule) {
  const bool is_bracketed = in_.accept("(");
  do {
    const Expr owner = this->variable();
    if (owner.name != variable)
      in_.fail_there(owner.position, "expected the variable of the pattern");
    in_.expect(".");
    rule.keys.push_back(in_.expect_name("a property key"));
  } while (is_bracketed && in_.accept(","));
  if (is_bracketed) in_.expect(")");
}

Clauses Grammar::show() {
  constexpr std::pair<std::string_view, std::string_view> kSubjects[] = {
      {"CONSTRAINT", "CONSTRAINTS"}, {"INDEX", "INDEXES"},      {"PROCEDURE", "PROCEDURES"},
      {"FUNCTION", "FUNCTIONS"},     {"DATABASE", "DATABASES"}, {"TRANSACTION", "TRANSACTIONS"}};
  std::vector<Expr> words;  // They narrow the list, as in SHOW UNIQUE CONSTRAINTS.
  while (in_.at_any(
      {"ALL",       "NODE",  "REL",  "RELATIONSHIP", "PROPERTY", "UNIQUE",  "UNIQUENESS", "EXIST",
       "EXISTENCE", "KEY",   "TYPE", "RANGE",        "TEXT",     "POINT",   "FULLTEXT",   "VECTOR",
       "LOOKUP",    "BUILT", "IN",   "USER DEFINED", "DEFINED",  "DEFAULT", "HOME"})) {
    words.push_back(literal(RuntimeValue::string(to_ascii_upper(in_.take().text))));
  }
  for (const auto& [singular, plural] : kSubjects) {
    if (!in_.accept(singular) && !in_.accept(plural)) continue;
    if (in_.accept("EXECUTABLE")) in_.accept("BY CURRENT USER");
    std::optional<Expr> filter;
    if (!in_.at_any({"YIELD", "WHERE", ";"}) && in_.peek().kind != Token::Kind::end) {
      if (singular == "DATABASE") {
        filter = make(ExprKind::in, rule_name(),
                      make(ExprKind::list, literal(RuntimeValue::string("neo4j")),
                           literal(RuntimeValue::string("zipgraph"))));
      } else if (singular == "TRANSACTION") {
        Expr ids = make(ExprKind::list);
        do {
          ids = make(ExprKind::arithmetic, std::move(ids), expression());
        } while (in_.accept(","));
        filter = make(ExprKind::in, Expr::variable("transactionId"), std::move(ids));
      }
    }
    return with_yield({.name = fmt::format("SHOW {}", plural),
                       .arguments = std::vector{make_of(ExprKind::list, std::move(words))}},
                      std::move(filter));
  }
  in_.fail_unsupported("SHOW " + to_ascii_upper(in_.peek().text));
}

// YIELD acts like WITH, and a RETURN of all its columns is implied.
Clauses Grammar::with_yield(CallProcedure call, std::optional<Expr> filter) {
  const uint32_t position = in_.position();
  const bool has_yield = in_.accept("YIELD");
  call.yields = has_yield ? CallProcedure::Yields::all : CallProcedure::Yields::usual;
  call.where = std::move(filter);
  call.is_command = true;
  Projection yielded =
      has_yield ? projection(/*is_return=*/false) : Projection{.has_star = true, .where = where()};
  Projection returned = has_yield && in_.accept("RETURN")
                            ? projection(/*is_return=*/true)
                            : Projection{.is_return = true, .has_star = true};
  yielded.sorts_star = returned.sorts_star = false;
  return {
      {position, std::move(call)}, {position, std::move(yielded)}, {position, std::move(returned)}};
}

}  // namespace zipgraph::query
