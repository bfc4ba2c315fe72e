#include <charconv>

#include "base/json_writer.h"
#include "loaders/formats/elements.h"
#include "loaders/formats/json_element.h"
#include "loaders/formats/readers.h"
#include "loaders/input/records.h"
#include "loaders/values/text.h"

namespace zipgraph::loaders {
namespace {

// Rewrites what Python's repr() gives for a dict as JSON, whose parser then checks the structure.
class PythonLiteral {
 public:
  explicit PythonLiteral(std::string_view text) : rest_(text) {}

  std::string to_json() {
    while (!rest_.empty()) {
      const char next = rest_[0];
      if (next == '\'' || next == '"') {
        JsonWriter(json_).string(take_string());
      } else if (is_digit(next)) {
        json_ += take_while(rest_, [](char c) {
          return is_digit(c) || c == '.' || c == 'e' || c == '+' || c == '-';
        });
      } else if (is_letter(next)) {
        add_word(take_while(
            rest_, [](char c) { return is_letter(c) || is_digit(c) || c == '.' || c == '_'; }));
      } else {
        rest_.remove_prefix(1);
        add_mark(next);
      }
    }
    return std::move(json_);
  }

 private:
  void add_word(std::string_view word) {
    if (word.starts_with("np.") && !word.starts_with("np.date") && !word.starts_with("np.time") &&
        take(rest_, "(")) {
      is_tuple_.push_back(false);  // NumPy writes a scalar as np.float64(0.5).
    } else if (is_one_of(word, {"true", "false", "np.True_", "np.False_"})) {
      json_ += lower(word).find("true") != std::string::npos ? "true" : "false";
    } else if (word == "None" || word == "null") {
      json_ += "null";
    } else if (word == "nan" || word == "inf") {
      json_ += word == "nan" ? "NaN" : "Infinity";
    } else {
      fail(ErrorCode::invalid_request, "{} is not a string, a number, a boolean or a list",
           quote(word));
    }
  }

  void add_mark(char mark) {
    if (mark == '(') {
      is_tuple_.push_back(true);
      json_ += '[';
    } else if (mark == ')' && !is_tuple_.empty()) {
      if (json_.ends_with(',')) json_.pop_back();
      if (is_tuple_.back()) json_ += ']';
      is_tuple_.pop_back();
    } else {
      json_ += mark;
    }
  }

  char take_byte() {
    if (rest_.empty()) fail(ErrorCode::invalid_request, "a string in the dict is never closed");
    const char byte = rest_[0];
    rest_.remove_prefix(1);
    return byte;
  }

  std::string take_string() {
    std::string text;
    const char close = take_byte();
    for (char byte = take_byte(); byte != close; byte = take_byte()) {
      if (byte == '\\') {
        append_utf8(text, take_escaped());
      } else {
        text += byte;
      }
    }
    return text;
  }

  uint32_t take_escaped() {
    const char letter = take_byte();
    if (const size_t at = std::string_view("nrt\\'\"").find(letter); at != std::string_view::npos) {
      return "\n\r\t\\'\""[at];
    }
    const size_t count = letter == 'x' ? 2 : letter == 'u' ? 4 : letter == 'U' ? 8 : 0;
    const std::string_view digits = rest_.substr(0, count);
    uint32_t code = 0;
    const auto [end, error] = std::from_chars(digits.begin(), digits.end(), code, 16);
    if (error != std::errc() || end - digits.begin() != static_cast<ptrdiff_t>(count) ||
        code > 0x10FFFF || code >> 11 == 0xD800 >> 11) {
      fail(ErrorCode::invalid_request, "a string in the dict has a bad escape before {}",
           quote(rest_));
    }
    rest_.remove_prefix(count);
    return code;
  }

  std::string_view rest_;
  std::string json_;
  std::vector<bool> is_tuple_;  // For each open parenthesis.
};

struct NetworkxLine {
  std::string_view source;
  std::string_view target;
  std::string_view dict;
};

// The delimiter is whatever stands before the dict. A line without one has only blanks.
std::optional<NetworkxLine> split_networkx_line(std::string_view line) {
  const size_t brace = std::min(line.find('{'), line.size());
  std::string_view ends = line.substr(0, brace);
  const std::string_view dict = trim(line.substr(brace));
  if (ends.empty()) return std::nullopt;
  const char delimiter = dict.empty() ? ' ' : ends.back();
  if (delimiter == ' ') {
    const NetworkxLine parts = {take_word(ends), take_word(ends), dict};
    return !parts.target.empty() && trim(ends).empty() ? std::optional(parts) : std::nullopt;
  }
  if (std::string_view("\t,;|").find(delimiter) == std::string_view::npos ||
      std::count(ends.begin(), ends.end(), delimiter) != 2) {
    return std::nullopt;
  }
  const size_t middle = ends.find(delimiter);
  return NetworkxLine{trim(ends.substr(0, middle)),
                      trim(ends.substr(middle + 1, ends.size() - middle - 2)), dict};
}

}  // namespace

bool is_networkx_line(std::string_view line) {
  const std::optional<NetworkxLine> parts = split_networkx_line(line);
  return parts && (parts->dict == "{}" ||
                   (parts->dict.ends_with('}') && parts->dict.find_first_of("'\"") == 1));
}

void read_networkx(Session& session, Input& input, std::string_view type) {
  const auto read = [&](uint64_t position, std::string_view line, ParsedRows& parsed) {
    line = trim(line);
    if (line.empty() || line.starts_with('#')) return;
    const std::optional<NetworkxLine> parts = split_networkx_line(line);
    if (!parts) {
      fail(ErrorCode::invalid_request, "{} is not a source, a target and a dict", quote(line));
    }
    Edge edge = {std::string(parts->source), std::string(type), std::string(parts->target)};
    if (!parts->dict.empty()) {
      edge.properties = json_properties(parse_json_object(PythonLiteral(parts->dict).to_json()), {},
                                        position, parsed);
    }
    take_edge_fields(edge);
    parsed.add(position, edge);
  };
  read_lines(session, input, Endpoints::by_policy, read);
}

}  // namespace zipgraph::loaders
