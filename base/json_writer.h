#pragma once

#include <charconv>
#include <concepts>
#include <string>
#include <string_view>

#include "base/value.h"

namespace zipgraph {

struct Json;

// Appends one compact JSON value to a string, placing the commas. The caller balances brackets:
//
//   JsonWriter(out).begin_object().key("count").integer(3).end_object();
class JsonWriter {
 public:
  explicit JsonWriter(std::string& out) : out_(out) {}

  JsonWriter& begin_object() { return open("{"); }
  JsonWriter& end_object() { return close('}'); }
  JsonWriter& begin_array() { return open("["); }
  JsonWriter& end_array() { return close(']'); }
  JsonWriter& key(std::string_view name) {
    string(name).out_ += ':';
    needs_comma_ = false;
    return *this;
  }

  JsonWriter& null() { return raw("null"); }
  JsonWriter& boolean(bool value) { return raw(value ? "true" : "false"); }
  template <std::integral T>
  JsonWriter& integer(T value) {
    char digits[20];
    return raw({digits, std::to_chars(digits, digits + sizeof digits, value).ptr});
  }
  // Writes the shortest text that reads back as the same float, and never as an integer.
  JsonWriter& real(double value);
  // Bytes that are not UTF-8 become U+FFFD. Names and values never hold any.
  JsonWriter& string(std::string_view text);
  // Appends text that is already one JSON value.
  JsonWriter& raw(std::string_view text) {
    if (needs_comma_) out_ += ',';
    out_ += text;
    needs_comma_ = true;
    return *this;
  }

  JsonWriter& json(const Json& json);
  JsonWriter& value(const Value& value);
  JsonWriter& properties(const Properties& properties);
  JsonWriter& node(const Node& node) { return begin_object().node_members(node).end_object(); }
  JsonWriter& edge(const Edge& edge) { return begin_object().edge_members(edge).end_object(); }
  // These two leave out the braces, so that more members can follow.
  JsonWriter& node_members(const Node& node);
  JsonWriter& edge_members(const Edge& edge);

 private:
  JsonWriter& open(std::string_view text) {
    raw(text).needs_comma_ = false;
    return *this;
  }
  JsonWriter& close(char bracket) {
    out_ += bracket;
    needs_comma_ = true;
    return *this;
  }
  JsonWriter& tagged(std::string_view tag, std::string_view text);
  JsonWriter& composite(const Value& value);

  std::string& out_;
  bool needs_comma_ = false;
};

}  // namespace zipgraph
