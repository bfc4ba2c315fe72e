#pragma once

#include <functional>
#include <string>

#include "loaders/input/cursor.h"

namespace zipgraph::loaders {

// Walks the outer arrays and objects of a JSON document of any size, and cuts out the values in
// them for parse_json(). Bad syntax between those values throws, naming the line.
class JsonStream {
 public:
  explicit JsonStream(TextCursor& cursor) : cursor_(cursor) {}

  bool is_at(char bracket) { return cursor_.skip_space() == bracket; }
  // `visit` must move past the member's value.
  void for_each_member(const std::function<void(const std::string& key)>& visit);
  void for_each_item(const std::function<void(uint64_t line, const std::string& text)>& visit);
  std::string take_value();
  // Throws unless the file ends here.
  void finish();

 private:
  void for_each(char open, char close, const std::function<void()>& visit);
  void expect(char mark);
  void take_string(std::string& text);

  TextCursor& cursor_;
};

}  // namespace zipgraph::loaders
