#include "query/expr/value_text.h"
#include "query/language/grammar.h"

namespace zipgraph::query {

using namespace syntax;

Grammar::Nesting::Nesting(Grammar& grammar) : grammar_(grammar) {
  constexpr uint32_t kMaxNesting = 100;
  if (grammar.nesting_ == kMaxNesting)
    grammar.in_.fail_here(fmt::format("a statement nests at most {} deep", kMaxNesting));
  ++grammar.nesting_;
}

Statement Grammar::statement() {
  Statement statement;
  while (in_.at_any({"EXPLAIN", "PROFILE", "CYPHER"})) {
    if (!in_.accept("CYPHER")) {
      statement.mode = is_same_word(in_.take().text, "EXPLAIN") ? Mode::explain : Mode::profile;
      continue;
    }
    if (in_.peek().kind == Token::Kind::integer || in_.peek().kind == Token::Kind::real) in_.take();
    while (in_.at_name() && in_.at("=", 1)) {  // Options of other planners mean nothing here.
      for (int i = 0; i < 3; ++i) in_.take();
    }
  }
  skip_use();
  std::optional<Clauses> of_command = command();
  statement.query = of_command ? Query{{std::move(*of_command)}} : query();
  if (in_.accept(";") && in_.peek().kind != Token::Kind::end)
    in_.fail_here("send one statement at a time");
  if (in_.peek().kind != Token::Kind::end)
    in_.fail_expecting("another clause or the end of the statement");
  return statement;
}

void Grammar::skip_use() {
  if (!in_.accept("USE")) return;
  in_.accept("GRAPH");
  const std::string name = dotted_name();
  if (!is_database_name(name)) refuse_database(name);
}

Query Grammar::query() {
  const Nesting nesting(*this);
  Query query;
  query.parts.push_back(clauses());
  while (in_.at("UNION")) {
    const bool is_distinct = !in_.at("UNION ALL");
    if (query.parts.size() > 1 && is_distinct != query.is_distinct)
      in_.fail_here("UNION and UNION ALL cannot be mixed");
    query.is_distinct = is_distinct;
    in_.take();
    in_.accept(is_distinct ? "DISTINCT" : "ALL");
    query.parts.push_back(clauses());
  }
  return query;
}

bool Grammar::at_clause() const {
  return in_.at_any({"MATCH", "OPTIONAL", "UNWIND", "WITH",     "RETURN", "CREATE",   "INSERT",
                     "MERGE", "SET",      "REMOVE", "DELETE",   "DETACH", "NODETACH", "FOREACH",
                     "CALL",  "LOAD CSV", "FINISH", "ORDER BY", "SKIP",   "OFFSET",   "LIMIT"});
}

Clauses Grammar::clauses() {
  skip_use();
  Clauses all;
  do {
    all.push_back(clause());
  } while (at_clause());
  return all;
}

syntax::Clause Grammar::clause() {
  const uint32_t position = in_.position();
  const bool is_optional = in_.accept("OPTIONAL");
  if (in_.accept("MATCH")) return {position, match(is_optional)};
  if (in_.accept("CALL")) {
    if (in_.at_any({"{", "("})) return {position, call_subquery(is_optional)};
    return {position, call_procedure(is_optional)};
  }
  if (is_optional) in_.fail_expecting("MATCH or CALL");
  if (in_.accept("UNWIND")) {
    Expr list = expression();
    in_.expect("AS");
    return {position, Unwind{std::move(list), in_.expect_name("a variable")}};
  }
  if (in_.accept("WITH")) return {position, projection(/*is_return=*/false)};
  if (in_.accept("RETURN")) return {position, projection(/*is_return=*/true)};
  if (in_.accept("CREATE") || in_.accept("INSERT")) return {position, Create{patterns()}};
  if (in_.accept("MERGE")) return {position, merge()};
  if (in_.accept("SET")) return {position, set_items(/*removes=*/false)};
  if (in_.accept("REMOVE")) return {position, set_items(/*removes=*/true)};
  if (in_.accept("FOREACH")) return {position, foreach ()};
  if (in_.accept("LOAD CSV")) return {position, load_csv()};
  if (in_.accept("FINISH")) return {position, Finish()};
  if (in_.at_any({"ORDER BY", "SKIP", "OFFSET", "LIMIT"})) {
    Projection all{.has_star = true};
    order_and_slice(all);
    return {position, std::move(all)};
  }
  Delete deletion{in_.accept("DETACH DELETE")};
  if (!deletion.detaches && !in_.accept("DELETE") && !in_.accept("NODETACH DELETE"))
    in_.fail_expecting("a clause such as MATCH, CREATE or RETURN");
  do {
    deletion.targets.push_back(expression());
  } while (in_.accept(","));
  return {position, std::move(deletion)};
}

Match Grammar::match(bool is_optional) {
  if (in_.at("REPEATABLE") && !in_.at("=", 1)) in_.fail_unsupported("REPEATABLE ELEMENTS");
  in_.accept("DIFFERENT RELATIONSHIPS");
  Match match{is_optional, patterns()};
  skip_hints();
  match.where = where();
  return match;
}

void Grammar::skip_hints() {
  while (in_.accept("USING")) {
    if (in_.accept("JOIN ON")) {
      do {
        variable();
      } while (in_.accept(","));
      continue;
    }
    const bool is_scan = in_.accept("SCAN");
    if (!is_scan) {
      if (in_.at_any({"RANGE", "TEXT", "POINT"})) in_.take();
      in_.expect("INDEX");
      if (!in_.at(":", 1)) in_.expect("SEEK");
    }
    labels(variable());
    if (is_scan) continue;
    in_.expect("(");
    expressions_until(")");
  }
}

std::optional<Expr> Grammar::where() {
  return in_.accept("WHERE") ? std::optional(expression()) : std::nullopt;
}

Projection Grammar::projection(bool is_return) {
  Projection projection{
      .is_return = is_return, .is_distinct = in_.accept("DISTINCT"), .has_star = in_.accept("*")};
  for (bool has_more = !projection.has_star || in_.accept(","); has_more;
       has_more = in_.accept(",")) {
    const uint32_t start = in_.position();
    Projection::Item& item = projection.items.emplace_back(Projection::Item{expression()});
    const std::string_view written = in_.text_since(start);
    const bool has_alias = in_.accept("AS");
    item.has_name = has_alias || item.value.kind == ExprKind::variable;
    if (item.has_name) {
      item.name = has_alias ? in_.expect_name("a name") : item.value.name;
    } else {
      constexpr uint64_t kCopies = 4;  // The binder copies a column's name into scopes and slots.
      memory_.grow(kCopies * written.size());
      item.name = written;
    }
  }
  order_and_slice(projection);
  if (!is_return) projection.where = where();
  return projection;
}

void Grammar::order_and_slice(Projection& projection) {
  const bool is_ordered = in_.accept("ORDER");
  if (is_ordered) in_.expect("BY");
  for (bool has_more = is_ordered; has_more; has_more = in_.accept(",")) {
    Expr value = expression();
    projection.order.push_back({std::move(value), in_.at_any({"DESC", "DESCENDING"})});
    if (in_.at_any({"ASC", "ASCENDING", "DESC", "DESCENDING"})) in_.take();
  }
  if (in_.accept("SKIP") || in_.accept("OFFSET")) projection.skip = expression();
  if (in_.accept("LIMIT")) projection.limit = expression();
}

Set Grammar::set_items(bool removes) {
  Set set;
  do {
    set.items.push_back(set_item(removes));
  } while (in_.accept(","));
  return set;
}

SetItem Grammar::set_item(bool removes) {
  Expr target = postfixed(/*takes_labels=*/false);
  if (target.kind == ExprKind::property || target.kind == ExprKind::subscript) {
    Expr key = target.kind == ExprKind::property ? literal(RuntimeValue::string(target.name))
                                                 : std::move(target.operands[1]);
    if (!removes) in_.expect("=");
    return {SetItem::Kind::set_property, std::move(target.operands[0]), std::move(key),
            removes ? literal({}) : expression()};
  }
  if (target.kind != ExprKind::variable)
    in_.fail_there(target.position, "expected a property or a variable");
  if (in_.accept(":") || in_.accept("IS")) {
    std::vector<Expr> names;
    do {
      names.push_back(label_name());
    } while (in_.accept(":") || in_.accept("&"));
    return {removes ? SetItem::Kind::remove_labels : SetItem::Kind::add_labels,
            std::move(target),
            {},
            make_of(ExprKind::list, std::move(names))};
  }
  if (removes) in_.fail_expecting("a property or a label");
  const bool merges = in_.accept("+=");
  if (!merges) in_.expect("=");
  return {merges ? SetItem::Kind::merge_properties : SetItem::Kind::replace_properties,
          std::move(target),
          {},
          expression()};
}

Merge Grammar::merge() {
  Merge merge{path_pattern()};
  while (in_.accept("ON")) {
    const bool is_on_create = in_.accept("CREATE");
    in_.expect(is_on_create ? "SET" : "MATCH SET");
    std::ranges::move(set_items(/*removes=*/false).items,
                      std::back_inserter((is_on_create ? merge.on_create : merge.on_match).items));
  }
  return merge;
}

Foreach Grammar::foreach () {
  const Nesting nesting(*this);
  in_.expect("(");
  Foreach loop;
  loop.items.variable = in_.expect_name("a variable");
  in_.expect("IN");
  loop.items.list = expression();
  in_.expect("|");
  loop.body = clauses();
  in_.expect(")");
  return loop;
}

CallSubquery Grammar::call_subquery(bool is_optional) {
  CallSubquery call{is_optional};
  if (in_.accept("(")) {
    call.imports.emplace();
    call.imports_all = in_.accept("*");
    for (bool has_more = !in_.at(")"); has_more; has_more = in_.accept(","))
      call.imports->push_back(variable());
    in_.expect(")");
  }
  in_.expect("{");
  call.query = query();
  in_.expect("}");
  if (in_.accept("IN")) call.in_transactions = in_transactions();
  return call;
}

// Concurrency is a permission, so the transactions still run in turn.
CallSubquery::InTransactions Grammar::in_transactions() {
  if (!in_.at_any({"TRANSACTIONS", "CONCURRENT"})) expression();
  in_.accept("CONCURRENT");
  in_.expect("TRANSACTIONS");
  CallSubquery::InTransactions options;
  while (true) {
    if (in_.accept("OF")) {
      options.rows = expression();
      if (!in_.accept("ROW")) in_.expect("ROWS");
    } else if (in_.accept("ON ERROR CONTINUE")) {
      options.on_error = CallSubquery::OnError::skip;
    } else if (in_.accept("ON ERROR BREAK")) {
      options.on_error = CallSubquery::OnError::stop;
    } else if (in_.accept("REPORT STATUS AS")) {
      options.status_variable = in_.expect_name("a variable");
    } else if (in_.at("ON ERROR RETRY")) {
      in_.fail_unsupported("ON ERROR RETRY");
    } else if (!in_.accept("ON ERROR FAIL")) {
      return options;
    }
  }
}

CallProcedure Grammar::call_procedure(bool is_optional) {
  CallProcedure call{is_optional, dotted_name()};
  if (in_.accept("(")) call.arguments = expressions_until(")");
  if (!in_.accept("YIELD")) return call;
  call.yields = in_.accept("*") ? CallProcedure::Yields::all : CallProcedure::Yields::listed;
  for (bool has_more = call.yields == CallProcedure::Yields::listed; has_more;
       has_more = in_.accept(",")) {
    const std::string result = in_.expect_name("a result of the procedure");
    call.results.emplace_back(result, in_.accept("AS") ? in_.expect_name("a variable") : result);
  }
  call.where = where();
  return call;
}

LoadCsv Grammar::load_csv() {
  LoadCsv load{in_.accept("WITH HEADERS")};
  in_.expect("FROM");
  load.url = expression();
  in_.expect("AS");
  load.variable = in_.expect_name("a variable");
  if (!in_.accept("FIELDTERMINATOR")) return load;
  const uint32_t position = in_.position();
  if (in_.peek().kind != Token::Kind::string) in_.fail_expecting("a string");
  load.separator = in_.take_value();
  if (load.separator.size() != 1 || load.separator.find_first_of("\"\r\n") == 0) {
    in_.fail_there(position,
                   "the field terminator must be one ASCII character, and no quote or line break");
  }
  return load;
}

}  // namespace zipgraph::query
