#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "base/value.h"

// An own field is a part of a node or an edge other than its properties. Filters, orders and groups
// take one wherever they take a property's key: `Test{own_key(OwnField::time), Operator::gte, 5}`.
namespace zipgraph::query {

// The first two belong to nodes, and the rest to edges. A filter on `label` tests each of a node's
// labels, as it does the items of a list.
enum class OwnField { id, label, source, target, type, time };

constexpr bool is_of_edges(OwnField field) { return field >= OwnField::source; }
std::string_view name_of(OwnField field);
std::optional<OwnField> own_field_named(std::string_view name, bool of_edges);

// Returns the key that stands for a field. It is not UTF-8, so no property has it.
std::string own_key(OwnField field);
std::optional<OwnField> own_field_of(std::string_view key);
// Returns a property's key unchanged, and a field's name for its own_key().
std::string_view plain_name(std::string_view key);

// These return the value that a key stands for, be it a property or an own field. The value of
// `label` is a node's one label, or the list of them if it has several.
std::optional<Value> value_at(const Node& node, const std::string& key);
std::optional<Value> value_at(const Edge& edge, const std::string& key);

}  // namespace zipgraph::query
