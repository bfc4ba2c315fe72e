#pragma once

#include <memory>

#include "query/expr/environment.h"

// The language's operators, on one row's values.
namespace zipgraph::query {

[[noreturn]] void refuse_type(const RuntimeValue& value, TypeSet wanted, std::string_view user);
// Throws a type error unless the value is null or has one of the `wanted` types. `user` names what
// wants it.
inline void require_type(const RuntimeValue& value, TypeSet wanted, std::string_view user) {
  if (!value.is_null() && !wanted.contains(value.type())) refuse_type(value, wanted, user);
}

RuntimeValue calculate(Arithmetic operation, const RuntimeValue& left, const RuntimeValue& right,
                       Environment& environment);
// Reads a property of a node or an edge, a member of a map, or a component of another value.
RuntimeValue member_of(const RuntimeValue& owner, const std::string& key, Environment& environment);
// Returns the members of a map, or the properties of a node or an edge, as a map.
RuntimeValue map_of(const RuntimeValue& owner, Environment& environment);
// Returns the record that stands for a label in db.schema.visualization().
RuntimeValue label_record(const std::string& label);
// Whether a node's record has this label, or an edge's record this type.
bool record_has_label(const RuntimeValue& record, const std::string& label);
// Takes one string or a list of them, as a dynamic `$(...)` does. `what` says what each one is.
std::vector<std::string> names_in(const RuntimeValue& value,
                                  std::string_view what = "a label or a type");

// Applies an expression of any kind that simply needs the values of all its operands.
RuntimeValue apply_operator(const Expr& expr, std::span<const RuntimeValue> operands,
                            Environment& environment);

}  // namespace zipgraph::query
