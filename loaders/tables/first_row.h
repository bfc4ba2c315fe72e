#pragma once

#include <span>

#include "loaders/tables/header.h"
#include "loaders/tables/sample.h"

// Tells a header from a row of data by the rows below it.
namespace zipgraph::loaders {

// Returns whether this row has no number, and stands above a column of nothing but numbers.
bool has_names_above_numbers(const Sample& sample, size_t row);

// Returns whether a row that `header` was read from is rather an edge between ids such as n1 and
// n2.
bool is_numbered_data(const Sample& sample, size_t row, const Header& header);

// Returns whether a row could be a header of the file's own, although `given` is to name its
// columns.
bool may_be_header(const Sample& sample, size_t row, const Header& given);

// Returns whether the cells of a column differ on nearly all of the rows after `row`.
bool holds_captions(const Sample& sample, size_t row, size_t column);

}  // namespace zipgraph::loaders
