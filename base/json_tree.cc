#include "base/json_tree.h"

#include <array>

namespace zipgraph {

const Json* Json::find(std::string_view key) const {
  if (const auto* members = get_if<JsonObject>()) {
    for (const JsonMember& member : *members) {
      if (member.key == key) return &member.value;
    }
  }
  return nullptr;
}

std::string_view Json::describe() const {
  static constexpr std::array<std::string_view, 8> kNames = {
      "null",    "a boolean", "an integer", "an integer beyond int64",
      "a float", "a string",  "a list",     "an object"};
  return kNames.at(index());
}

}  // namespace zipgraph
