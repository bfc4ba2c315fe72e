#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string_view>

#include "loaders/session.h"

namespace zipgraph::loaders {

// The attributes of one start tag. They are valid only during XmlHandler::open().
class XmlAttributes {
 public:
  explicit XmlAttributes(const char** pairs) : pairs_(pairs) {}
  std::optional<std::string_view> operator[](std::string_view name) const;
  void for_each(
      const std::function<void(std::string_view name, std::string_view value)>& visit) const;

 private:
  const char** pairs_;
};

// Receives the elements and text of a document. An exception from a handler ends the parse.
class XmlHandler {
 public:
  virtual ~XmlHandler() = default;
  // `name` has no namespace prefix.
  virtual void open(std::string_view name, const XmlAttributes& attributes, uint64_t line) = 0;
  virtual void close() = 0;
  virtual void text(std::string_view part) = 0;
  // Is asked after each closing tag. Default values can make a short block yield any amount.
  virtual bool needs_pause() const { return false; }
};

// Streams a document through Expat. No entity is ever declared, fetched or expanded, and depth and
// the size of a tag are bounded. `pause` is called after each block of input, and whenever the
// handler needs it.
void parse_xml(TextFile& file, XmlHandler& handler, const std::function<void()>& pause);

}  // namespace zipgraph::loaders
