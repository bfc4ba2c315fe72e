#include "query/expr/function.h"
#include "query/expr/value_text.h"
#include "query/language/binding.h"
#include "query/language/lexer.h"

namespace zipgraph::query {
namespace {

bool wants_condition(const Expr& expr, size_t operand) {
  using enum ExprKind;
  if (expr.kind == choice) return operand % 2 == 0 && operand + 1 != expr.operands.size();
  if (expr.kind >= comprehension && expr.kind <= single_item) return operand == 1;
  return expr.kind >= all_of && expr.kind <= negation;
}

TypeSet arithmetic_types(const Expr& expr) {
  const TypeSet left = expr.operands[0].types;
  const TypeSet right = expr.operands[1].types;
  if ((left | right | kNumberTypes) != kNumberTypes) return TypeSet::any();
  if (expr.arithmetic == Arithmetic::power || left == Type::real || right == Type::real)
    return Type::real;
  return left == Type::integer && right == Type::integer ? Type::integer : kNumberTypes;
}

// A list or a map of literals is made once.
void fold_constant(Expr& expr) {
  if (!std::ranges::all_of(expr.operands,
                           [](const Expr& operand) { return operand.kind == ExprKind::literal; }))
    return;
  RuntimeList items;
  RuntimeMap members;
  for (size_t i = 0; i < expr.operands.size(); ++i) {
    expr.kind == ExprKind::list ? items.push_back(expr.operands[i].value)
                                : members.push_back({expr.keys[i], expr.operands[i].value});
  }
  expr.value = expr.kind == ExprKind::list ? RuntimeValue::list(std::move(items))
                                           : RuntimeValue::map(std::move(members));
  expr.kind = ExprKind::literal;
  expr.operands = {};
  expr.keys = {};
}

}  // namespace

Binding::Variable& Binding::declare(const std::string& name, TypeSet types, uint32_t position) {
  const auto [entry, is_new] = scope_.try_emplace(name);
  if (!is_new) refuse(position, fmt::format("the variable {} is defined already", quote(name)));
  return entry->second = {.slot = plan_.add_slot(syntax::is_hidden(name) ? "" : name),
                          .types = types,
                          .order = ++declarations_};
}

Expr Binding::variable_for(const std::string& name, const Variable& variable) const {
  return {.kind = ExprKind::variable,
          .name = name,
          .position = position_,
          .slot = variable.slot,
          .types = variable.types,
          .item_types = variable.item_types};
}

Expr Binding::variable_for(Slot slot, TypeSet types) const {
  return variable_for("", {slot, types});
}

Expr Binding::expression(const Expr& syntax, Place place) {
  Expr expr = syntax;
  resolve(expr, place);
  return expr;
}

Expr Binding::typed(const Expr& syntax, TypeSet wanted, std::string_view user) {
  Expr expr = expression(syntax);
  require(expr, wanted, user);
  return expr;
}

void Binding::require(const Expr& expr, TypeSet wanted, std::string_view user,
                      std::string_view status_code) const {
  if (expr.types.may_be(wanted)) return;
  refuse(expr.position,
         fmt::format("{} needs {}, not {}", user, wanted.describe(), expr.types.describe()),
         status_code);
}

void Binding::check_arguments(const Signature& signature, std::span<const Expr> arguments,
                              uint32_t position) const {
  if (!signature.takes(arguments.size()))
    refuse(position, fmt::format("{} arguments do not fit {}", arguments.size(), signature.text));
  for (size_t i = 0; i < arguments.size(); ++i) {
    const TypeSet wanted = signature.argument(i).types;
    require(arguments[i], wanted.contains(Type::real) ? wanted | Type::integer : wanted,
            signature.label());
  }
}

void Binding::resolve(Expr& expr, Place place) {
  if (expr.is_pattern && place != Place::condition) {
    refuse(expr.position,
           "a pattern can only be a condition; use EXISTS { }, COUNT { } or a pattern "
           "comprehension for a value");
  }
  if (expr.kind == ExprKind::variable) {
    resolve_variable(expr);
  } else if (expr.kind == ExprKind::parameter) {
    const auto [entry, is_new] = parameters_.try_emplace(expr.name, parameters_.size());
    if (is_new) plan_.parameters.push_back(expr.name);
    expr.slot = entry->second;
  } else if (expr.kind == ExprKind::call) {
    resolve_call(expr);
  } else if (expr.subquery) {
    resolve_subquery(expr);
  } else if (!expr.locals.empty()) {
    resolve_with_locals(expr);
  } else if (expr.kind != ExprKind::literal) {
    for (size_t i = 0; i < expr.operands.size(); ++i)
      resolve(expr.operands[i], wants_condition(expr, i) ? Place::condition : Place::value);
    infer_type(expr);
  }
  if (place == Place::condition) require(expr, Type::boolean, "a condition");
}

void Binding::refuse_undefined(const Expr& variable) const {
  std::vector<std::string> names;
  for (const auto& [name, known] : scope_) {
    if (!syntax::is_hidden(name)) names.push_back(name);
  }
  refuse(variable.position, fmt::format("the variable {} is not defined{}", quote(variable.name),
                                        suggestion(variable.name, names)));
}

void Binding::resolve_variable(Expr& expr) {
  const auto local = std::find_if(locals_.rbegin(), locals_.rend(),
                                  [&](const auto& each) { return each.first == expr.name; });
  const auto outer = scope_.find(expr.name);
  expr.is_local = local != locals_.rend();
  if (!expr.is_local && outer == scope_.end()) {
    const bool is_infinity = is_same_word(expr.name, "Infinity") || is_same_word(expr.name, "Inf");
    if (is_infinity || is_same_word(expr.name, "NaN")) {
      expr = {.value = RuntimeValue::real(is_infinity ? HUGE_VAL : std::nan("")),
              .position = expr.position,
              .types = Type::real};
      return;
    }
    refuse_undefined(expr);
  }
  const Variable& variable = expr.is_local ? local->second : outer->second;
  expr.slot = variable.slot;
  expr.types = variable.types;
  expr.item_types = variable.item_types;
}

void Binding::resolve_with_locals(Expr& expr) {
  const size_t outer_operands = expr.kind == ExprKind::reduce ? 2 : 1;
  for (size_t i = 0; i < outer_operands; ++i) resolve(expr.operands[i], Place::value);
  const Expr& source = expr.operands[0];
  if (expr.kind != ExprKind::let) require(source, Type::list, "IN");
  for (LocalVariable& local : expr.locals) {
    local.slot = plan_.add_slot(syntax::is_hidden(local.name) ? "" : local.name);
    const TypeSet types = expr.kind == ExprKind::let     ? source.types
                          : &local == expr.locals.data() ? source.item_types
                                                         : TypeSet::any();
    locals_.emplace_back(local.name, Variable{local.slot, types});
  }
  const bool allowed_aggregates =
      std::exchange(allows_aggregates_, allows_aggregates_ && expr.kind == ExprKind::let);
  for (size_t i = outer_operands; i < expr.operands.size(); ++i)
    resolve(expr.operands[i], wants_condition(expr, i) ? Place::condition : Place::value);
  allows_aggregates_ = allowed_aggregates;
  locals_.resize(locals_.size() - expr.locals.size());
  if (expr.kind == ExprKind::let) expr.types = expr.operands[1].types;
  if (wants_condition(expr, 1))
    expr.types = expr.kind == ExprKind::comprehension ? Type::list : Type::boolean;
}

void Binding::resolve_call(Expr& expr) {
  if (expr.function == nullptr) expr.function = find_function(expr.name);
  if (expr.function == nullptr) {
    std::vector<std::string> names;
    for (const Function& function : all_functions()) names.push_back(function.signature.name);
    refuse(expr.position, fmt::format("there is no function {}{}", quote(expr.name),
                                      suggestion(expr.name, names)));
  }
  const Signature& signature = expr.function->signature;
  if (expr.is_aggregate() && !allows_aggregates_)
    refuse(expr.position,
           fmt::format("{}() aggregates, which cannot be done here", signature.name));
  if (expr.is_distinct && !expr.is_aggregate())
    refuse(expr.position,
           fmt::format("{}() does not aggregate, so it takes no DISTINCT", signature.name));
  const bool allowed_aggregates =
      std::exchange(allows_aggregates_, allows_aggregates_ && !expr.is_aggregate());
  for (Expr& argument : expr.operands) resolve(argument, Place::value);
  allows_aggregates_ = allowed_aggregates;
  check_arguments(signature, expr.operands, expr.position);
  if (expr.is_aggregate() && !is_deterministic(expr))
    refuse(expr.position, "a random value cannot be aggregated directly; name it with WITH first");
  expr.types = signature.results[0].types;
  if (signature.name == "coalesce") expr.kind = ExprKind::coalesce;
}

void Binding::resolve_subquery(Expr& expr) {
  const std::shared_ptr<const Subquery> parsed = expr.subquery;
  const syntax::Query& syntax = dynamic_cast<const syntax::ParsedSubquery&>(*parsed).query;
  Scope outer = scope_;
  Scope imports = scope_;
  for (const auto& [name, variable] : locals_) imports[name] = variable;
  for (auto& [name, variable] : imports) variable.is_imported = true;
  const auto first_slot = static_cast<Slot>(plan_.slot_names.size());
  const auto around =
      std::tuple(std::exchange(locals_, {}), std::exchange(allows_aggregates_, false),
                 std::exchange(allows_writes_, false), position_, subquery_depth_++);
  std::vector<Pipeline> branches;
  const std::optional<Columns> columns =
      query(syntax, QueryUse::expression, [&](const auto&) { return imports; }, branches);
  for (const auto& [name, variable] :
       expr.is_pattern ? visible_columns(/*by_name=*/true) : Columns()) {
    refuse(expr.position, fmt::format("the variable {} is not defined, and a pattern that is a "
                                      "condition cannot define it; use EXISTS {{ }}",
                                      quote(name)));
  }
  auto planned = std::make_shared<PlannedSubquery>();
  planned->pipeline =
      branch([&] { add_branches(std::move(branches), columns, syntax.is_distinct); });
  planned->row_number = plan_.add_slot();
  planned->text = parsed->text;
  planned->statement_text = parsed->statement_text;
  planned->is_random = std::ranges::any_of(planned->pipeline, is_random);
  std::tie(locals_, allows_aggregates_, allows_writes_, position_, subquery_depth_) = around;
  scope_ = std::move(outer);

  expr.types = expr.kind == ExprKind::exists  ? Type::boolean
               : expr.kind == ExprKind::count ? Type::integer
                                              : Type::list;
  if (expr.kind == ExprKind::collect) {
    if (!columns || columns->size() != 1)
      refuse(expr.position, "COLLECT { } must return exactly one column");
    planned->collected = columns->front().second.slot;
  }
  expr.operands = imports_read(*planned, imports, first_slot);
  expr.subquery = std::move(planned);
}

// Each variable has the name by which the subquery knows it, so that two subqueries of one text
// differ if their names are bound differently. The slots before `first_slot` are those of the outer
// query.
std::vector<Expr> Binding::imports_read(const PlannedSubquery& subquery, const Scope& imports,
                                        Slot first_slot) const {
  budget_.check();
  std::set<Slot> read;
  for_each_operator(subquery.pipeline, [&](const LogicalOperator& op) {
    for (const Slot slot : slots_read(op)) {
      if (slot < first_slot) read.insert(slot);
    }
  });
  std::map<std::string, Slot> named;
  Lexer lexer(subquery.text);
  for (Token token = lexer.next(); token.kind != Token::Kind::end; token = lexer.next()) {
    if (token.kind != Token::Kind::word && token.kind != Token::Kind::quoted_name) continue;
    const auto found = imports.find(lexer.value_of(token));
    if (found != imports.end() && read.contains(found->second.slot))
      named.emplace(found->first, found->second.slot);
  }
  std::vector<Expr> variables;
  for (const auto& [name, slot] : named) {
    variables.push_back(variable_for(name, {slot}));
    read.erase(slot);
  }
  for (const Slot slot : read) variables.push_back(variable_for(plan_.slot_names[slot], {slot}));
  return variables;
}

void Binding::infer_type(Expr& expr) {
  using enum ExprKind;
  switch (expr.kind) {
    case property: {
      const TypeSet owner = expr.operands[0].types;
      require(expr.operands[0], kKeyedTypes, "a property",
              owner == Type::path ? status::kSyntaxError : status::kTypeError);
      if (owner == Type::node || owner == Type::edge)
        used_names_.insert({UsedName::Kind::key, expr.name});
      return;
    }
    case list:
      expr.item_types = {};
      for (const Expr& item : expr.operands) expr.item_types = expr.item_types | item.types;
      expr.types = Type::list;
      return fold_constant(expr);
    case map:
      expr.types = Type::map;
      return fold_constant(expr);
    case map_projection:
      expr.types = Type::map;
      return require(expr.operands[0], kElementTypes | Type::map, "a map projection");
    case arithmetic:
    case minus:
      for (const Expr& operand : expr.operands) {
        if (expr.kind == minus || expr.arithmetic != Arithmetic::add)
          require(operand, kNumberTypes | kMomentTypes | Type::duration, "arithmetic");
      }
      expr.types = expr.kind == minus ? expr.operands[0].types : arithmetic_types(expr);
      return;
    case subscript:
    case slice:
    case choice:
      return;
    case in:
      require(expr.operands[1], Type::list, "IN");
      break;
    case has_label:
      require(expr.operands[0], kElementTypes, "a test of labels");
      if (const std::string* label = literal_label(expr);
          label != nullptr && expr.operands[0].types == Type::node)
        used_names_.insert({UsedName::Kind::label, *label});
      break;
    default:
      break;
  }
  expr.types = Type::boolean;
}

}  // namespace zipgraph::query
