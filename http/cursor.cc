#include "http/cursor.h"

#include "base/base64.h"
#include "base/bytes.h"
#include "http/fields.h"
#include "http/listing.h"

namespace zipgraph::http {
namespace {

uint64_t hash_of(const Json& json) {
  uint64_t hash = json.index();
  if (const auto* members = json.get_if<JsonObject>()) {
    for (const auto& [key, value] : *members) hash += checksum(key, hash_of(value));
  } else if (const auto* items = json.get_if<JsonArray>()) {
    for (const Json& item : *items) hash = checksum("item", hash * 31 + hash_of(item));
  } else {
    std::string text;
    JsonWriter(text).json(json);
    hash = checksum(text);
  }
  return hash;
}

}  // namespace

uint64_t fingerprint(const Call& call) {
  uint64_t hash = checksum(call.route->pattern);
  for (const std::string& name : call.names) hash = checksum(name, hash);
  for (const auto& [name, value] : call.parameters.entries()) {
    if (!position_in("limit cursor offset", name)) hash += checksum(value, checksum(name));
  }
  if (const auto* members = call.body.get_if<JsonObject>()) {
    for (const auto& [key, value] : *members) {
      if (!position_in(kPagingFields, key)) hash += checksum(key, hash_of(value));
    }
  }
  return hash;
}

std::string seal_cursor(uint64_t query, std::string_view payload) {
  std::string bytes;
  put_fixed(bytes, checksum(payload, query));
  std::string cursor;
  append_base64(cursor, bytes.append(payload), Base64::url);
  return cursor;
}

std::string open_cursor(uint64_t query, std::string_view cursor) {
  const std::optional<std::string> bytes = decode_base64(cursor, Base64::url);
  if (!bytes || bytes->size() <= sizeof(uint64_t)) refuse_cursor();
  ByteReader reader(*bytes);
  if (const uint64_t sealed = reader.fixed(); sealed != checksum(reader.rest(), query)) {
    refuse_cursor();
  }
  return std::string(reader.rest());
}

void refuse_cursor() {
  fail(ErrorCode::invalid_request,
       "the cursor is not one that this query returned; only its limit may change between pages");
}

}  // namespace zipgraph::http
