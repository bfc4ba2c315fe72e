#include "engine/seeking/value_hash.h"

#include <cmath>

#include "gpu/values/value_order.h"

namespace zipgraph {
namespace {

uint64_t hash_bits(uint64_t bits, uint64_t seed) {
  return checksum({reinterpret_cast<const char*>(&bits), sizeof bits}, seed);
}

uint64_t hash_field(const Field& field) {
  const ValueKind kind = value_kind(field.kind);
  if (is_scalar(kind)) return hash_scalar(kind, field.bits);
  if (kind == ValueKind::list) return hash_value(value_of(field));
  return checksum(field.bytes, static_cast<uint64_t>(kind));
}

}  // namespace

bool are_equal(const Value& left, const Value& right) {
  return gpu::compare_values<gpu::kFilterOrder>(gpu::view_of(left), gpu::view_of(right)) == 0;
}

uint64_t hash_value(const Value& value) {
  if (const auto* items = value.get_if<List>()) {
    uint64_t hash = items->size();
    for (const Value& item : *items) hash = hash_bits(hash_value(item), hash);
    return hash;
  }
  std::string record;
  put_property(record, {}, value);
  ByteReader in(record);
  return hash_field(read_field(in));
}

uint64_t hash_scalar(ValueKind kind, uint64_t bits) {
  if (kind == ValueKind::real) {
    const double real = gpu::Datum{bits, kind, true}.real();
    if (real >= -0x1p63 && real < 0x1p63 && real == std::trunc(real)) {
      return hash_scalar(ValueKind::integer, ordered_bits(static_cast<int64_t>(real)));
    }
  }
  return hash_bits(bits, static_cast<uint64_t>(kind));
}

uint64_t hash_edge_id(int64_t integer_id) { return hash_bits(integer_id >> 32, 0); }

void append_hashes(const Value& value, std::vector<uint64_t>& hashes) {
  hashes.push_back(hash_value(value));
  const auto* items = value.get_if<List>();
  if (items == nullptr) return;
  for (const Value& item : *items) append_hashes(item, hashes);
}

void append_hashes(const Field& field, std::vector<uint64_t>& hashes) {
  if (field.kind == field_kind(ValueKind::list)) return append_hashes(value_of(field), hashes);
  hashes.push_back(hash_field(field));
}

void append_hashes(std::string_view record, std::string_view key, std::vector<uint64_t>& hashes) {
  for (ByteReader in(record); !in.done();) {
    const Field field = read_field(in);
    if (field.name == key && field.kind != FieldKind::label) append_hashes(field, hashes);
  }
}

}  // namespace zipgraph
