#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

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
  // Returns an object's member, or null. It takes time linear in the number of members.
  const Json* find(std::string_view key) const;
  // Names the type for a message, as in "a string" or "an object".
  std::string_view describe() const;
};

struct JsonMember {
  std::string key;
  Json value;
};

}  // namespace zipgraph
