#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include "base/value.h"

// Reading JSON, and turning it into the data model. For writing, see base/json_writer.h.
namespace zipgraph {

struct Json;
struct JsonMember;
using JsonArray = std::vector<Json>;
using JsonObject = std::vector<JsonMember>;  // In the text's order, with distinct keys.

// An integer beyond int64, as it was written.
struct BigInteger {
  std::string digits;
};

// A parsed document. Its strings are valid UTF-8.
struct Json : std::variant<std::monostate, bool, int64_t, BigInteger, double, std::string,
                           JsonArray, JsonObject> {
  using variant::variant;

  bool is_null() const { return index() == 0; }
  template <typename T>
  const T* get_if() const {
    return std::get_if<T>(this);
  }
  // An object's member, or null. Linear in the members.
  const Json* find(std::string_view key) const;
  // For messages: "a string", "an object".
  std::string_view describe() const;
};

struct JsonMember {
  std::string key;
  Json value;
};

struct JsonLimits {
  size_t max_depth = 128;
  size_t max_values = size_t{1} << 22;  // Each takes at least 40 bytes once parsed.
};

// Throws invalid_request for bad syntax or UTF-8 (with the byte's position), a repeated key, and
// nesting or a count past its limit.
Json parse_json(std::string_view text, const JsonLimits& limits = {});

// An id given as a string or as an integer of any size. `what` names it in the error.
std::string id_from_json(const Json& json, std::string_view what);

// The value of the property `key`; `json` is not null. The data model has no maps, no integers
// beyond int64 and no nulls in lists. Each of those is an invalid_request that names `key`, unless
// `kept_as_text` is given: then it becomes a string of its JSON, and is counted there.
Value value_from_json(const Json& json, std::string_view key, uint64_t* kept_as_text = nullptr);

// The same for each member of an object, with keys checked. Nulls are left out.
Properties properties_from_json(const Json& json, uint64_t* kept_as_text = nullptr);

}  // namespace zipgraph
