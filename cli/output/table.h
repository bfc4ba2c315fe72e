#pragma once

#include <string>
#include <vector>

#include "base/json.h"

namespace zipgraph::cli {

// Rows in aligned columns, for a person to read.
class Table {
 public:
  // Starts a row.
  void add_row() { rows_.emplace_back(); }
  // A column appears when it is first named. Control characters in either text are escaped.
  void set(std::string_view heading, std::string_view text, bool is_number = false);
  void set(std::string_view heading, const Json& value);

  // Shortens the widest columns until a line fits `width`.
  std::string render(size_t width) const;

 private:
  struct Column {
    std::string heading;
    bool holds_numbers = true;
  };

  std::vector<Column> columns_;
  std::vector<std::vector<std::string>> rows_;
};

// Returns the width of standard output, or a large number if it is not a terminal.
size_t terminal_columns();

// Returns the text with its control characters escaped.
std::string printable(std::string_view text);

}  // namespace zipgraph::cli
