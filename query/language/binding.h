#pragma once

#include <map>
#include <set>

#include "query/expr/status.h"
#include "query/language/syntax.h"
#include "query/plan/logical.h"
#include "query/procedures/procedure.h"

namespace zipgraph::query {

// The state of bind_statement(). Its methods are in the files binding_*.cc.
class Binding {
 public:
  Binding(std::string_view text, const Procedures& procedures, const Budget& budget)
      : text_(text), procedures_(procedures), budget_(budget) {}

  StatementPlan statement(const syntax::Statement& statement);

 private:
  struct Variable {
    Slot slot = 0;
    TypeSet types = TypeSet::any();
    TypeSet item_types = TypeSet::any();
    bool is_imported = false;  // A subquery sees what it imports even after WITH.
    size_t order = 0;          // Ascends as variables are declared.
  };
  using Scope = std::map<std::string, Variable, std::less<>>;
  using Columns = std::vector<std::pair<std::string, Variable>>;
  // Where an expression stands, which decides whether it may be a pattern or hold an aggregate.
  enum class Place { value, condition };
  enum class QueryUse { statement, call, expression };

  // Clauses. Each method adds to `pipeline_`, and updates `scope_`.
  std::optional<Columns> query(const syntax::Query& query, QueryUse use,
                               const std::function<Scope(const syntax::Clauses&)>& scope_of,
                               std::vector<Pipeline>& branches);
  std::optional<Columns> clauses(const syntax::Clauses& clauses, QueryUse use);
  Pipeline branch(const std::function<void()>& bind);
  void add(LogicalOperator op);
  void add_branches(std::vector<Pipeline> branches, const std::optional<Columns>& columns,
                    bool is_distinct);
  void bind(const syntax::Match& match);
  void bind(const syntax::Unwind& unwind);
  void bind(const syntax::CallSubquery& call);
  void bind(const syntax::CallProcedure& call);
  void bind(const syntax::LoadCsv& load);
  void bind(const syntax::Finish& /*finish*/) {}
  void bind(const SchemaChange& change);
  LogicalOperator in_transactions(const syntax::CallSubquery::InTransactions& options,
                                  bool gives_same_rows);
  void add_filter(const std::optional<Expr>& where);
  Columns visible_columns(bool by_name) const;

  // WITH and RETURN.
  void bind(const syntax::Projection& projection);
  std::vector<syntax::Projection::Item> projected_items(const syntax::Projection& projection);
  std::vector<Assignment> aggregate(std::vector<Assignment>& items);
  void sort(const syntax::Projection& projection,
            const std::function<Expr(const Expr&, Place)>& bind_later);
  Expr row_count(const Expr& count, std::string_view clause);

  // Writes.
  void bind(const syntax::Create& create);
  void bind(const syntax::Merge& merge);
  void bind(const syntax::Set& set);
  void bind(const syntax::Delete& deletion);
  void bind(const syntax::Foreach& loop);
  void add_changes(std::vector<logical::Change> changes, bool is_of_merge = false);
  void create_path(const syntax::PathPattern& path, const Scope* matched);
  Expr created_names(const syntax::Element& element);
  Expr created_properties(const syntax::Element& element);

  // Patterns.
  struct PatternState;
  QueryGraph pattern(std::span<const syntax::PathPattern> paths, const std::optional<Expr>& where);
  void declare_path(const syntax::PathPattern& path, QueryGraph& graph, PatternState& state);
  std::vector<Expr> declare_parts(const syntax::PathPattern& path, QueryGraph& inner,
                                  QueryGraph& outer, PatternState& state);
  Slot declare_node(const syntax::Element& node, QueryGraph& graph, PatternState& state);
  PatternEdge declare_edge(const syntax::Link& link, QueryGraph& graph, PatternState& state);
  PatternEdge declare_repetition(const syntax::Link& link, QueryGraph& graph, PatternState& state);
  Slot declare_or_equate(const std::string& name, const Variable& wanted, uint32_t position,
                         QueryGraph& graph, PatternState& state);
  void add_element_tests(const syntax::Element& element, bool tests_labels, QueryGraph& graph);
  void add_condition(const Expr& condition, QueryGraph& graph);

  // Expressions.
  Expr expression(const Expr& syntax, Place place = Place::value);
  Expr typed(const Expr& syntax, TypeSet wanted, std::string_view user);
  void resolve(Expr& expr, Place place);
  void resolve_variable(Expr& expr);
  void resolve_with_locals(Expr& expr);
  void resolve_call(Expr& expr);
  void resolve_subquery(Expr& expr);
  std::vector<Expr> imports_read(const PlannedSubquery& subquery, const Scope& imports,
                                 Slot first_slot) const;
  void infer_type(Expr& expr);
  void require(const Expr& expr, TypeSet wanted, std::string_view user,
               std::string_view status_code = status::kSyntaxError) const;
  void check_arguments(const Signature& signature, std::span<const Expr> arguments,
                       uint32_t position) const;
  Variable& declare(const std::string& name, TypeSet types, uint32_t position);
  Expr variable_for(const std::string& name, const Variable& variable) const;
  Expr variable_for(Slot slot, TypeSet types = TypeSet::any()) const;
  [[noreturn]] void refuse_undefined(const Expr& variable) const;
  [[noreturn]] void refuse(uint32_t position, std::string_view message,
                           std::string_view status_code = status::kSyntaxError) const;

  std::string_view text_;
  const Procedures& procedures_;
  const Budget& budget_;
  StatementPlan plan_;
  Pipeline* pipeline_ = &plan_.pipeline;
  Scope scope_;
  Columns locals_;  // Those of the enclosing expressions, which hide the variables of `scope_`.
  std::map<std::string, Slot> parameters_;
  std::set<UsedName> used_names_;
  uint32_t position_ = 0;  // Of the present clause.
  size_t operators_ = 0;
  size_t declarations_ = 0;
  size_t subquery_depth_ = 0;
  bool allows_aggregates_ = false;
  bool allows_writes_ = true;
  bool is_lone_clause_ = false;
};

}  // namespace zipgraph::query
