#pragma once

#include "query/language/syntax.h"
#include "query/language/token_stream.h"

namespace zipgraph::query {

// A recursive descent parser, which never backtracks. Its rules are in the files grammar_*.cc.
class Grammar {
 public:
  // `memory` is charged for what is copied of the text.
  Grammar(TokenStream& tokens, Reservation& memory) : in_(tokens), memory_(memory) {}

  syntax::Statement statement();

 private:
  // Bounds the recursion of the parser, and so of every stage that walks its tree.
  class Nesting {
   public:
    explicit Nesting(Grammar& grammar);
    Nesting(const Nesting&) = delete;
    ~Nesting() { --grammar_.nesting_; }

   private:
    Grammar& grammar_;
  };

  // Clauses.
  syntax::Query query();
  syntax::Clauses clauses();
  bool at_clause() const;
  syntax::Clause clause();
  syntax::Match match(bool is_optional);
  void skip_hints();
  void skip_use();
  syntax::Projection projection(bool is_return);
  void order_and_slice(syntax::Projection& projection);
  std::optional<Expr> where();
  syntax::Set set_items(bool removes);
  syntax::SetItem set_item(bool removes);
  syntax::Merge merge();
  syntax::Foreach foreach ();
  syntax::CallSubquery call_subquery(bool is_optional);
  syntax::CallSubquery::InTransactions in_transactions();
  syntax::CallProcedure call_procedure(bool is_optional);
  syntax::LoadCsv load_csv();

  // Commands.
  std::optional<syntax::Clauses> command();
  SchemaChange create_rule(Constraint::Kind kind);
  void rule_keys(const std::string& variable, Constraint& rule);
  Expr rule_name();
  syntax::Clauses show();
  syntax::Clauses with_yield(syntax::CallProcedure call, std::optional<Expr> filter);

  // Patterns.
  std::vector<syntax::PathPattern> patterns();
  syntax::PathPattern path_pattern();
  std::optional<syntax::PathSelector> path_selector();
  void path_body(syntax::PathPattern& path);
  syntax::PathPattern bracketed_path();
  syntax::Element hidden_element();
  syntax::Element element(std::string_view closer, syntax::Link* link = nullptr);
  syntax::Link edge_link();
  bool quantifier(syntax::Link& link);
  uint64_t count();
  bool at_pattern() const;
  Expr labels(const Expr& subject);
  Expr label_alternatives(const Expr& subject);
  Expr label_factor(const Expr& subject);
  Expr label_name();

  // Expressions, from the loosest binding.
  Expr expression();
  Expr connected(size_t level);
  Expr negated();
  Expr compared();
  std::optional<Comparison> comparison_operator();
  Expr tested();
  std::optional<Expr> test_of(Expr& subject);
  Expr is_test(Expr subject);
  Expr calculated(size_t level);
  Expr signed_term();
  Expr postfixed(bool takes_labels = true);
  Expr subscripted(Expr owner);
  std::vector<TypeTest> type_union();
  std::vector<TypeTest> type_part();

  // The atoms of expressions.
  Expr atom();
  Expr named_atom();
  Expr number(bool is_negative);
  Expr parameter();
  Expr list_atom();
  bool at_list_end(size_t ahead) const;
  bool at_pattern_comprehension() const;
  bool at_evident_expression(size_t ahead) const;
  std::optional<Expr> comprehension_condition();
  Expr list_comprehension(Expr item, Expr list);
  Expr pattern_comprehension();
  Expr shortest_paths();
  Expr quantified_items(ExprKind kind);
  Expr reduction();
  Expr map_atom();
  Expr map_projection(Expr owner);
  Expr case_atom();
  Expr case_condition(const Expr& subject);
  Expr subquery_atom(ExprKind kind);
  Expr subquery_of(ExprKind kind, const std::function<syntax::Query()>& read_query);
  Expr function_call(std::string name);
  Expr trim_call();
  std::vector<Expr> expressions_until(std::string_view closer);
  std::string dotted_name();
  Expr variable();

  // Makes an expression, and refuses one that is too deep.
  template <typename... Operands>
  Expr make(ExprKind kind, Operands... operands) {
    std::vector<Expr> all;
    (all.push_back(std::move(operands)), ...);
    return make_of(kind, std::move(all));
  }
  Expr make_of(ExprKind kind, std::vector<Expr> operands);
  Expr literal(RuntimeValue value) const;
  // Returns body(variable), where the variable stands for `value`, which is thus evaluated once.
  Expr with_value(Expr value, const std::function<Expr(const Expr&)>& body);
  std::string hidden_name() { return syntax::kHiddenPrefix + std::to_string(hidden_names_++); }

  TokenStream& in_;
  Reservation& memory_;
  std::shared_ptr<const std::string> shared_text_;  // It is made for the first subquery.
  uint32_t nesting_ = 0;
  uint32_t hidden_names_ = 0;
  uint32_t deepest_ = 0;  // The greatest depth of the expressions in the present subquery.
  // The index of the `|` that ends a comprehension's condition, and so is no part of a label test.
  size_t closing_pipe_ = 0;
};

}  // namespace zipgraph::query
