#include "base/record.h"

#include <algorithm>

#include "base/composite/payload.h"
#include "base/error.h"
#include "base/sort_unique.h"

namespace zipgraph {
namespace {

void put_scalar(std::string& out, ValueKind kind, uint64_t bits) {
  if (kind == ValueKind::real) return put_fixed(out, bits);
  put_signed(out,
             kind == ValueKind::boolean ? static_cast<int64_t>(bits) : integer_from_bits(bits));
}

void put_payload(std::string& out, const Value& value) {
  if (is_scalar(value.kind())) return put_scalar(out, value.kind(), scalar_bits(value));
  if (const auto* text = value.get_if<std::string>()) return put_string(out, *text);
  if (const auto* bytes = value.get_if<Bytes>()) return put_string(out, bytes->data);
  std::string items;
  for (const Value& item : value.as<List>()) {
    items += static_cast<char>(item.stored_kind());
    put_payload(items, item);
  }
  put_string(out, items);
}

void read_payload(ByteReader& in, Field& field) {
  const ValueKind kind = value_kind(field.kind);
  if (kind == ValueKind::boolean) {
    field.bits = in.signed_varint();
  } else if (kind == ValueKind::real) {
    field.bits = in.fixed();
  } else if (is_scalar(kind)) {
    field.bits = ordered_bits(in.signed_varint());
  } else {
    field.bytes = in.string();
    if (kind > ValueKind::list && !is_payload_size(kind, field.bytes.size())) {
      ByteReader::malformed();
    }
  }
}

Value decode_value(const Field& field, size_t depth) {
  const ValueKind kind = value_kind(field.kind);
  if (is_scalar(kind)) return scalar_from_bits(kind, field.bits);
  if (kind == ValueKind::string) return std::string(field.bytes);
  if (kind != ValueKind::list) return Bytes{std::string(field.bytes), kind};
  if (depth == kMaxListDepth) ByteReader::malformed();
  List list;
  for (ByteReader in(field.bytes); !in.done();) {
    Field item{.kind = static_cast<FieldKind>(in.byte())};
    read_payload(in, item);
    list.push_back(decode_value(item, depth + 1));
  }
  return list;
}

void put_head(std::string& record, FieldKind kind, std::string_view name) {
  record += static_cast<char>(kind);
  put_string(record, name);
}

}  // namespace

void put_label(std::string& record, std::string_view label) {
  put_head(record, FieldKind::label, label);
}

void put_property(std::string& record, std::string_view key, const Value& value) {
  put_head(record, field_kind(value.stored_kind()), key);
  put_payload(record, value);
}

void put_text_property(std::string& record, std::string_view key, std::string_view text) {
  put_head(record, field_kind(ValueKind::string), key);
  put_string(record, text);
}

void put_field(std::string& record, const Field& field) {
  put_head(record, field.kind, field.name);
  if (field.kind == FieldKind::label) return;
  if (!is_scalar(value_kind(field.kind))) return put_string(record, field.bytes);
  put_scalar(record, value_kind(field.kind), field.bits);
}

std::string encode_record(std::span<const std::string> labels, const Properties& properties) {
  std::string record;
  for (const std::string& label : labels) put_label(record, label);
  for (const auto& [key, value] : properties) put_property(record, key, value);
  if (record.size() > kMaxRecordBytes) {
    fail(ErrorCode::too_large, "the properties take {} bytes; one node or edge holds at most {}",
         record.size(), kMaxRecordBytes);
  }
  return record;
}

Field read_field(ByteReader& record) {
  Field field{.kind = static_cast<FieldKind>(record.byte()), .name = record.string()};
  if (field.kind != FieldKind::label) read_payload(record, field);
  return field;
}

Value value_of(const Field& field) { return decode_value(field, 0); }

Node decode_record(std::string_view record) {
  Node node;
  for (ByteReader in(record); !in.done();) {
    const Field field = read_field(in);
    if (field.kind == FieldKind::label) {
      if (!field.name.empty()) node.labels.emplace_back(field.name);
    } else {
      node.properties.insert_or_assign(node.properties.end(), std::string(field.name),
                                       value_of(field));
    }
  }
  sort_unique(node.labels);
  return node;
}

}  // namespace zipgraph
