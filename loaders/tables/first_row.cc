#include "loaders/tables/first_row.h"

#include <set>

#include "loaders/values/numbers.h"
#include "loaders/values/text.h"

namespace zipgraph::loaders {
namespace {

constexpr size_t kLeastCaptions = 20;

// Returns the cells of a column that are not empty, from the rows after `row`.
std::vector<std::string_view> cells_below(const Sample& sample, size_t row, size_t column) {
  std::vector<std::string_view> cells;
  for (const SampleRow& below : std::span(sample.rows).subspan(row + 1)) {
    if (below.is_comment() || column >= below.cells.size() || below.cells[column].empty()) continue;
    cells.emplace_back(below.cells[column]);
  }
  return cells;
}

bool is_numeric(std::string_view cell) {
  return read_number(cell, '.') || read_number(cell, ',') || read_non_finite(cell);
}

bool names_a_key(std::string_view cell) {
  return same_word(cell, "id") || lower(cell).ends_with("_id") ||
         (cell.size() > 2 && cell.ends_with("Id"));
}

}  // namespace

bool has_names_above_numbers(const Sample& sample, size_t row) {
  const std::vector<std::string>& names = sample.rows[row].cells;
  if (std::any_of(names.begin(), names.end(), is_numeric)) return false;
  for (size_t column = 0; column < names.size(); ++column) {
    if (names[column].empty() || is_one_of(names[column], {"NA", "N/A", "null", "\\N", "-"}))
      continue;
    const std::vector<std::string_view> cells = cells_below(sample, row, column);
    if (!cells.empty() && std::all_of(cells.begin(), cells.end(), is_numeric)) return true;
  }
  return false;
}

bool is_numbered_data(const Sample& sample, size_t row, const Header& header) {
  if (header.ends != Ends::numbered) return false;
  if (has_names_above_numbers(sample, row)) return false;
  const std::vector<std::string>& cells = sample.rows[row].cells;
  if (std::any_of(cells.begin(), cells.end(), is_numeric)) return true;
  if (row + 1 == sample.rows.size()) return sample.dialect.delimiter == ' ';
  std::string_view stem = header.find(ColumnRole::source)->name;
  stem.remove_suffix(1);
  const auto is_alike = [&](std::string_view cell) { return take(cell, stem) && is_digits(cell); };
  for (const ColumnRole end : {ColumnRole::source, ColumnRole::target}) {
    const auto below = cells_below(sample, row, header.find(end) - header.columns.data());
    if (std::any_of(below.begin(), below.end(), is_alike)) return true;
  }
  return stem.size() == 1;
}

bool may_be_header(const Sample& sample, size_t row, const Header& given) {
  const std::vector<std::string>& cells = sample.rows[row].cells;
  if (std::any_of(cells.begin(), cells.end(), is_numeric)) return false;
  for (size_t column = 0; column < std::min(cells.size(), given.columns.size()); ++column) {
    const std::string& name = given.columns[column].name;
    if (names_a_key(cells[column]) || (name.size() > 1 && same_word(cells[column], name)))
      return true;
  }
  return has_names_above_numbers(sample, row);
}

bool holds_captions(const Sample& sample, size_t row, size_t column) {
  const std::vector<std::string_view> cells = cells_below(sample, row, column);
  const std::set<std::string_view> distinct(cells.begin(), cells.end());
  return cells.size() >= kLeastCaptions && distinct.size() * 10 >= cells.size() * 9;
}

}  // namespace zipgraph::loaders
