#include "query/expr/runtime_value.h"

#include <algorithm>

#include "base/error.h"
#include "base/record.h"

namespace zipgraph::query {
namespace {

constexpr bool has_number_of(Type type, ValueKind kind) {
  return static_cast<uint8_t>(type) == static_cast<uint8_t>(kind);
}
static_assert(
    has_number_of(Type::boolean, ValueKind::boolean) &&
    has_number_of(Type::integer, ValueKind::integer) &&
    has_number_of(Type::real, ValueKind::real) && has_number_of(Type::date, ValueKind::date) &&
    has_number_of(Type::datetime, ValueKind::datetime) &&
    has_number_of(Type::string, ValueKind::string) &&
    has_number_of(Type::bytes, ValueKind::bytes) && has_number_of(Type::list, ValueKind::list) &&
    has_number_of(Type::local_time, kLocalTimeKind) && has_number_of(Type::time, kZonedTimeKind) &&
    has_number_of(Type::local_datetime, kLocalDateTimeKind) &&
    has_number_of(Type::duration, kDurationKind) && has_number_of(Type::point, kPointKind));

// Sharing lets a small value stand for a huge one, whose comparison or output would never end.
constexpr uint64_t kMaxTotalBytes = uint64_t{1} << 35;

uint64_t bytes_of(const Value& value) {
  if (const auto* text = value.get_if<std::string>()) return text->size();
  if (const auto* bytes = value.get_if<Bytes>()) return bytes->data.size();
  uint64_t sum = 0;
  if (const auto* items = value.get_if<List>()) {
    for (const Value& item : *items) sum += sizeof item + bytes_of(item);
  }
  return sum;
}

uint64_t bytes_of(const Properties& properties) {
  constexpr uint64_t kEntryBytes = 112;
  uint64_t sum = 0;
  for (const auto& [key, value] : properties) sum += kEntryBytes + key.size() + bytes_of(value);
  return sum;
}

}  // namespace

void RuntimeValue::Box::include(const RuntimeValue& part) {
  holds_elements = holds_elements || part.holds_elements();
  if (!part.is_boxed()) return;
  const Box& inner = *part.box();
  depth = std::max<uint16_t>(depth, inner.depth + 1);
  if (inner.references.load(std::memory_order_relaxed) == 1) own_bytes += inner.own_bytes;
  total_bytes = std::min(total_bytes + inner.total_bytes, 2 * kMaxTotalBytes);
}

RuntimeValue::RuntimeValue(Type type, std::unique_ptr<Box> box) {
  if (box->depth > kMaxValueDepth)
    fail(ErrorCode::resource_limit, "lists and maps nest at most {} deep", kMaxValueDepth);
  if (box->total_bytes > kMaxTotalBytes)
    fail(ErrorCode::resource_limit, "a value takes at most {} bytes", kMaxTotalBytes);
  datum_ = {std::bit_cast<uint64_t>(box.release()), static_cast<ValueKind>(type), true};
}

void RuntimeValue::release() {
  if (box()->references.fetch_sub(1, std::memory_order_acq_rel) == 1) delete box();
}

RuntimeValue RuntimeValue::text(ValueKind kind, std::string bytes) {
  const uint64_t size = bytes.size();
  return {static_cast<Type>(kind), std::make_unique<BoxOf<std::string>>(std::move(bytes), size)};
}

RuntimeValue RuntimeValue::string(std::string text) {
  return RuntimeValue::text(ValueKind::string, std::move(text));
}

RuntimeValue RuntimeValue::record(Node node) {
  const uint64_t bytes =
      node.id.size() + node.labels.size() * sizeof(std::string) + bytes_of(node.properties);
  return {Type::node_record, std::make_unique<BoxOf<Node>>(std::move(node), bytes)};
}

RuntimeValue RuntimeValue::record(IdentifiedEdge edge) {
  const uint64_t bytes = edge.source.size() + edge.target.size() + bytes_of(edge.properties);
  return {Type::edge_record, std::make_unique<BoxOf<IdentifiedEdge>>(std::move(edge), bytes)};
}

RuntimeValue RuntimeValue::sequence(Type type, RuntimeList items) {
  const uint64_t bytes = items.size() * sizeof(RuntimeValue);
  auto box = std::make_unique<BoxOf<RuntimeList>>(std::move(items), bytes);
  for (const RuntimeValue& item : box->contents) box->include(item);
  return {type, std::move(box)};
}

RuntimeValue RuntimeValue::list(RuntimeList items) {
  return sequence(Type::list, std::move(items));
}
RuntimeValue RuntimeValue::path(RuntimeList elements) {
  return sequence(Type::path, std::move(elements));
}

RuntimeValue RuntimeValue::map(RuntimeMap members) {
  constexpr auto kKey = &RuntimeMap::value_type::first;
  if (std::ranges::adjacent_find(members, std::greater_equal(), kKey) != members.end()) {
    std::ranges::reverse(members);
    std::ranges::stable_sort(members, {}, kKey);
    members.erase(std::ranges::unique(members, {}, kKey).begin(), members.end());
  }
  uint64_t bytes = 0;
  for (const auto& member : members) bytes += sizeof member + member.first.size();
  auto box = std::make_unique<BoxOf<RuntimeMap>>(std::move(members), bytes);
  for (const auto& [key, value] : box->contents) box->include(value);
  return {Type::map, std::move(box)};
}

RuntimeValue RuntimeValue::from(const Value& value) {
  const ValueKind kind = value.stored_kind();
  if (is_scalar(kind)) return scalar({scalar_bits(value), kind, true});
  if (kind == ValueKind::string) return string(value.as<std::string>());
  if (kind != ValueKind::list) return text(kind, value.as<Bytes>().data);
  RuntimeList items;
  items.reserve(value.as<List>().size());
  for (const Value& item : value.as<List>()) items.push_back(from(item));
  return list(std::move(items));
}

RuntimeValue RuntimeValue::from(const Field& field) {
  const ValueKind kind = value_kind(field.kind);
  if (is_scalar(kind)) return scalar({field.bits, kind, true});
  return kind == ValueKind::list ? from(value_of(field)) : text(kind, std::string(field.bytes));
}

RuntimeValue RuntimeValue::from(const Properties& properties) {
  RuntimeMap members;
  for (const auto& [key, value] : properties) members.emplace_back(key, from(value));
  return map(std::move(members));
}

RuntimeValue RuntimeValue::strings(std::span<const std::string> texts) {
  RuntimeList items;
  for (const std::string& each : texts) items.push_back(string(each));
  return list(std::move(items));
}

const RuntimeValue* RuntimeValue::find(std::string_view key) const {
  const RuntimeMap& members = as_map();
  const auto found = std::ranges::lower_bound(
      members, key, {}, [](const auto& member) { return std::string_view(member.first); });
  return found != members.end() && found->first == key ? &found->second : nullptr;
}

std::optional<Value> RuntimeValue::to_stored() const {
  if (is_null() || type() >= Type::map) return std::nullopt;
  if (is_scalar(datum_.kind)) return scalar_from_bits(datum_.kind, datum_.bits);
  if (is(Type::string)) return as_string();
  if (!is(Type::list)) return Bytes{as_string(), datum_.kind};
  List items;
  for (const RuntimeValue& item : as_list()) {
    std::optional<Value> stored = item.to_stored();
    if (!stored) return std::nullopt;
    items.push_back(std::move(*stored));
  }
  return items;
}

gpu::ValueView RuntimeValue::view() const {
  if (!is_boxed()) return {datum_};
  return {datum_, {as_string().data(), as_string().size()}};
}

}  // namespace zipgraph::query
