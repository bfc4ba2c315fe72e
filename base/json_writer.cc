#include "base/json_writer.h"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "base/base64.h"
#include "base/calendar.h"
#include "base/composite/iso_text.h"
#include "base/composite/types.h"
#include "base/json_tree.h"
#include "base/names.h"

namespace zipgraph {
namespace {

// Whether none of eight bytes is a control, a quote, a backslash or past ASCII.
bool is_plain(uint64_t word) {
  constexpr uint64_t kOnes = 0x0101010101010101;
  const uint64_t borrows =
      (word - kOnes * 0x20) | ((word ^ kOnes * '"') - kOnes) | ((word ^ kOnes * '\\') - kOnes);
  return ((word | borrows) & kOnes * 0x80) == 0;
}

// Returns the last few bytes of a text as a word that is padded with spaces.
uint64_t short_word(std::string_view rest) {
  uint64_t word = 0x2020202020202020;
  for (const char byte : rest) word = word << 8 | static_cast<unsigned char>(byte);
  return word;
}

// Counts the leading bytes that need no escape.
size_t literal_length(std::string_view text) {
  size_t at = 0;
  while (at < text.size()) {
    uint64_t word = 0;
    if (text.size() < sizeof word) {
      word = short_word(text.substr(at));
    } else {
      std::memcpy(&word, text.data() + std::min(at, text.size() - sizeof word), sizeof word);
    }
    if (is_plain(word)) {
      at += sizeof word;
      continue;
    }
    const auto byte = static_cast<unsigned char>(text[at]);
    const size_t length = byte < 0x80 ? 1 : utf8_length(text.substr(at));
    if (length == 0 || byte < 0x20 || byte == '"' || byte == '\\') break;
    at += length;
  }
  return std::min(at, text.size());
}

void append_escape(std::string& out, char special) {
  constexpr std::string_view kShort = "\"\\\n\r\t";
  constexpr std::string_view kHex = "0123456789abcdef";
  const auto byte = static_cast<unsigned char>(special);
  if (const size_t at = kShort.find(special); at != std::string_view::npos) {
    out += {'\\', "\"\\nrt"[at]};
  } else if (byte < 0x20) {
    out += {'\\', 'u', '0', '0', kHex[byte >> 4], kHex[byte & 15]};
  } else {
    out += "\\ufffd";
  }
}

}  // namespace

JsonWriter& JsonWriter::string(std::string_view text) {
  if (needs_comma_) out_ += ',';
  out_ += '"';
  while (true) {
    const size_t length = literal_length(text);
    out_.append(text.data(), length);
    if (length == text.size()) return close('"');
    append_escape(out_, text[length]);
    text.remove_prefix(length + 1);
  }
}

JsonWriter& JsonWriter::real(double value) {
  if (std::isnan(value)) return tagged("$float", "NaN");
  if (std::isinf(value)) return tagged("$float", value > 0 ? "Infinity" : "-Infinity");
  char buffer[32];
  const std::string_view text(buffer, std::to_chars(buffer, buffer + sizeof buffer, value).ptr);
  raw(text);
  if (text.find_first_of(".e") == std::string_view::npos) out_ += ".0";
  return *this;
}

JsonWriter& JsonWriter::tagged(std::string_view tag, std::string_view text) {
  return begin_object().key(tag).string(text).end_object();
}

JsonWriter& JsonWriter::composite(const Value& value) {
  if (const std::optional<SpatialPoint> point = value.to<SpatialPoint>()) {
    begin_object().key("$point").begin_object().key("srid").integer(
        static_cast<int32_t>(point->srid));
    key("x").real(point->x).key("y").real(point->y);
    if (is_3d(point->srid)) key("z").real(point->z);
    return end_object().end_object();
  }
  return tagged('$' + std::string(name_of(value.stored_kind())), format_temporal(value));
}

JsonWriter& JsonWriter::value(const Value& value) {
  switch (value.kind()) {
    case ValueKind::boolean:
      return boolean(value.as<bool>());
    case ValueKind::integer:
      return integer(value.as<int64_t>());
    case ValueKind::real:
      return real(value.as<double>());
    case ValueKind::date:
      return tagged("$date", format_date(value.as<Date>()));
    case ValueKind::datetime:
      return tagged("$datetime", format_datetime(value.as<DateTime>()));
    case ValueKind::string:
      return string(value.as<std::string>());
    case ValueKind::bytes:
      if (value.stored_kind() != ValueKind::bytes) return composite(value);
      raw(R"({"$bytes":")");
      append_base64(out_, value.as<Bytes>().data);
      return close('"').end_object();
    case ValueKind::list:
      break;
  }
  begin_array();
  for (const Value& item : value.as<List>()) this->value(item);
  return end_array();
}

JsonWriter& JsonWriter::json(const Json& json) {
  if (const auto* flag = json.get_if<bool>()) return boolean(*flag);
  if (const auto* number = json.get_if<int64_t>()) return integer(*number);
  if (const auto* big = json.get_if<BigInteger>()) return raw(big->digits);
  if (const auto* number = json.get_if<double>()) return real(*number);
  if (const auto* text = json.get_if<std::string>()) return string(*text);
  if (const auto* items = json.get_if<JsonArray>()) {
    begin_array();
    for (const Json& item : *items) this->json(item);
    return end_array();
  }
  if (json.is_null()) return null();
  begin_object();
  for (const JsonMember& member : *json.get_if<JsonObject>()) key(member.key).json(member.value);
  return end_object();
}

JsonWriter& JsonWriter::properties(const Properties& properties) {
  begin_object();
  for (const auto& [name, item] : properties) key(name).value(item);
  return end_object();
}

JsonWriter& JsonWriter::node_members(const Node& node) {
  open(R"("id":)").string(node.id).open(R"("labels":[)");
  for (const std::string& label : node.labels) string(label);
  return end_array().open(R"("properties":)").properties(node.properties);
}

JsonWriter& JsonWriter::edge_members(const Edge& edge) {
  open(R"("source":)").string(edge.source).open(R"("type":)").string(edge.type);
  open(R"("target":)").string(edge.target).open(R"("time":)").integer(edge.time);
  return open(R"("properties":)").properties(edge.properties);
}

}  // namespace zipgraph
