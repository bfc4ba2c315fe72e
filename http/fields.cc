#include "http/fields.h"

#include "base/error.h"
#include "base/split.h"

namespace zipgraph::http {
namespace {

template <typename T>
const T& as(const Json& json, std::string_view name, std::string_view wanted) {
  if (const T* value = json.get_if<T>()) return *value;
  fail(ErrorCode::invalid_request, "{} must be {}, not {}", quote(name), wanted, json.describe());
}

std::string with_commas(std::string_view list) {
  std::string text(take_until(list, ' '));
  while (!list.empty()) text.append(", ").append(take_until(list, ' '));
  return text;
}

}  // namespace

const std::string& as_text(const Json& json, std::string_view name) {
  return as<std::string>(json, name, "a string");
}

bool as_flag(const Json& json, std::string_view name) {
  return as<bool>(json, name, "true or false");
}

const JsonArray& as_list(const Json& json, std::string_view name) {
  return as<JsonArray>(json, name, "a list");
}

const JsonObject& as_object(const Json& json, std::string_view name) {
  return as<JsonObject>(json, name, "an object");
}

std::vector<std::string> as_texts(const Json& json, std::string_view name) {
  std::vector<std::string> texts;
  for (const Json& item : as_list(json, name)) {
    texts.push_back(as<std::string>(item, name, "a list of strings"));
  }
  return texts;
}

Fields::Fields(const Json& object, std::string_view name) : object_(object), name_(name) {
  if (!object.is_null()) as_object(object, name);
}

Fields::Fields(const Json& object, std::string_view name, std::string_view known,
               std::string_view also_known)
    : Fields(object, name) {
  if (object.is_null()) return;
  for (const JsonMember& member : as_object(object, name)) {
    if (position_in(known, member.key) || position_in(also_known, member.key)) continue;
    fail(ErrorCode::invalid_request, "unknown field {} in {}, which takes {}", quote(member.key),
         quote(name), with_commas(fmt::format("{} {}", known, also_known)));
  }
}

const Json* Fields::find(std::string_view name) const {
  const Json* found = object_.find(name);
  return found == nullptr || found->is_null() ? nullptr : found;
}

const Json& Fields::required(std::string_view name) const {
  if (const Json* found = find(name)) return *found;
  fail(ErrorCode::invalid_request, "{} lacks the field {}", quote(name_), quote(name));
}

std::optional<std::string> Fields::text(std::string_view name) const {
  if (const Json* found = find(name)) return as_text(*found, name);
  return std::nullopt;
}

std::optional<std::vector<std::string>> Fields::texts(std::string_view name) const {
  if (const Json* found = find(name)) return as_texts(*found, name);
  return std::nullopt;
}

std::optional<int64_t> Fields::integer(std::string_view name) const {
  if (const Json* found = find(name)) return as<int64_t>(*found, name, "an int64");
  return std::nullopt;
}

std::optional<uint64_t> Fields::count(std::string_view name, uint64_t least, uint64_t most) const {
  return within(name, integer(name), least, most);
}

bool Fields::flag(std::string_view name) const {
  const Json* found = find(name);
  return found != nullptr && as_flag(*found, name);
}

const JsonArray& Fields::list(std::string_view name) const {
  static const JsonArray kEmpty;
  const Json* found = find(name);
  return found == nullptr ? kEmpty : as_list(*found, name);
}

const JsonObject& Fields::object(std::string_view name) const {
  static const JsonObject kEmpty;
  const Json* found = find(name);
  return found == nullptr ? kEmpty : as_object(*found, name);
}

size_t Fields::choice(std::string_view name, std::string_view choices) const {
  const Json* found = find(name);
  return found == nullptr ? 0 : choose(name, as_text(*found, name), choices);
}

std::optional<size_t> position_in(std::string_view list, std::string_view name) {
  for (size_t position = 0; !list.empty(); ++position) {
    if (take_until(list, ' ') == name) return position;
  }
  return std::nullopt;
}

size_t choose(std::string_view name, std::string_view text, std::string_view choices) {
  if (const auto position = position_in(choices, text)) return *position;
  fail(ErrorCode::invalid_request, "{} must be one of {}, not {}", quote(name),
       with_commas(choices), quote(text));
}

std::optional<uint64_t> within(std::string_view name, std::optional<int64_t> number, uint64_t least,
                               uint64_t most) {
  if (number && (std::cmp_less(*number, least) || std::cmp_greater(*number, most))) {
    fail(ErrorCode::invalid_request, "{} must be {} to {}, not {}", quote(name), least, most,
         *number);
  }
  return number;
}

}  // namespace zipgraph::http
