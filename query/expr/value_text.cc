#include "query/expr/value_text.h"

#include <algorithm>
#include <charconv>
#include <cstring>
#include <numeric>

#include "base/base64.h"
#include "base/composite/iso_text.h"
#include "base/error.h"
#include "query/expr/spatial.h"

namespace zipgraph::query {
namespace {

char ascii_upper(char byte) {
  return byte >= 'a' && byte <= 'z' ? static_cast<char>(byte - 32) : byte;
}
bool starts_code_point(char byte) { return (static_cast<uint8_t>(byte) & 0xC0) != 0x80; }

// Writes the shortest digits as Java does, since programs expect 1.0 and 1.0E10.
std::string real_text(double real) {
  if (std::isnan(real)) return "NaN";
  if (std::isinf(real)) return real < 0 ? "-Infinity" : "Infinity";
  const bool is_plain = real == 0 || (std::abs(real) >= 1e-3 && std::abs(real) < 1e7);
  char digits[40];
  const std::string text(
      digits, std::to_chars(digits, std::end(digits), real,
                            is_plain ? std::chars_format::fixed : std::chars_format::scientific)
                  .ptr);
  const size_t exponent = text.find('e');
  const std::string mantissa =
      text.substr(0, exponent) + (text.find('.') == std::string::npos ? ".0" : "");
  return is_plain ? mantissa : fmt::format("{}E{}", mantissa, std::stoi(text.substr(exponent + 1)));
}

std::string string_literal(std::string_view text) {
  std::string literal = "'";
  for (const char byte : text) {
    if (byte == '\\' || byte == '\'') literal += '\\';
    if (static_cast<uint8_t>(byte) < ' ' || byte == '\x7F') {
      literal += fmt::format("\\u{:04X}", byte);
    } else {
      literal += byte;
    }
  }
  return literal + '\'';
}

std::string element_literal(const std::string& names, const Properties& properties) {
  if (properties.empty()) return names;
  return names + (names.empty() ? "" : " ") + literal_of(RuntimeValue::from(properties));
}

std::string path_literal(const RuntimeList& elements) {
  std::string text = literal_of(elements[0]);
  for (size_t i = 1; i < elements.size(); i += 2) {
    const bool is_forward =
        elements[i].as_edge_record().source == elements[i - 1].as_node_record().id;
    text += fmt::format("{}{}{}{}", is_forward ? "-" : "<-", literal_of(elements[i]),
                        is_forward ? "->" : "-", literal_of(elements[i + 1]));
  }
  return text;
}

// Counts insertions, deletions, replacements and swaps of neighbours, ignoring case.
size_t edit_distance(const std::string& left, const std::string& right) {
  std::vector<size_t> before;
  std::vector<size_t> last(right.size() + 1);
  std::iota(last.begin(), last.end(), 0);
  for (size_t i = 1; i <= left.size(); ++i) {
    std::vector<size_t> row = {i};
    for (size_t j = 1; j <= right.size(); ++j) {
      size_t least = std::min(
          {last[j] + 1, row.back() + 1, last[j - 1] + (left[i - 1] == right[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && left[i - 1] == right[j - 2] && left[i - 2] == right[j - 1])
        least = std::min(least, before[j - 2] + 1);
      row.push_back(least);
    }
    before = std::exchange(last, std::move(row));
  }
  return last.back();
}

std::optional<std::string> near_miss(std::string_view name,
                                     std::span<const std::string> candidates) {
  constexpr size_t kLongestName = 64;
  if (name.size() > kLongestName) return std::nullopt;
  std::optional<std::string> best;
  size_t least = name.size() < 3 ? 1 : name.size() < 6 ? 2 : 3;
  for (const std::string& candidate : candidates) {
    if (candidate == name || candidate.size() > name.size() + 2 ||
        candidate.size() + 2 < name.size())
      continue;
    const size_t distance = edit_distance(to_ascii_upper(name), to_ascii_upper(candidate));
    if (distance >= least) continue;
    least = distance;
    best = candidate;
  }
  return best;
}

}  // namespace

std::string text_of(const RuntimeValue& value) {
  switch (value.type()) {
    case Type::boolean:
      return value.is_true() ? "true" : "false";
    case Type::integer:
      return std::to_string(value.as_integer());
    case Type::real:
      return real_text(value.as_double());
    case Type::string:
      return value.as_string();
    case Type::point:
      return point_text(value);
    case Type::date: {
      const std::string midnight =
          format_temporal(Value::of(LocalDateTime{value.as_integer() * kSecondsPerDay}));
      return midnight.substr(0, midnight.find('T'));
    }
    default:
      return format_temporal(value.to_stored().value());
  }
}

std::string literal_of(const RuntimeValue& value) {
  std::string text;
  switch (value.type()) {
    case Type::null:
      return "null";
    case Type::string:
      return string_literal(value.as_string());
    case Type::bytes:
      append_base64(text, value.as_string());
      return fmt::format("bytes('{}')", text);
    case Type::list:
      for (const RuntimeValue& item : value.as_list())
        text.append(text.empty() ? "" : ", ").append(literal_of(item));
      return '[' + text + ']';
    case Type::map:
      for (const auto& [key, member] : value.as_map())
        text += fmt::format("{}{}: {}", text.empty() ? "" : ", ", written_name(key),
                            literal_of(member));
      return '{' + text + '}';
    case Type::node_record:
      for (const std::string& label : value.as_node_record().labels)
        text += ':' + written_name(label);
      return '(' + element_literal(text, value.as_node_record().properties) + ')';
    case Type::edge_record:
      return '[' +
             element_literal(':' + written_name(value.as_edge_record().type),
                             value.as_edge_record().properties) +
             ']';
    case Type::path:
      return path_literal(value.as_list());
    default:
      return text_of(value);
  }
}

std::string written_name(std::string_view name) {
  const auto is_digit = [](char byte) { return byte >= '0' && byte <= '9'; };
  const auto is_plain = [&](char byte) {
    return byte == '_' || is_digit(byte) || (ascii_upper(byte) >= 'A' && ascii_upper(byte) <= 'Z');
  };
  if (!name.empty() && !is_digit(name[0]) && std::ranges::all_of(name, is_plain))
    return std::string(name);
  std::string text = "`";
  for (const char byte : name) text.append(byte == '`' ? 2 : 1, byte);
  return text + '`';
}

std::string to_ascii_upper(std::string_view text) {
  std::string upper(text);
  std::ranges::transform(upper, upper.begin(), ascii_upper);
  return upper;
}

bool is_same_word(std::string_view left, std::string_view right) {
  return std::ranges::equal(left, right, {}, ascii_upper, ascii_upper);
}

size_t find_text(std::string_view text, std::string_view part) {
  const void* found = memmem(text.data(), text.size(), part.data(), part.size());
  return found != nullptr ? static_cast<const char*>(found) - text.data() : std::string_view::npos;
}

size_t count_code_points(std::string_view text) {
  return std::ranges::count_if(text, starts_code_point);
}

size_t offset_of_code_point(std::string_view text, uint64_t number) {
  size_t offset = 0;
  while (offset < text.size() && (!starts_code_point(text[offset]) || number-- != 0)) ++offset;
  return offset;
}

std::string suggestion(std::string_view name, std::span<const std::string> candidates) {
  const std::optional<std::string> meant = near_miss(name, candidates);
  return meant ? fmt::format("; did you mean {}?", quote(*meant)) : "";
}

}  // namespace zipgraph::query
