#include "loaders/formats/json_stream.h"

#include "base/json.h"

namespace zipgraph::loaders {

void JsonStream::expect(char mark) {
  if (!is_at(mark)) {
    const int found = cursor_.peek();
    cursor_.refuse(fmt::format("invalid JSON: expected {} but found {}", mark,
                               found == TextCursor::kEnd
                                   ? "the end of the file"
                                   : quote(std::string(1, static_cast<char>(found)))));
  }
  cursor_.next();
}

void JsonStream::for_each(char open, char close, const std::function<void()>& visit) {
  expect(open);
  for (bool is_first = true; !is_at(close); is_first = false) {
    if (!is_first) expect(',');
    cursor_.skip_space();
    visit();
  }
  cursor_.next();
}

void JsonStream::for_each_member(const std::function<void(const std::string&)>& visit) {
  for_each('{', '}', [&] {
    if (!is_at('"')) expect('"');
    const std::string text = take_value();
    Json key;
    try {
      key = parse_json(text);
    } catch (const Error& error) {
      cursor_.refuse(error.what());
    }
    expect(':');
    visit(*key.get_if<std::string>());
  });
}

void JsonStream::for_each_item(const std::function<void(uint64_t, const std::string&)>& visit) {
  for_each('[', ']', [&] {
    const uint64_t line = cursor_.line();
    visit(line, take_value());
  });
}

void JsonStream::take_string(std::string& text) {
  for (char byte = 0; byte != '"';) {
    byte = cursor_.take_into(text, "a JSON string");
    if (byte == '\\') cursor_.take_into(text, "a JSON string");
  }
}

std::string JsonStream::take_value() {
  std::string text;
  cursor_.skip_space();
  for (size_t depth = 0;;) {
    const int next = cursor_.peek();
    if (depth == 0 && (next == ',' || next == ']' || next == '}' || next <= ' ')) break;
    const char byte = cursor_.take_into(text, "a JSON value");
    if (byte == '"') take_string(text);
    if (byte == '[' || byte == '{') ++depth;
    if (byte == ']' || byte == '}') --depth;
    if (depth == 0 && (byte == '"' || byte == ']' || byte == '}')) break;
  }
  if (text.empty()) cursor_.refuse("invalid JSON: a value is missing");
  return text;
}

void JsonStream::finish() {
  if (cursor_.skip_space() != TextCursor::kEnd) cursor_.refuse("text follows the JSON document");
}

}  // namespace zipgraph::loaders
