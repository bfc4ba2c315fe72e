#include "http/target.h"

#include <algorithm>
#include <charconv>

#include "base/error.h"
#include "base/split.h"
#include "http/fields.h"
#include "query/quoted_name.h"

namespace zipgraph::http {
namespace {

constexpr size_t kMaxParameters = 10'000;

std::string decode_parameter(std::string_view text) {
  std::string spaced(text);
  std::replace(spaced.begin(), spaced.end(), '+', ' ');
  return percent_decode(spaced);
}

[[noreturn]] void refuse_quoting(std::string_view text) {
  fail(ErrorCode::invalid_request, "{} opens a backquote that does not enclose a whole name",
       quote(text));
}

}  // namespace

std::string percent_encode(std::string_view text) {
  std::string encoded;
  for (const unsigned char byte : text) {
    const bool is_safe = byte < 0x80 && (std::isalnum(byte) != 0 || byte == '-' || byte == '_');
    encoded += is_safe ? std::string(1, static_cast<char>(byte)) : fmt::format("%{:02X}", byte);
  }
  return encoded;
}

std::string percent_decode(std::string_view text) {
  std::string decoded;
  for (std::string_view rest = text;; rest.remove_prefix(3)) {
    const std::string_view plain = rest.substr(0, rest.find('%'));
    decoded += plain;
    rest.remove_prefix(plain.size());
    if (rest.empty()) return decoded;
    unsigned char byte = 0;
    if (rest.size() < 3 || std::from_chars(&rest[1], &rest[2] + 1, byte, 16).ptr != &rest[2] + 1) {
      fail(ErrorCode::invalid_request, "in {}, a % is not followed by two hex digits; write %25",
           quote(text));
    }
    decoded += static_cast<char>(byte);
  }
}

Parameters::Parameters(std::string_view query) {
  while (!query.empty()) {
    std::string_view entry = take_until(query, '&');
    if (entry.empty()) continue;
    if (entries_.size() == kMaxParameters) {
      fail(ErrorCode::invalid_request, "there are more than {} parameters", kMaxParameters);
    }
    const std::string_view name = take_until(entry, '=');
    entries_.emplace_back(decode_parameter(name), decode_parameter(entry));
  }
}

void Parameters::refuse_unknown(std::string_view known) const {
  for (const auto& [name, value] : entries_) {
    if (position_in(known, name)) continue;
    fail(ErrorCode::invalid_request, "unknown parameter {}; this route takes {}{}", quote(name),
         known.empty() ? "none" : "these: ", known);
  }
}

std::vector<std::string> Parameters::all(std::string_view name) const {
  std::vector<std::string> values;
  for (const auto& [key, value] : entries_) {
    if (key == name) values.push_back(value);
  }
  return values;
}

const std::string* Parameters::text(std::string_view name) const {
  const std::string* found = nullptr;
  for (const auto& [key, value] : entries_) {
    if (key == name && std::exchange(found, &value) != nullptr) {
      fail(ErrorCode::invalid_request, "the parameter \"{}\" is given twice", name);
    }
  }
  return found;
}

std::optional<int64_t> Parameters::integer(std::string_view name) const {
  const std::string* digits = text(name);
  if (digits == nullptr) return std::nullopt;
  int64_t number = 0;
  const char* last = digits->data() + digits->size();
  if (const auto [end, error] = std::from_chars(digits->data(), last, number);
      error != std::errc() || end != last) {
    fail(ErrorCode::invalid_request, "\"{}\" must be an int64, not {}", name, quote(*digits));
  }
  return number;
}

std::optional<uint64_t> Parameters::count(std::string_view name, uint64_t least,
                                          uint64_t most) const {
  return within(name, integer(name), least, most);
}

size_t Parameters::choice(std::string_view name, std::string_view choices) const {
  const std::string* value = text(name);
  return value == nullptr ? 0 : choose(name, *value, choices);
}

std::vector<std::string> split_names(std::string_view list) {
  std::vector<std::string> names;
  for (std::string_view rest = list; !rest.empty();) {
    if (!rest.starts_with('`')) {
      names.emplace_back(take_until(rest, ','));
      continue;
    }
    std::optional<std::string> name = query::take_quoted_name(rest);
    if (!name || !take_until(rest, ',').empty()) refuse_quoting(list);
    names.push_back(std::move(*name));
  }
  return names;
}

std::string unquote_name(std::string_view text) {
  if (!text.starts_with('`')) return std::string(text);
  std::string_view rest = text;
  std::optional<std::string> name = query::take_quoted_name(rest);
  if (!name || !rest.empty()) refuse_quoting(text);
  return std::move(*name);
}

}  // namespace zipgraph::http
