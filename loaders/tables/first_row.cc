#include "loaders/tables/first_row.h"

#include <set>
#include <span>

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

// Returns whether one of the two headings comes again below as an id, other than in a repeated
// header.
bool has_ends_among_ids(const Sample& sample, size_t row, const Header& header) {
  const std::vector<std::string>& headings = sample.rows[row].cells;
  const size_t source = header.find(ColumnRole::source) - header.columns.data();
  const size_t target = header.find(ColumnRole::target) - header.columns.data();
  const auto is_heading = [&](const std::string& cell) {
    return cell == headings[source] || cell == headings[target];
  };
  return std::ranges::any_of(std::span(sample.rows).subspan(row + 1), [&](const SampleRow& below) {
    return below.cells != headings && std::max(source, target) < below.cells.size() &&
           (is_heading(below.cells[source]) || is_heading(below.cells[target]));
  });
}

}  // namespace

size_t first_uncommented(const Sample& sample) {
  return std::ranges::find_if_not(sample.rows, &SampleRow::is_comment) - sample.rows.begin();
}

bool has_number(const SampleRow& row) { return std::ranges::any_of(row.cells, is_numeric); }

bool has_names_above_numbers(const Sample& sample, size_t row) {
  const std::vector<std::string>& names = sample.rows[row].cells;
  if (has_number(sample.rows[row])) return false;
  for (size_t column = 0; column < names.size(); ++column) {
    if (names[column].empty() || is_one_of(names[column], {"NA", "N/A", "null", "\\N", "-"})) {
      continue;
    }
    const std::vector<std::string_view> cells = cells_below(sample, row, column);
    if (!cells.empty() && std::all_of(cells.begin(), cells.end(), is_numeric)) return true;
  }
  return false;
}

bool is_rather_an_edge(const Sample& sample, size_t row, const Header& header) {
  if (header.ends == Ends::familiar && header.find(ColumnRole::source)->name.size() == 1) {
    return has_ends_among_ids(sample, row, header);
  }
  if (header.ends != Ends::numbered) return false;
  if (has_names_above_numbers(sample, row)) return false;
  if (has_number(sample.rows[row])) return true;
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
  if (has_number(sample.rows[row])) return false;
  for (size_t column = 0; column < std::min(cells.size(), given.columns.size()); ++column) {
    const std::string& name = given.columns[column].name;
    if (names_a_key(cells[column]) || (name.size() > 1 && same_word(cells[column], name))) {
      return true;
    }
  }
  return has_names_above_numbers(sample, row);
}

std::optional<std::string> other_header(std::string_view head, const TableLayout& layout) {
  const Sample sample(head, layout.dialect);
  const size_t row = first_uncommented(sample);
  if (row == sample.rows.size() || !may_be_header(sample, row, layout.header)) return std::nullopt;
  std::vector<std::string> cells = sample.rows[row].cells;
  const std::vector<Column>& columns = layout.header.columns;
  cells.resize(columns.size());
  // The scan skips a repeated header, unless the table has only one column.
  if (columns.size() > 1 && std::ranges::equal(cells, columns, {}, {}, &Column::heading)) {
    return std::nullopt;
  }
  return std::string(sample.rows[row].text);
}

bool holds_captions(const Sample& sample, size_t row, size_t column) {
  const std::vector<std::string_view> cells = cells_below(sample, row, column);
  const std::set<std::string_view> distinct(cells.begin(), cells.end());
  return cells.size() >= kLeastCaptions && distinct.size() * 10 >= cells.size() * 9;
}

}  // namespace zipgraph::loaders
