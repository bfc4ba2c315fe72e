#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/json.h"

// Reads the JSON of requests strictly. A mismatch throws invalid_request, and names the field.
namespace zipgraph::http {

const std::string& as_text(const Json& json, std::string_view name);
bool as_flag(const Json& json, std::string_view name);
const JsonArray& as_list(const Json& json, std::string_view name);
const JsonObject& as_object(const Json& json, std::string_view name);
std::vector<std::string> as_texts(const Json& json, std::string_view name);

// Reads the fields of a JSON object. A null field counts as absent, and a null object has no
// fields.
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
  // These two return an empty container if the field is absent.
  const JsonArray& list(std::string_view name) const;
  const JsonObject& object(std::string_view name) const;
  // Returns the position of the field's text in `choices`, which are separated by spaces, or 0 if
  // the field is absent.
  size_t choice(std::string_view name, std::string_view choices) const;

 private:
  const Json& object_;
  std::string_view name_;
};

// Fields and Parameters share these helpers. Lists of names are separated by spaces.
std::optional<size_t> position_in(std::string_view list, std::string_view name);
size_t choose(std::string_view name, std::string_view text, std::string_view choices);
std::optional<uint64_t> within(std::string_view name, std::optional<int64_t> number, uint64_t least,
                               uint64_t most);

}  // namespace zipgraph::http
