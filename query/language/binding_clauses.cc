#include "query/expr/value_text.h"
#include "query/language/binding.h"
#include "query/language/lexer.h"

namespace zipgraph::query {

void Binding::refuse(uint32_t position, std::string_view message,
                     std::string_view status_code) const {
  fail_at(text_, position, message, status_code);
}

StatementPlan Binding::statement(const syntax::Statement& statement) {
  plan_.mode = statement.mode;
  is_lone_clause_ = statement.query.parts.size() == 1 && statement.query.parts[0].size() == 1;
  std::vector<Pipeline> branches;
  const std::optional<Columns> columns =
      query(statement.query, QueryUse::statement, [](const auto&) { return Scope(); }, branches);
  add_branches(std::move(branches), columns, statement.query.is_distinct);
  for (const auto& [name, variable] : columns.value_or(Columns())) {
    plan_.column_names.push_back(name);
    plan_.columns.push_back(variable.slot);
  }
  if (plan_.has_own_transactions &&
      std::ranges::any_of(plan_.pipeline, [](const LogicalOperator& op) {
        return writes(op) && !op.is<logical::InTransactions>();
      })) {
    refuse(0,
           "a statement with IN TRANSACTIONS can write only inside those subqueries, and cannot be "
           "a UNION",
           status::kUnsupported);
  }
  plan_.used_names.assign(used_names_.begin(), used_names_.end());
  return std::move(plan_);
}

// Makes a branch of each part. Unless a statement has just one, they end by setting the same slots.
std::optional<Binding::Columns> Binding::query(
    const syntax::Query& query, QueryUse use,
    const std::function<Scope(const syntax::Clauses&)>& scope_of, std::vector<Pipeline>& branches) {
  std::optional<Columns> columns;
  for (const syntax::Clauses& part : query.parts) {
    scope_ = scope_of(part);
    branches.push_back(branch([&] {
      std::optional<Columns> own = clauses(part, use);
      if (branches.empty()) columns = own;
      const auto has_same_name = [](const auto& left, const auto& right) {
        return left.first == right.first;
      };
      if (own.has_value() != columns.has_value() ||
          (own && !std::ranges::is_permutation(*own, *columns, has_same_name))) {
        refuse(part.back().position, "all parts of a UNION must return columns of the same names");
      }
      if (!own || (use == QueryUse::statement && query.parts.size() == 1)) return;
      logical::Project project;
      for (auto& [name, column] : *columns) {
        const Variable& given = std::ranges::find(*own, name, &Columns::value_type::first)->second;
        if (branches.empty()) column.slot = plan_.add_slot(name);
        column.types = column.types | given.types;
        column.item_types = column.item_types | given.item_types;
        project.assignments.push_back({column.slot, variable_for(name, given)});
      }
      add({std::move(project)});
    }));
  }
  return columns;
}

void Binding::add_branches(std::vector<Pipeline> branches, const std::optional<Columns>& columns,
                           bool is_distinct) {
  if (branches.size() == 1) {
    *pipeline_ = std::move(branches[0]);
    return;
  }
  add({logical::Apply{.row_number = plan_.add_slot()}, std::move(branches)});
  if (!is_distinct || !columns) return;
  logical::Distinct distinct;
  for (const auto& [name, column] : *columns) distinct.slots.push_back(column.slot);
  add({std::move(distinct)});
}

// Returns the columns, or nothing if the clauses return no rows.
std::optional<Binding::Columns> Binding::clauses(const syntax::Clauses& clauses, QueryUse use) {
  for (const syntax::Clause& clause : clauses) {
    budget_.check();
    position_ = clause.position;
    const auto* projection = std::get_if<syntax::Projection>(&clause.body);
    const bool is_return = projection != nullptr && projection->is_return;
    const bool finishes = std::holds_alternative<syntax::Finish>(clause.body);
    if ((is_return || finishes) && &clause != &clauses.back())
      refuse((&clause + 1)->position, "no clause can follow RETURN or FINISH");
    if (is_return && use == QueryUse::call) {
      for (const syntax::Projection::Item& item : projection->items) {
        if (!item.has_name)
          refuse(item.value.position,
                 "an expression that a subquery returns needs a name, with AS");
      }
    }
    std::visit([&](const auto& body) { bind(body); }, clause.body);
    if (is_return || (is_lone_clause_ && use == QueryUse::statement && !scope_.empty() &&
                      std::holds_alternative<syntax::CallProcedure>(clause.body))) {
      return visible_columns(/*by_name=*/false);
    }
    if (finishes) return std::nullopt;
  }
  const auto* call = std::get_if<syntax::CallProcedure>(&clauses.back().body);
  const bool may_end = syntax::is_update(clauses.back()) ||
                       (call != nullptr && call->yields == syntax::CallProcedure::Yields::nothing);
  if (use != QueryUse::expression && !may_end) {
    refuse(clauses.back().position,
           "a query must end with RETURN, with FINISH, or with a clause that writes");
  }
  return std::nullopt;
}

// Returns the variables that `*` stands for, or after a projection its columns.
Binding::Columns Binding::visible_columns(bool by_name) const {
  Columns columns;
  for (const auto& entry : scope_) {
    if (!syntax::is_hidden(entry.first) && !entry.second.is_imported) columns.emplace_back(entry);
  }
  if (!by_name)
    std::ranges::sort(columns, {}, [](const auto& column) { return column.second.order; });
  return columns;
}

Pipeline Binding::branch(const std::function<void()>& bind) {
  Pipeline made;
  Pipeline* outer = std::exchange(pipeline_, &made);
  bind();
  pipeline_ = outer;
  return made;
}

void Binding::add(LogicalOperator op) {
  constexpr size_t kMaxOperators = 1000;
  const auto* match = op.get_if<logical::Match>();
  operators_ +=
      match != nullptr ? 1 + 2 * (match->graph.edges.size() + match->graph.nodes.size()) : 1;
  if (operators_ > kMaxOperators)
    refuse(position_, fmt::format("a statement has at most {} steps; use UNWIND over a parameter",
                                  kMaxOperators));
  if (writes(op) && !allows_writes_)
    refuse(position_, "a subquery inside an expression cannot write");
  plan_.writes = plan_.writes || writes(op);
  pipeline_->push_back(std::move(op));
}

void Binding::add_filter(const std::optional<Expr>& where) {
  if (where) add({logical::Filter{expression(*where, Place::condition)}});
}

void Binding::bind(const syntax::Match& match) {
  const auto bind_pattern = [&] { add({logical::Match{pattern(match.patterns, match.where)}}); };
  if (!match.is_optional) return bind_pattern();
  add({logical::Apply{logical::Apply::Gives::results_or_nulls, plan_.add_slot()},
       {branch(bind_pattern)}});
}

void Binding::bind(const syntax::Unwind& unwind) {
  Expr list = expression(unwind.list);
  const TypeSet types = list.types == Type::list ? list.item_types : TypeSet::any();
  add({logical::Unwind{{declare(unwind.variable, types, position_).slot, std::move(list)}}});
}

void Binding::bind(const syntax::CallSubquery& call) {
  const uint32_t position = position_;
  if (call.in_transactions && (subquery_depth_ != 0 || call.is_optional))
    refuse(position, "IN TRANSACTIONS inside another subquery, or with OPTIONAL, is not supported",
           status::kUnsupported);
  const Scope outer = scope_;
  Scope imports = call.imports_all ? outer : Scope();
  for (const Expr& variable : call.imports.value_or(std::vector<Expr>())) {
    const auto found = outer.find(variable.name);
    if (found == outer.end()) refuse_undefined(variable);
    imports.insert(*found);
  }
  for (auto& [name, variable] : imports) variable.is_imported = true;
  // Without a list of imports, a leading WITH chooses among the outer variables.
  const auto scope_of = [&](const syntax::Clauses& part) {
    const auto* first = std::get_if<syntax::Projection>(&part[0].body);
    return !call.imports && first != nullptr && !first->is_return ? outer : imports;
  };
  std::vector<Pipeline> branches;
  ++subquery_depth_;
  const std::optional<Columns> columns = query(call.query, QueryUse::call, scope_of, branches);
  --subquery_depth_;
  Pipeline body =
      branch([&] { add_branches(std::move(branches), columns, call.query.is_distinct); });
  scope_ = outer;
  position_ = position;
  for (const auto& [name, column] : columns.value_or(Columns())) {
    Variable& variable = declare(name, column.types, position);
    variable.slot = column.slot;
    variable.item_types = column.item_types;
  }
  using enum logical::Apply::Gives;
  LogicalOperator op = call.in_transactions
                           ? in_transactions(*call.in_transactions, !columns)
                           : LogicalOperator{logical::Apply{!columns           ? same_rows
                                                            : call.is_optional ? results_or_nulls
                                                                               : results,
                                                            plan_.add_slot()}};
  op.branches.push_back(std::move(body));
  add(std::move(op));
}

LogicalOperator Binding::in_transactions(const syntax::CallSubquery::InTransactions& options,
                                         bool gives_same_rows) {
  plan_.has_own_transactions = true;
  logical::InTransactions step{.gives_same_rows = gives_same_rows, .on_error = options.on_error};
  if (options.rows) step.rows = row_count(*options.rows, "OF");
  if (!options.status_variable.empty())
    step.status = declare(options.status_variable, Type::map, position_).slot;
  return {std::move(step)};
}

void Binding::bind(const syntax::CallProcedure& call) {
  using enum syntax::CallProcedure::Yields;
  const Procedure* procedure = procedures_.find(call.name);
  if (procedure == nullptr || procedure->is_command != call.is_command) {
    refuse(position_,
           fmt::format("there is no procedure {}{}", quote(call.name),
                       suggestion(call.name, procedures_.names())),
           status::kProcedureNotFound);
  }
  const Signature& signature = procedure->signature;
  const bool stands_alone = is_lone_clause_ && subquery_depth_ == 0;
  logical::Call step{procedure};
  if (!call.arguments && !stands_alone && !signature.arguments.empty())
    refuse(position_, "a procedure inside a query needs its arguments in parentheses");
  for (size_t i = 0; !call.arguments && i < signature.required; ++i) {
    step.arguments.push_back(
        expression({.kind = ExprKind::parameter, .name = signature.arguments[i].name}));
  }
  for (const Expr& argument : call.arguments.value_or(std::vector<Expr>()))
    step.arguments.push_back(expression(argument));
  check_arguments(signature, step.arguments, position_);

  auto results = call.results;
  if (call.yields != listed && !signature.results.empty()) {
    if (!stands_alone && !procedure->is_command)
      refuse(position_, "a procedure inside a query needs YIELD with a list of its results");
    const size_t count = call.yields == usual
                             ? std::min(procedure->usual_results, signature.results.size())
                             : signature.results.size();
    for (size_t i = 0; i < count; ++i)
      results.emplace_back(signature.results[i].name, signature.results[i].name);
  }
  for (const auto& [result, variable] : results) {
    const auto found = std::ranges::find(signature.results, result, &Signature::Part::name);
    if (found == signature.results.end())
      refuse(position_, fmt::format("there is no result {} in {}", quote(result), signature.text));
    step.results.emplace_back(found - signature.results.begin(),
                              declare(variable, found->types, position_).slot);
  }
  const auto add_call = [&] {
    add({std::move(step)});
    add_filter(call.where);
  };
  if (!call.is_optional) return add_call();
  add({logical::Apply{logical::Apply::Gives::results_or_nulls, plan_.add_slot()},
       {branch(add_call)}});
}

void Binding::bind(const syntax::LoadCsv& load) {
  Expr url = typed(load.url, Type::string, "LOAD CSV");
  const Slot slot =
      declare(load.variable, load.has_headers ? Type::map : Type::list, position_).slot;
  add({logical::LoadCsv{{slot, std::move(url)}, load.has_headers, load.separator[0]}});
}

void Binding::bind(const SchemaChange& change) {
  SchemaChange bound = change;
  if (bound.name) bound.name = expression(*bound.name);
  plan_.changes_schema = true;
  add({std::move(bound)});
}

}  // namespace zipgraph::query
