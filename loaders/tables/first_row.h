#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "loaders/tables/header.h"
#include "loaders/tables/sample.h"
#include "loaders/tables/table_layout.h"

// Tells a header from a row of data by the rows below it.
namespace zipgraph::loaders {

// Returns the first row that is not a comment, or the number of rows if there is none.
size_t first_uncommented(const Sample& sample);

bool has_number(const SampleRow& row);

// Returns whether this row has no number, and stands above a column of nothing but numbers.
bool has_names_above_numbers(const Sample& sample, size_t row);

// Returns whether a row that `header` was read from is rather an edge between ids such as n1 and
// n2, or u and v.
bool is_rather_an_edge(const Sample& sample, size_t row, const Header& header);

// Returns whether a row could be a header of the file's own, although `given` is to name its
// columns.
bool may_be_header(const Sample& sample, size_t row, const Header& given);

// Returns the first row of a file that is to be read under `layout`, if it could be a header other
// than the layout's own.
std::optional<std::string> other_header(std::string_view head, const TableLayout& layout);

// Returns whether the cells of a column differ on nearly all of the rows after `row`.
bool holds_captions(const Sample& sample, size_t row, size_t column);

}  // namespace zipgraph::loaders
