#include "base/json.h"

#include <algorithm>
#include <array>
#include <limits>
#include <optional>

#include "base/base64.h"
#include "base/calendar.h"
#include "base/composite/iso_text.h"
#include "base/composite/point_json.h"
#include "base/error.h"
#include "base/json_writer.h"
#include "base/names.h"

namespace zipgraph {
namespace {

std::optional<Value> special_float(std::string_view text) {
  using Limits = std::numeric_limits<double>;
  if (text == "NaN") return Limits::quiet_NaN();
  if (text == "Infinity") return Limits::infinity();
  if (text == "-Infinity") return -Limits::infinity();
  return std::nullopt;
}

std::optional<Value> tagged_value(std::string_view tag, std::string_view text) {
  if (tag == "$float") return special_float(text);
  if (tag == "$date") {
    if (const auto date = parse_date(text)) return *date;
  } else if (tag == "$datetime") {
    if (const auto instant = parse_datetime(text)) return *instant;
  } else if (tag == "$bytes") {
    if (auto bytes = decode_base64(text)) return Bytes{std::move(*bytes)};
  }
  return std::nullopt;
}

std::string fault_of(std::string_view tag, std::string_view text) {
  if (tag == "$date") return date_fault(text);
  if (tag == "$datetime") return datetime_fault(text);
  return tag == "$bytes" ? "it is not base64" : "it is not NaN, Infinity or -Infinity";
}

// Reads a $datetime whose year has a sign.
Value far_instant(std::string_view text) {
  const ZonedDateTime given = *parse_temporal(kZonedDateTimeKind, text).to<ZonedDateTime>();
  Value instant = Value::of(ZonedDateTime{given.seconds, given.nanoseconds});
  if (instant.kind() == ValueKind::datetime && given.zone.empty()) return instant;
  fail(ErrorCode::invalid_request, "only a $zoneddatetime can hold it");
}

// Returns nothing if `tag` is not that of a composite value.
std::optional<ValueKind> composite_tagged(std::string_view tag) {
  for (const ValueKind kind : {kLocalTimeKind, kZonedTimeKind, kLocalDateTimeKind,
                               kZonedDateTimeKind, kDurationKind, kPointKind}) {
    if (tag.starts_with('$') && tag.substr(1) == name_of(kind)) return kind;
  }
  return std::nullopt;
}

bool is_tag(std::string_view key) {
  static constexpr std::array<std::string_view, 4> kTags = {"$bytes", "$date", "$datetime",
                                                            "$float"};
  return std::ranges::count(kTags, key) != 0 || composite_tagged(key);
}

// Throws invalid_request with the cause alone.
Value read_tagged(std::string_view tag, const Json& content) {
  const std::optional<ValueKind> composite = composite_tagged(tag);
  if (composite == kPointKind) {
    if (const auto* members = content.get_if<JsonObject>()) return point_from_json(*members);
    fail(ErrorCode::invalid_request, R"(it is not an object such as {{"x": 1, "y": 2}})");
  }
  const auto* text = content.get_if<std::string>();
  if (text == nullptr) fail(ErrorCode::invalid_request, "it is not a string");
  if (composite) return parse_temporal(*composite, *text);
  if (auto value = tagged_value(tag, *text)) return std::move(*value);
  if (text->starts_with('+') || text->starts_with('-')) {
    if (tag == "$date") return parse_temporal(ValueKind::date, *text);
    if (tag == "$datetime") return far_instant(*text);
  }
  throw Error(ErrorCode::invalid_request, fault_of(tag, *text));
}

class Converter {
 public:
  Converter(std::string_view key, uint64_t* kept_as_text) : key_(key), kept_(kept_as_text) {}

  Value convert(const Json& json, size_t depth) const {
    if (const auto* text = json.get_if<std::string>()) return *text;
    if (const auto* integer = json.get_if<int64_t>()) return *integer;
    if (const auto* real = json.get_if<double>()) return *real;
    if (const auto* boolean = json.get_if<bool>()) return *boolean;
    if (json.get_if<JsonArray>() != nullptr) return list(json, depth);
    if (json.get_if<JsonObject>() != nullptr) return object(json);
    if (json.is_null()) return unsupported(json, "is null");
    return unsupported(json, "is an integer beyond int64; send it as a string");
  }

 private:
  Value list(const Json& json, size_t depth) const {
    const auto& items = *json.get_if<JsonArray>();
    if (depth == kMaxListDepth) {
      return unsupported(json, fmt::format("nests lists more than {} deep", kMaxListDepth));
    }
    if (std::any_of(items.begin(), items.end(), [](const Json& item) { return item.is_null(); })) {
      return unsupported(json, "is a list that holds null");
    }
    List values;
    values.reserve(items.size());
    for (const Json& item : items) values.push_back(convert(item, depth + 1));
    return values;
  }

  Value object(const Json& json) const {
    const auto& members = *json.get_if<JsonObject>();
    if (members.size() != 1 || !is_tag(members[0].key)) {
      return unsupported(json, "is a map; flatten it or send it as a string");
    }
    const auto& [tag, content] = members[0];
    try {
      return read_tagged(tag, content);
    } catch (const Error& error) {
      const auto* text = content.get_if<std::string>();
      const std::string given = text != nullptr ? fmt::format(" (given {})", quote(*text)) : "";
      const std::string reason = fmt::format("is not a valid {}: {}{}", tag, error.what(), given);
      // An export can meet this after the zone's rules change, and must not load back as text.
      if (error.detail() == kWrongOffset) refuse(reason);
      return unsupported(json, reason);
    }
  }

  [[noreturn]] void refuse(std::string_view reason) const {
    fail(ErrorCode::invalid_request, "the value of {} {}", quote(key_), reason);
  }

  Value unsupported(const Json& json, std::string_view reason) const {
    if (kept_ == nullptr) refuse(reason);
    ++*kept_;
    std::string text;
    JsonWriter(text).json(json);
    return text;
  }

  std::string_view key_;
  uint64_t* kept_;
};

}  // namespace

std::string id_from_json(const Json& json, std::string_view what) {
  if (const auto* text = json.get_if<std::string>()) return *text;
  if (const auto* integer = json.get_if<int64_t>()) return std::to_string(*integer);
  if (const auto* big = json.get_if<BigInteger>()) return big->digits;
  fail(ErrorCode::invalid_request, "{} must be a string or an integer, not {}", what,
       json.describe());
}

Value value_from_json(const Json& json, std::string_view key, uint64_t* kept_as_text) {
  return Converter(key, kept_as_text).convert(json, 0);
}

Properties properties_from_json(const Json& json, uint64_t* kept_as_text) {
  const auto* members = json.get_if<JsonObject>();
  if (members == nullptr) {
    fail(ErrorCode::invalid_request, "\"properties\" must be an object, not {}", json.describe());
  }
  Properties properties;
  for (const auto& [key, value] : *members) {
    check_name(NameKind::key, key);
    if (!value.is_null()) properties.emplace(key, value_from_json(value, key, kept_as_text));
  }
  return properties;
}

}  // namespace zipgraph
