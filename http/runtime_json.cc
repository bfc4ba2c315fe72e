#include "http/runtime_json.h"

#include "base/error.h"
#include "base/json.h"
#include "base/json_tree.h"
#include "base/quick_scope.h"
#include "http/fields.h"

namespace zipgraph::http {

namespace {

using query::RuntimeValue;

RuntimeValue map_from_json(const JsonObject& object, std::string_view name) {
  query::RuntimeMap members;
  for (const auto& [key, value] : object)
    members.emplace_back(key, parameter_from_json(value, name));
  return RuntimeValue::map(std::move(members));
}

void write_map(JsonWriter& json, const query::RuntimeMap& members) {
  const bool is_wrapped = std::ranges::any_of(
      members, [](const auto& member) { return member.first.starts_with('$'); });
  if (is_wrapped) json.begin_object().key("$map");
  json.begin_object();
  for (const auto& [key, value] : members) write_runtime_value(json.key(key), value);
  json.end_object();
  if (is_wrapped) json.end_object();
}

void write_path(JsonWriter& json, const query::RuntimeList& elements) {
  json.begin_object().key("$path").begin_object().key("nodes").begin_array();
  for (size_t i = 0; i < elements.size(); i += 2) json.node(elements[i].as_node_record());
  json.end_array().key("edges").begin_array();
  for (size_t i = 1; i < elements.size(); i += 2) json.edge(elements[i].as_edge_record());
  json.end_array().end_object().end_object();
}

}  // namespace

RuntimeValue parameter_from_json(const Json& json, std::string_view name) {
  const auto* text = json.get_if<std::string>();
  QuickScope::spend(sizeof(JsonMember) + (text != nullptr ? text->size() : 0));
  if (json.is_null()) return {};
  if (const auto* items = json.get_if<JsonArray>()) {
    query::RuntimeList list;
    for (const Json& item : *items) list.push_back(parameter_from_json(item, name));
    return RuntimeValue::list(std::move(list));
  }
  const auto* members = json.get_if<JsonObject>();
  if (members != nullptr && members->size() == 1 && members->front().key == "$map")
    return map_from_json(as_object(members->front().value, "$map"), name);
  if (members != nullptr && std::ranges::none_of(*members, [](const JsonMember& member) {
        return member.key.starts_with('$');
      }))
    return map_from_json(*members, name);
  return RuntimeValue::from(value_from_json(json, name));
}

void write_runtime_value(JsonWriter& json, const RuntimeValue& value) {
  switch (value.type()) {
    case query::Type::null:
      json.null();
      break;
    case query::Type::string:
      json.string(value.as_string());
      break;
    case query::Type::list:
      json.begin_array();
      for (const RuntimeValue& item : value.as_list()) write_runtime_value(json, item);
      json.end_array();
      break;
    case query::Type::map:
      return write_map(json, value.as_map());
    case query::Type::path:
      return write_path(json, value.as_list());
    case query::Type::node_record:
      json.begin_object().key("$node").node(value.as_node_record()).end_object();
      break;
    case query::Type::edge_record:
      json.begin_object().key("$edge").edge(value.as_edge_record()).end_object();
      break;
    default:
      json.value(value.to_stored().value());
  }
}

}  // namespace zipgraph::http
