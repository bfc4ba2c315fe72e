#include "loaders/formats/elements.h"

#include <charconv>

#include "loaders/values/numbers.h"
#include "loaders/values/text.h"

namespace zipgraph::loaders {

void keep_edge_id(Edge& edge, std::string id, uint64_t position, ParsedRows& parsed) {
  const Value value = std::move(id);
  if (const auto [held, is_new] = edge.properties.emplace("id", value);
      is_new || held->second == value) {
    return;
  }
  if (!edge.properties.emplace("_id", value).second) {
    fail(ErrorCode::invalid_request,
         "the edge's id cannot be kept, since `id` and `_id` are taken");
  }
  parsed.note(position, "an edge has a property named id, so its own id is kept as _id");
}

void take_edge_fields(Edge& edge) {
  Properties& properties = edge.properties;
  if (const auto type = properties.find("type"); type != properties.end() &&
                                                 type->second.kind() == ValueKind::string &&
                                                 !type->second.as<std::string>().empty()) {
    edge.type = type->second.as<std::string>();
    properties.erase(type);
  }
  if (const auto time = properties.find("time");
      time != properties.end() && time->second.kind() == ValueKind::integer) {
    edge.time = time->second.as<int64_t>();
    properties.erase(time);
  }
}

void put_once(Properties& properties, const std::string& key, const Value& value) {
  if (const auto [held, is_new] = properties.emplace(key, value);
      !is_new && !(held->second == value)) {
    fail(ErrorCode::invalid_request, "{} has a second value", quote(key));
  }
}

Value plain_number(std::string_view text, uint64_t position, ParsedRows& parsed) {
  if (const std::optional<double> special = read_non_finite(text)) return *special;
  const std::optional<Number> number = read_number(text, '.');
  if (!number || number->grouped) {
    fail(ErrorCode::invalid_request, "{} is not a number", quote(text));
  }
  if (number->looks_whole()) {
    if (const std::optional<int64_t> integer = to_integer(*number)) return *integer;
    parsed.note(position, "an integer beyond 64 bits is kept as text");
    return std::string(text);
  }
  const std::optional<double> real = to_real(*number);
  if (!real) fail(ErrorCode::invalid_request, "{} is beyond the range of a float", quote(text));
  return *real;
}

bool may_imply_nodes(uint64_t nodes, uint64_t entries) {
  constexpr uint64_t kFreeNodes = uint64_t{1} << 16;
  constexpr uint64_t kNodesPerEntry = 64;
  return nodes <= kFreeNodes + entries * kNodesPerEntry;
}

uint64_t take_count(std::string_view& text, std::string_view what) {
  const std::string_view word = take_word(text);
  uint64_t count = 0;
  const auto [end, error] = std::from_chars(word.begin(), word.end(), count);
  if (error != std::errc() || end != word.end()) {
    fail(ErrorCode::invalid_request, "{} is not {}", quote(word), what);
  }
  return count;
}

}  // namespace zipgraph::loaders
