#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "base/value.h"
#include "loaders/tables/header.h"

// Writes a graph out. Each format loads back to the same graph, or throws invalid_request before it
// has written anything, naming what it cannot carry.
namespace zipgraph::loaders {

// A graph that can be walked more than once.
class GraphSource {
 public:
  virtual ~GraphSource() = default;
  virtual void for_each_node(const std::function<void(const Node&)>& visit) const = 0;
  virtual void for_each_edge(const std::function<void(const Edge&)>& visit) const = 0;
};

// Buffers text, and passes it to `write` in blocks.
class Output {
 public:
  explicit Output(std::function<void(std::string_view)> write) : write_(std::move(write)) {}

  std::string& text() { return text_; }
  // Ends a line, which is a row or an element.
  void end_line();
  void flush();
  // Returns how many lines are too long for a loader to read back.
  uint64_t oversized_lines() const { return oversized_lines_; }

 private:
  std::function<void(std::string_view)> write_;
  std::string text_;
  size_t line_start_ = 0;
  uint64_t oversized_lines_ = 0;
};

// Writes the nodes and then the edges, or only those that `part` names.
void export_json_lines(const GraphSource& graph, Role part, Output& output);

// Writes one table, with every column's type declared. For a spreadsheet, a cell that it would run
// as a formula gets a leading apostrophe, and the file a byte-order mark.
void export_csv(const GraphSource& graph, Role part, bool for_spreadsheet, Output& output);

void export_graphml(const GraphSource& graph, Output& output);

}  // namespace zipgraph::loaders
