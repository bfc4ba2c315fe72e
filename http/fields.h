#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/json.h"

// Reading requests' JSON strictly. A mismatch throws invalid_request, and names the field.
namespace zipgraph::http {

const std::string& as_text(const Json& json, std::string_view name);
bool as_flag(const Json& json, std::string_view name);
const JsonArray& as_list(const Json& json, std::string_view name);
const JsonObject& as_object(const Json& json, std::string_view name);
std::vector<std::string> as_texts(const Json& json, std::string_view name);

// An object's fields. One that is null counts as absent, and so does a null object's every field.
class Fields {
 public:
  Fields(const Json& object, std::string_view name);
  // Refuses a field that is not in these lists, which are separated by spaces.
  Fields(const Json& object, std::string_view name, std::string_view known,
         std::string_view also_known = {});

  const Json* find(std::string_view name) const;
  const Json& required(std::string_view name) const;

  std::optional<std::string> text(std::string_view name) const;
  std::optional<std::vector<std::string>> texts(std::string_view name) const;
  std::optional<int64_t> integer(std::string_view name) const;
  std::optional<uint64_t> count(std::string_view name, uint64_t least, uint64_t most) const;
  bool flag(std::string_view name) const;
  // Empty when absent.
  const JsonArray& list(std::string_view name) const;
  const JsonObject& object(std::string_view name) const;
  // The position of the field's text in `choices`, which are separated by spaces; 0 when absent.
  size_t choice(std::string_view name, std::string_view choices) const;

 private:
  const Json& object_;
  std::string_view name_;
};

// What parameters and fields have in common.
std::optional<size_t> position_in(std::string_view list, std::string_view name);
size_t choose(std::string_view name, std::string_view text, std::string_view choices);
std::optional<uint64_t> within(std::string_view name, std::optional<int64_t> number, uint64_t least,
                               uint64_t most);

}  // namespace zipgraph::http
