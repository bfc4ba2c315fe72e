#include "query/expr/operators.h"

#include <algorithm>

#include "base/quick_scope.h"
#include "query/expr/spatial.h"
#include "query/expr/status.h"
#include "query/expr/temporal/arithmetic.h"
#include "query/expr/temporal/components.h"
#include "query/expr/value_text.h"

namespace zipgraph::query {
namespace {

using Operands = std::span<const RuntimeValue>;

RuntimeValue concatenate(const RuntimeValue& left, const RuntimeValue& right,
                         Environment& environment) {
  const auto items_of = [](const RuntimeValue& value) {
    return value.is(Type::list) ? Operands(value.as_list()) : Operands(&value, 1);
  };
  const Operands first = items_of(left);
  const Operands second = items_of(right);
  environment.require_bytes(first.size_bytes() + second.size_bytes());
  RuntimeList items;
  items.reserve(first.size() + second.size());
  items.insert(items.end(), first.begin(), first.end());
  items.insert(items.end(), second.begin(), second.end());
  return RuntimeValue::list(std::move(items));
}

// A list is indexed from its end by a negative number.
int64_t position_in(const RuntimeList& items, const RuntimeValue& index) {
  require_type(index, Type::integer, "an index of a list");
  return index.as_integer() < 0 ? std::ssize(items) + index.as_integer() : index.as_integer();
}

RuntimeValue subscript(const RuntimeValue& owner, const RuntimeValue& index,
                       Environment& environment) {
  if (!owner.is(Type::list)) {
    if (!owner.is_record()) require_type(owner, kKeyedTypes | Type::list, "[]");
    require_type(index, Type::string, "a key");
    return member_of(owner, index.as_string(), environment);
  }
  const int64_t position = position_in(owner.as_list(), index);
  return position >= 0 && position < std::ssize(owner.as_list()) ? owner.as_list()[position]
                                                                 : RuntimeValue();
}

RuntimeValue slice(Operands operands) {
  require_type(operands[0], Type::list, "[..]");
  const RuntimeList& items = operands[0].as_list();
  const int64_t begin = std::clamp<int64_t>(position_in(items, operands[1]), 0, std::ssize(items));
  const int64_t end =
      std::clamp<int64_t>(position_in(items, operands[2]), begin, std::ssize(items));
  return RuntimeValue::list({items.begin() + begin, items.begin() + end});
}

bool has_type(const RuntimeValue& value, const std::vector<TypeTest>& tests) {
  return std::ranges::any_of(tests, [&](const TypeTest& test) {
    if (value.is_null()) return test.allows_null;
    if (!test.types.contains(visible_type(value.type()))) return false;
    return !value.is(Type::list) || test.items.empty() ||
           std::ranges::all_of(value.as_list(), [&](const RuntimeValue& item) {
             return has_type(item, test.items);
           });
  });
}

RuntimeValue make_map(const Expr& expr, Operands values, RuntimeMap members = {}) {
  for (size_t i = 0; i < values.size(); ++i) members.emplace_back(expr.keys[i], values[i]);
  return RuntimeValue::map(std::move(members));
}

RuntimeValue test_text(ExprKind kind, const RuntimeValue& text, const RuntimeValue& part) {
  if (!text.is(Type::string) || !part.is(Type::string)) return {};
  const std::string& whole = text.as_string();
  const std::string& wanted = part.as_string();
  if (kind == ExprKind::starts_with) return RuntimeValue::boolean(whole.starts_with(wanted));
  if (kind == ExprKind::ends_with) return RuntimeValue::boolean(whole.ends_with(wanted));
  return RuntimeValue::boolean(find_text(whole, wanted) != std::string::npos);
}

template <typename Visit>
void for_each_edge(Operands parts, Visit visit) {
  for (const RuntimeValue& part : parts) {
    std::ranges::for_each(part.is(Type::list) ? Operands(part.as_list()) : Operands(&part, 1),
                          visit);
  }
}

RuntimeValue make_path(Operands parts, GraphReader& graph) {
  RuntimeList elements = {parts[0]};
  for_each_edge(parts.subspan(1), [&](const RuntimeValue& edge) {
    const auto [source, target] = graph.ends_of(edge.as_edge());
    const NodeNumber next = source == elements.back().as_node() ? target : source;
    elements.push_back(edge);
    elements.push_back(RuntimeValue::node(next));
  });
  return RuntimeValue::path(std::move(elements));
}

bool are_distinct_edges(Operands parts) {
  if (parts.size() == 2 && parts[0].is(Type::edge) && parts[1].is(Type::edge))
    return parts[0].as_edge() != parts[1].as_edge();
  std::vector<EdgeRef> edges;
  for_each_edge(parts, [&](const RuntimeValue& edge) { edges.push_back(edge.as_edge()); });
  std::ranges::sort(edges);
  return std::ranges::adjacent_find(edges) == edges.end();
}

RuntimeValue has_labels(Operands operands, GraphReader& graph) {
  const RuntimeValue& element = operands[0];
  if (element.is_record()) {
    if (operands.size() == 1)
      return RuntimeValue::boolean(element.is(Type::edge_record) ||
                                   !element.as_node_record().labels.empty());
    return RuntimeValue::boolean(std::ranges::all_of(
        names_in(operands[1]),
        [&](const std::string& name) { return record_has_label(element, name); }));
  }
  require_type(element, kElementTypes, "a test of labels");
  if (element.is_null()) return {};
  if (operands.size() == 1)
    return RuntimeValue::boolean(element.is(Type::edge) ||
                                 !graph.labels(element.as_node()).empty());
  return RuntimeValue::boolean(std::ranges::all_of(
      names_in(operands[1]),
      [&](const std::string& name) { return graph.has_label({&element, 1}, name)[0].is_true(); }));
}

// These operators give null if any operand is null.
RuntimeValue apply_strict(const Expr& expr, Operands operands, Environment& environment) {
  using enum ExprKind;
  const RuntimeValue& first = operands[0];
  switch (expr.kind) {
    case ExprKind::subscript:
      return query::subscript(first, operands[1], environment);
    case ExprKind::slice:
      return query::slice(operands);
    case exclusive_or:
      for (const RuntimeValue& operand : operands) require_type(operand, Type::boolean, "XOR");
      return RuntimeValue::boolean(std::ranges::count_if(operands, &RuntimeValue::is_true) % 2 !=
                                   0);
    case negation:
      require_type(first, Type::boolean, "NOT");
      return RuntimeValue::boolean(first.is_false());
    case minus:
      require_type(first, kNumberTypes | Type::duration, "-");
      return calculate(Arithmetic::multiply, first, RuntimeValue::integer(-1), environment);
    case path:
      return make_path(operands, environment.graph());
    case distinct_edges:
      return RuntimeValue::boolean(are_distinct_edges(operands));
    default:
      return test_text(expr.kind, first, operands[1]);
  }
}

}  // namespace

void refuse_type(const RuntimeValue& value, TypeSet wanted, std::string_view user) {
  if (value.is_record() && wanted.contains(visible_type(value.type())))
    fail_with(status::kTypeError, "{} needs a {} that is in the graph", user,
              name_of(value.type()));
  fail_with(status::kTypeError, "{} needs {}, not {}", user, wanted.describe(),
            name_of(value.type()));
}

RuntimeValue calculate(Arithmetic operation, const RuntimeValue& left, const RuntimeValue& right,
                       Environment& environment) {
  const gpu::Datum quick = gpu::calculate_datums(operation, left.datum(), right.datum());
  if (!gpu::is_undecided(quick)) return RuntimeValue::scalar(quick);
  const char symbol = "+-*/%^"[static_cast<size_t>(operation)];
  if (left.is_number() && right.is_number()) {
    if (operation == Arithmetic::power)
      return RuntimeValue::real(std::pow(left.as_double(), right.as_double()));
    if (right.as_integer() == 0)
      fail_with(status::kArithmeticError, "{} {} 0 divides by zero", left.as_integer(), symbol);
    fail_with(status::kArithmeticError, "{} {} {} overflows a 64-bit integer", left.as_integer(),
              symbol, right.as_integer());
  }
  if (operation == Arithmetic::add) {
    if (left.is(Type::list) || right.is(Type::list)) return concatenate(left, right, environment);
    if ((left.is(Type::string) || right.is(Type::string)) &&
        kPrintableTypes.contains(left.type()) && kPrintableTypes.contains(right.type())) {
      environment.require_bytes(left.total_bytes() + right.total_bytes());
      return RuntimeValue::string(text_of(left) + text_of(right));
    }
  }
  if (std::optional<RuntimeValue> result = calculate_temporal(operation, left, right))
    return std::move(*result);
  fail_with(status::kTypeError, "there is no {} {} {}", name_of(left.type()), symbol,
            name_of(right.type()));
}

RuntimeValue member_of(const RuntimeValue& owner, const std::string& key,
                       Environment& environment) {
  if (owner.is_record()) return member_of(map_of(owner, environment), key, environment);
  if (owner.is(Type::map)) {
    const RuntimeValue* member = owner.find(key);
    return member != nullptr ? *member : RuntimeValue();
  }
  if (kElementTypes.contains(owner.type()))
    return environment.graph().property({&owner, 1}, key)[0];
  if (owner.is(Type::point)) return point_component(owner, key);
  if (kKeyedTypes.contains(owner.type())) return temporal_component(owner, key);
  fail_with(status::kTypeError, "a value of the type {} has no properties, such as {}",
            name_of(owner.type()), quote(key));
}

RuntimeValue map_of(const RuntimeValue& owner, Environment& environment) {
  if (owner.is(Type::map)) return owner;
  if (owner.is(Type::node_record))
    return RuntimeValue::from(all_properties(owner.as_node_record()));
  if (owner.is(Type::edge_record))
    return RuntimeValue::from(all_properties(static_cast<const Edge&>(owner.as_edge_record())));
  if (!kElementTypes.contains(owner.type()))
    refuse_type(owner, kElementTypes | Type::map, "a map of properties");
  return RuntimeValue::from(environment.graph().properties(owner));
}

RuntimeValue label_record(const std::string& label) {
  return RuntimeValue::record(Node{label, {label}, {{"name", label}}});
}

bool record_has_label(const RuntimeValue& record, const std::string& label) {
  return record.is(Type::node_record)
             ? std::ranges::count(record.as_node_record().labels, label) != 0
             : record.as_edge_record().type == label;
}

std::vector<std::string> names_in(const RuntimeValue& value, std::string_view what) {
  std::vector<std::string> names;
  for (const RuntimeValue& name :
       value.is(Type::list) ? Operands(value.as_list()) : Operands(&value, 1)) {
    if (!name.is(Type::string)) refuse_type(name, Type::string, what);
    names.push_back(name.as_string());
  }
  return names;
}

RuntimeValue apply_operator(const Expr& expr, Operands operands, Environment& environment) {
  switch (expr.kind) {
    case ExprKind::list:
      return RuntimeValue::list({operands.begin(), operands.end()});
    case ExprKind::map:
      return make_map(expr, operands);
    case ExprKind::map_projection:
      if (!operands[0].is_record())
        require_type(operands[0], kElementTypes | Type::map, "a map projection");
      if (operands[0].is_null()) return {};
      return make_map(expr, operands.subspan(1),
                      expr.has_all_keys ? map_of(operands[0], environment).as_map() : RuntimeMap());
    case ExprKind::in:
      require_type(operands[1], Type::list, "IN");
      if (operands[1].is_null()) return {};
      return environment.lists.contains(operands[1], operands[0], environment.budget());
    case ExprKind::is_null:
      return RuntimeValue::boolean(operands[0].is_null());
    case ExprKind::has_type:
      return RuntimeValue::boolean(has_type(operands[0], expr.tested));
    case ExprKind::has_label:
      return has_labels(operands, environment.graph());
    default:
      return std::ranges::any_of(operands, &RuntimeValue::is_null)
                 ? RuntimeValue()
                 : apply_strict(expr, operands, environment);
  }
}

}  // namespace zipgraph::query
