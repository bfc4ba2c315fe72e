#include "engine/identity.h"

#include <charconv>
#include <cmath>

#include "base/bytes.h"

namespace zipgraph {
namespace {

// Returns nothing unless std::to_string() would write `text` for some Integer.
template <typename Integer>
std::optional<Integer> usually_written(std::string_view text) {
  Integer integer = 0;
  std::from_chars(text.data(), text.data() + text.size(), integer);
  return std::to_string(integer) == text ? std::optional(integer) : std::nullopt;
}

void append_escaped(std::string& out, std::string_view name) {
  for (const char& byte : name) {
    out += byte == '%' ? "%25" : byte == '/' ? "%2F" : std::string_view(&byte, 1);
  }
}

// Removes a name and the slash after it from the front of `text`.
std::string take_escaped(std::string_view& text) {
  std::string name;
  while (!text.empty() && text[0] != '/') {
    name += text.starts_with("%2F") ? '/' : text[0];
    text.remove_prefix(text.starts_with("%2F") || text.starts_with("%25") ? 3 : 1);
  }
  if (!text.empty()) text.remove_prefix(1);
  return name;
}

}  // namespace

std::string format_edge_id(const EdgeId& id) {
  std::string text;
  for (const std::string* name : {&id.source, &id.type, &id.target}) {
    append_escaped(text, *name);
    text += '/';
  }
  return text + std::to_string(id.ordinal);
}

std::optional<EdgeId> parse_edge_id(std::string_view text) {
  std::string_view rest = text;
  EdgeId id{take_escaped(rest), take_escaped(rest), take_escaped(rest)};
  id.ordinal = usually_written<uint64_t>(rest).value_or(0);
  if (format_edge_id(id) != text) return std::nullopt;
  return id;
}

std::string generated_id(uint64_t number) {
  return std::string(kGeneratedPrefix) + std::to_string(number);
}

std::optional<uint64_t> generated_number(std::string_view id) {
  if (!id.starts_with(kGeneratedPrefix)) return std::nullopt;
  const auto number = usually_written<uint64_t>(id.substr(kGeneratedPrefix.size()));
  return number && *number < kGeneratedLimit ? number : std::nullopt;
}

int64_t integer_id(std::string_view node_id) {
  if (const auto number = generated_number(node_id)) return static_cast<int64_t>(*number);
  return static_cast<int64_t>(kGeneratedLimit + checksum(node_id) % kGeneratedLimit);
}

int64_t integer_id(const EdgeId& id) {
  return integer_id_of_edge(integer_id(id.source), id.type, integer_id(id.target), id.ordinal);
}

int64_t integer_id_of_edge(int64_t source, std::string_view type, int64_t target,
                           uint64_t ordinal) {
  const int64_t ends[] = {source, target};
  const uint64_t hash =
      checksum({reinterpret_cast<const char*>(ends), sizeof ends}, checksum(type)) >> 1;
  return static_cast<int64_t>((hash >> 32 << 32) | static_cast<uint32_t>(hash + ordinal));
}

std::optional<Value> implied_id_value(std::string_view node_id) {
  if (generated_number(node_id)) return std::nullopt;
  if (const auto integer = usually_written<int64_t>(node_id)) return *integer;
  return std::string(node_id);
}

std::optional<std::string> id_implying(const Value& value) {
  if (const auto* text = value.get_if<std::string>()) return *text;
  if (const auto* integer = value.get_if<int64_t>()) return std::to_string(*integer);
  const auto* real = value.get_if<double>();
  if (real == nullptr || std::isnan(*real) || *real < -0x1p63 || *real >= 0x1p63) {
    return std::nullopt;
  }
  return std::to_string(static_cast<int64_t>(*real));
}

std::optional<Value> property_of(const Node& node, std::string_view key) {
  const auto stored = node.properties.find(key);
  if (stored != node.properties.end()) return stored->second;
  return key == kImpliedNodeKey ? implied_id_value(node.id) : std::nullopt;
}

Properties all_properties(Node node) {
  if (std::optional<Value> id = implied_id_value(node.id))
    node.properties.emplace(kImpliedNodeKey, std::move(*id));
  return std::move(node.properties);
}

Properties all_properties(Edge edge) {
  if (edge.time != 0) edge.properties.emplace(kImpliedEdgeKey, edge.time);
  return std::move(edge.properties);
}

std::optional<Value> property_of(const Edge& edge, std::string_view key) {
  const auto stored = edge.properties.find(key);
  if (stored != edge.properties.end()) return stored->second;
  if (key != kImpliedEdgeKey || edge.time == 0) return std::nullopt;
  return edge.time;
}

}  // namespace zipgraph
