#include "loaders/values/points.h"

#include "base/composite/point_json.h"
#include "base/error.h"
#include "loaders/values/numbers.h"
#include "loaders/values/text.h"

namespace zipgraph::loaders {
namespace {

[[noreturn]] void refuse_point() {
  fail(ErrorCode::invalid_request,
       "it is not like {{x: 1, y: 2}} or {{latitude: 1, longitude: 2}}");
}

// Removes `open` and `close` from the ends of `text`, if both are there.
bool unwrap(std::string_view& text, char open, char close) {
  if (text.size() < 2 || text.front() != open || text.back() != close) return false;
  text = trim(text.substr(1, text.size() - 2));
  return true;
}

std::string_view unquoted(std::string_view text) {
  text = trim(text);
  if (!unwrap(text, '\'', '\'')) unwrap(text, '"', '"');
  return text;
}

Json member_value(std::string_view text) {
  if (text == "null") return {};
  if (const std::optional<Number> number = read_number(text, '.')) {
    if (is_digits(text.substr(text.starts_with('-') ? 1 : 0))) {
      if (const std::optional<int64_t> integer = to_integer(*number)) return *integer;
    } else if (const std::optional<double> real = to_real(*number)) {
      return *real;
    }
  }
  return std::string(text);
}

}  // namespace

Value read_point(std::string_view text, std::string_view default_crs) {
  constexpr size_t kMostMembers = 8;
  if (take(text, "point")) unwrap(text, '(', ')');
  if (!unwrap(text, '{', '}') || std::ranges::count(text, ',') >= ptrdiff_t{kMostMembers}) {
    refuse_point();
  }
  JsonObject members;
  bool names_system = false;
  for (const std::string& member : split_list(text, ',')) {
    const size_t colon = member.find(':');
    if (colon == std::string::npos) refuse_point();
    const std::string key = lower(unquoted(std::string_view(member).substr(0, colon)));
    members.push_back({key, member_value(unquoted(std::string_view(member).substr(colon + 1)))});
    names_system |= (key == "crs" || key == "srid") && !members.back().value.is_null();
  }
  if (!names_system && !default_crs.empty())
    members.push_back({is_digits(default_crs) ? "srid" : "crs", member_value(default_crs)});
  return point_from_json(members);
}

}  // namespace zipgraph::loaders
