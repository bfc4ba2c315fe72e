#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "base/bytes.h"
#include "base/value.h"

// A record is one node's or edge's labels and properties as bytes: the form in which they travel
// through loaders, the log and the LogStore. It is a run of fields, in any order:
//
//   field   = tag:byte name:string payload
//   tag     = a ValueKind, or 8 for a label, which has no payload
//   payload = fixed 64 bits for a float, a signed varint for other scalars, else a string
//   a list's string holds (tag payload) for each item
//   a composite value's string is as base/composite/payload.h describes
//
// When a name repeats, the last field wins. So appending one record to another merges them.
namespace zipgraph {

// A ValueKind, or a label.
enum class FieldKind : uint8_t { label = 8 };
constexpr FieldKind field_kind(ValueKind kind) { return static_cast<FieldKind>(kind); }
constexpr ValueKind value_kind(FieldKind kind) { return static_cast<ValueKind>(kind); }

// The record of a node that was created with no labels or properties: one label with no name, which
// is never shown. A node that only edges created has an empty record.
inline constexpr std::string_view kBlankNodeRecord{"\x08\x00", 2};

struct Field {
  FieldKind kind = FieldKind::label;
  std::string_view name;
  uint64_t bits = 0;       // A scalar's scalar_bits().
  std::string_view bytes;  // The payload of any other value.
};

// These append to a record, and trust that the caller has checked names and values.
void put_label(std::string& record, std::string_view label);
void put_property(std::string& record, std::string_view key, const Value& value);
void put_text_property(std::string& record, std::string_view key, std::string_view text);
void put_field(std::string& record, const Field& field);

// Throws too_large past kMaxRecordBytes.
std::string encode_record(std::span<const std::string> labels, const Properties& properties);

Field read_field(ByteReader& record);
Value value_of(const Field& field);

// Returns the labels and properties of `record`, as a node with no id.
Node decode_record(std::string_view record);

}  // namespace zipgraph
