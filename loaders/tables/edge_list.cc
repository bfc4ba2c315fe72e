#include "loaders/tables/edge_list.h"

#include <set>

#include "base/error.h"
#include "loaders/tables/first_row.h"
#include "loaders/values/numbers.h"
#include "loaders/values/text.h"

namespace zipgraph::loaders {
namespace {

using Rows = std::vector<const SampleRow*>;

Rows data_rows(const Sample& sample) {
  Rows rows;
  for (const SampleRow& row : sample.rows) {
    if (!row.is_comment() && row.cells.size() == sample.usual_width) rows.push_back(&row);
  }
  return rows;
}

bool starts_with_numbers(const SampleRow& row) {
  return row.cells.size() > 1 && is_digits(row.cells[0]) && is_digits(row.cells[1]);
}

// Chooses blanks as the delimiter, unless another fits. Tabs fit only where the cells hold spaces,
// since lists that mix the two are common.
const Sample& choose_dialect(std::span<const Sample> samples) {
  const Sample& blanks = samples.back();
  for (const Sample& sample : samples) {
    const bool is_like_blanks = sample.dialect.delimiter == '\t' &&
                                sample.usual_width == blanks.usual_width &&
                                sample.regularity <= blanks.regularity;
    if (sample.usual_width > 1 && !is_like_blanks) return sample;
  }
  return blanks;
}

bool is_edge_list(const Sample& sample, const Rows& rows, const LoadOptions& options) {
  if (rows.empty() || sample.usual_width < 2) return false;
  if (options.format != Format::automatic || starts_with_numbers(*rows[0])) return true;
  // Names above numbers are a header.
  if (rows.size() > 1 && starts_with_numbers(*rows[1])) return false;
  const bool has_tabs = rows[0]->text.find('\t') != std::string_view::npos;
  const bool has_only_spaces = sample.dialect.delimiter == ' ' && !has_tabs;
  const bool starts_alike = sample.rows[0].is_comment() || &sample.rows[0] == rows[0];
  return starts_alike && (has_only_spaces || (has_tabs && sample.rows[0].is_comment()));
}

template <typename Test>
bool all_cells(const Rows& rows, size_t column, Test test) {
  return std::all_of(rows.begin(), rows.end(),
                     [&](const SampleRow* row) { return test(row->cells[column]); });
}

size_t distinct_cells(const Rows& rows, size_t column) {
  std::set<std::string_view> seen;
  for (const SampleRow* row : rows) seen.insert(row->cells[column]);
  return seen.size();
}

// Accepts a date, or a count of seconds or of a finer unit that falls after about 1973.
bool looks_like_time(std::string_view cell) {
  return take_while(cell, is_digit).size() >= 9 || read_date_time(cell, DateOrder::day_first);
}

bool is_number(std::string_view cell) { return read_number(cell, '.').has_value(); }

// Returns how many cells of a column are also among the sources.
size_t cells_among_sources(const Rows& rows, size_t column) {
  std::set<std::string_view> sources;
  for (const SampleRow* row : rows) sources.insert(row->cells[0]);
  return std::count_if(rows.begin(), rows.end(),
                       [&](const SampleRow* row) { return sources.contains(row->cells[column]); });
}

// Returns whether the second of three columns holds the targets, rather than the third.
bool has_targets_second(const Rows& rows) {
  return cells_among_sources(rows, 1) > cells_among_sources(rows, 2) ||
         distinct_cells(rows, 2) * 4 <= distinct_cells(rows, 1) ||
         (all_cells(rows, 0, is_digits) && all_cells(rows, 1, is_digits));
}

// In gMark's "source label target", the middle has few values and the ends have many.
bool looks_like_gmark(const Rows& rows) {
  if (!all_cells(rows, 2, is_number)) return !has_targets_second(rows);
  if (!all_cells(rows, 2, is_digits)) return false;
  if (all_cells(rows, 0, is_digits) && !all_cells(rows, 1, is_digits)) return true;
  const auto is_small = [](std::string_view cell) { return cell.size() <= 3; };
  return all_cells(rows, 1, is_small) &&
         distinct_cells(rows, 1) * 8 < std::min(distinct_cells(rows, 0), distinct_cells(rows, 2));
}

std::string guess_columns(const Sample& sample, const Rows& rows, const LoadOptions& options) {
  const size_t width = sample.usual_width;
  if (options.format == Format::gmark) return "source,type,target";
  if (width == 2) return "source,target";
  if (width == 3 && all_cells(rows, 2, looks_like_time)) return "source,target,time";
  const bool may_be_gmark = options.format == Format::automatic && width == 3 &&
                            sample.dialect.delimiter == ' ' && !sample.rows[0].is_comment();
  if (may_be_gmark && looks_like_gmark(rows)) return "source,type,target";
  if (width == 3 && all_cells(rows, 2, is_number)) return "source,target,weight";
  if (width == 4 && all_cells(rows, 2, is_number) && all_cells(rows, 3, looks_like_time)) {
    return "source,target,weight,time";
  }
  fail(ErrorCode::invalid_request,
       "there is no header to tell what the {} columns of {} are; name them with --columns, such "
       "as --columns source,target,weight",
       width, quote(rows[0]->text));
}

// Blanks never separate a table of nodes that has no id column, so this header must be an edge
// list's.
void refuse_unknown_header(const Sample& sample, const Rows& rows) {
  if (rows.empty() || sample.usual_width < 2 || sample.dialect.delimiter != ' ' ||
      sample.regularity < 0.9 || rows[0]->text.find('\t') != std::string_view::npos ||
      !has_names_above_numbers(sample, rows[0] - sample.rows.data())) {
    return;
  }
  fail(ErrorCode::invalid_request,
       "{} looks like a header, but names no source and target; for edges, give --edges with "
       "--source-column and --target-column; for nodes, give --id-column; if it is data, give "
       "--columns and --skip-lines 0",
       quote(rows[0]->text));
}

// SNAP's last comment names the columns.
std::vector<std::string> columns_in_comments(const Sample& sample, const LoadOptions& options) {
  for (const SampleRow& row : sample.rows) {
    if (!row.is_comment()) break;
    const std::string line = std::string(row.text.substr(1)) + "\n";
    const Sample names(line, sample.dialect);
    if (!names.rows.empty() && names.rows[0].cells.size() == sample.usual_width &&
        find_roles(names.rows[0].cells, Role::edges, options)) {
      return names.rows[0].cells;
    }
  }
  return {};
}

}  // namespace

bool detect_edge_list(std::span<const Sample> samples, const LoadOptions& options,
                      TableLayout& layout) {
  const Sample& sample = choose_dialect(samples);
  const Rows rows = data_rows(sample);
  std::vector<std::string> headings = columns_in_comments(sample, options);
  if (headings.empty() && options.format != Format::gmark) refuse_unknown_header(sample, rows);
  if (headings.empty() && !is_edge_list(sample, rows, options)) return false;
  if (headings.empty()) {
    const std::string guess = guess_columns(sample, rows, options);
    headings = split_list(guess, ',');
    if (options.format != Format::gmark) {
      layout.notes.push_back(
          fmt::format("no header, so the columns are read as {}; --columns says otherwise", guess));
    }
  }
  layout.header = read_header(headings, Role::edges, options);
  layout.dialect = sample.dialect;
  layout.dialect.comments = "#%";
  layout.is_undirected =
      sample.rows[0].text.starts_with("# Undirected") || sample.rows[0].text.starts_with("% sym");
  return true;
}

}  // namespace zipgraph::loaders
