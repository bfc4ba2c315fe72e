#include "query/own_field.h"

#include <algorithm>
#include <array>

namespace zipgraph::query {
namespace {

constexpr char kOwnKeyMark = '\xFE';
constexpr std::array<std::string_view, 6> kOwnFieldNames = {"id",     "label", "source",
                                                            "target", "type",  "time"};

std::optional<OwnField> any_field_named(std::string_view name) {
  const auto found = std::ranges::find(kOwnFieldNames, name);
  if (found == kOwnFieldNames.end()) return std::nullopt;
  return static_cast<OwnField>(found - kOwnFieldNames.begin());
}

std::optional<Value> property_at(const Properties& properties, const std::string& key) {
  const auto found = properties.find(key);
  if (found == properties.end()) return std::nullopt;
  return found->second;
}

}  // namespace

std::string_view name_of(OwnField field) { return kOwnFieldNames.at(static_cast<size_t>(field)); }

std::optional<OwnField> own_field_named(std::string_view name, bool of_edges) {
  const std::optional<OwnField> field = any_field_named(name);
  return field && is_of_edges(*field) == of_edges ? field : std::nullopt;
}

std::string own_key(OwnField field) { return kOwnKeyMark + std::string(name_of(field)); }

std::optional<OwnField> own_field_of(std::string_view key) {
  return key.starts_with(kOwnKeyMark) ? any_field_named(key.substr(1)) : std::nullopt;
}

std::string_view plain_name(std::string_view key) {
  return own_field_of(key) ? key.substr(1) : key;
}

std::optional<Value> value_at(const Node& node, const std::string& key) {
  const std::optional<OwnField> field = own_field_of(key);
  if (field == OwnField::id) return node.id;
  if (field != OwnField::label || node.labels.empty()) return property_at(node.properties, key);
  if (node.labels.size() == 1) return node.labels[0];
  return List(node.labels.begin(), node.labels.end());
}

std::optional<Value> value_at(const Edge& edge, const std::string& key) {
  const std::optional<OwnField> field = own_field_of(key);
  if (field == OwnField::source) return edge.source;
  if (field == OwnField::target) return edge.target;
  if (field == OwnField::type) return edge.type;
  if (field == OwnField::time) return edge.time;
  return property_at(edge.properties, key);
}

}  // namespace zipgraph::query
