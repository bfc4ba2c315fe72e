#include "loaders/tables/detect_table.h"

#include <tuple>

#include "base/error.h"
#include "loaders/tables/edge_list.h"
#include "loaders/tables/first_row.h"
#include "loaders/tables/given_columns.h"
#include "loaders/tables/sample.h"
#include "loaders/values/numbers.h"
#include "loaders/values/text.h"

namespace zipgraph::loaders {
namespace {

constexpr size_t kMaxTitleRows = 50;

// A dialect, and the row that would be its header.
struct Candidate {
  Sample sample;
  size_t header = 0;
  bool names_roles = false;

  const SampleRow& header_row() const { return sample.rows[header]; }
  auto rank() const {
    const size_t width = sample.rows.empty() ? 0 : header_row().cells.size();
    return std::tuple(names_roles, width > 1, width == sample.usual_width, sample.regularity,
                      width);
  }
};

// Titles are comments, or have fewer cells than the header, or are set off from it by a gap.
bool has_only_titles_above(const Sample& sample, size_t header) {
  for (size_t row = header; row > 0 && !sample.rows[row].follows_gap; --row) {
    const SampleRow& above = sample.rows[row - 1];
    if (!above.is_comment() && above.filled >= sample.rows[header].filled) return false;
  }
  return true;
}

// When no heading names a role, only a lone cell above a wider table counts as a title.
size_t first_row_of_table(const Sample& sample) {
  size_t row = 0;
  for (; row + 1 < std::min(sample.rows.size(), kMaxTitleRows); ++row) {
    const SampleRow& title = sample.rows[row];
    const bool stands_out = title.is_comment() || sample.rows[row + 1].follows_gap ||
                            title.width > 1 || sample.usual_width > 2;
    if (title.cells.size() > 1 || sample.usual_width < 2 || !stands_out) break;
  }
  return row;
}

Candidate find_header(Sample sample, Role role, const LoadOptions& options) {
  const size_t searched = options.skip_lines ? 1 : kMaxTitleRows;
  std::optional<size_t> found;
  for (size_t row = 0; row < std::min(sample.rows.size(), searched); ++row) {
    const SampleRow& here = sample.rows[row];
    if (!has_only_titles_above(sample, row)) continue;
    const std::optional<Header> header = find_roles(here.cells, role, options);
    if (!header || (!options.skip_lines && is_rather_an_edge(sample, row, *header))) continue;
    if (!found || here.width >= sample.usual_width) found = row;
    if (here.width >= sample.usual_width) break;
  }
  const size_t header = found.value_or(options.skip_lines ? 0 : first_row_of_table(sample));
  return {std::move(sample), header, found.has_value()};
}

// Implements detect_table().
class Detector {
 public:
  Detector(std::string_view head, Role role, const LoadOptions& options)
      : head_(head), body_(head), role_(role), options_(options), delimiter_(options.delimiter) {}

  TableLayout detect() {
    skip_preamble();
    const std::string& given =
        role_ == Role::nodes && !options_.node_columns.empty()   ? options_.node_columns
        : role_ == Role::edges && !options_.edge_columns.empty() ? options_.edge_columns
                                                                 : options_.columns;
    const std::vector<Sample> all = samples();
    if (given.empty() || !use_given_columns(given, all, head_, role_, options_, layout_)) {
      if (!given.empty()) {
        layout_.notes.emplace_back(
            "the file's own header is used, as the given columns do not fit it");
      }
      detect_columns(all);
    }
    if (options_.comment) layout_.dialect.comments = *options_.comment;
    return std::move(layout_);
  }

  // Returns the line that detection has reached.
  uint64_t line() const { return count_line_ends(head_.substr(0, at_)) + 1; }

 private:
  size_t offset_of(std::string_view part) const { return part.data() - head_.data(); }

  void skip_preamble() {
    for (uint64_t i = 0; i < options_.skip_lines.value_or(0) && !body_.empty(); ++i) {
      take_line(body_);
    }
    // Excel names the delimiter in a first line such as "sep=;".
    if (body_.size() > 5 && body_.starts_with("sep=") && (body_[5] == '\r' || body_[5] == '\n')) {
      const char named = take_line(body_).back();
      if (!delimiter_) delimiter_ = named;
    }
    at_ = layout_.data_offset = offset_of(body_);
  }

  // Returns a sample for each possible delimiter. A space, which stands for any blanks, comes last.
  std::vector<Sample> samples() const {
    std::vector<Sample> all;
    for (const char delimiter : delimiter_ ? std::string(1, *delimiter_) : ",\t;| ") {
      gpu::Dialect dialect = {delimiter};
      if (options_.quote) dialect.quote = static_cast<uint8_t>(*options_.quote);
      if (options_.escape) dialect.escape = static_cast<uint8_t>(*options_.escape);
      if (delimiter == ' ') dialect.comments = "#%";
      if (options_.comment) dialect.comments = *options_.comment;
      all.emplace_back(body_, dialect);
      std::erase_if(all.back().rows, [&](const SampleRow& row) {
        return options_.comment && row.text.starts_with(*options_.comment);
      });
    }
    return all;
  }

  Candidate best_candidate(const std::vector<Sample>& all) const {
    std::optional<Candidate> best;
    for (const Sample& sample : all) {
      Candidate next = find_header(sample, role_, options_);
      // Blanks separate a header only if nothing else does.
      const bool is_eligible =
          !best || sample.dialect.delimiter != ' ' ||
          (!best->names_roles && next.names_roles &&
           next.header_row().text.find_first_of(",;|") == std::string_view::npos &&
           next.header_row().width == sample.usual_width);
      if (is_eligible && (!best || best->rank() < next.rank())) best = std::move(next);
    }
    return std::move(*best);
  }

  void detect_columns(const std::vector<Sample>& all) {
    const Candidate best = best_candidate(all);
    if (!best.names_roles && role_ != Role::nodes && options_.format != Format::csv) {
      if (detect_edge_list(all, options_, layout_)) return;
    }
    if (best.sample.rows.empty()) {
      fail(ErrorCode::invalid_request,
           "there is no header row, or a quote in it is never closed, or it is too long");
    }
    use_header(best);
  }

  void use_header(const Candidate& best) {
    const SampleRow& row = best.header_row();
    at_ = offset_of(row.text);
    // A row that has roles, and yet was not taken for the header, is an edge such as n1,n2.
    if (!best.names_roles && !options_.skip_lines &&
        (read_number(row.cells[0], '.') || find_roles(row.cells, role_, options_))) {
      fail(ErrorCode::invalid_request,
           "the first row, {}, looks like data; name the columns with --columns, or give "
           "--skip-lines 0 if it is the header",
           quote(row.text));
    }
    if (!best.names_roles && row.text.find('\0') != std::string_view::npos) {
      fail(ErrorCode::invalid_request, "{} is not text in a known encoding; see --encoding",
           quote(row.text));
    }
    std::vector<std::string> headings = row.cells;
    for (std::string& heading : headings) {
      if (options_.spreadsheet && heading.starts_with('\'')) heading.erase(0, 1);
    }
    layout_.dialect = best.sample.dialect;
    layout_.header = read_header(headings, role_, options_);
    layout_.data_offset = at_ + row.text.size();
    layout_.names_roles = best.names_roles;
    // Neptune's format drops the spaces around fields.
    layout_.is_padded = (row.is_padded && row.filled > 1) ||
                        std::any_of(headings.begin(), headings.end(),
                                    [](const std::string& name) { return name == "~id"; });
    if (best.header != 0) {
      layout_.notes.push_back(fmt::format(
          "the header is on line {}, and what is above it is skipped, starting with {}; "
          "--skip-lines says otherwise",
          line(), quote(best.sample.rows[0].text)));
    }
    find_direction(best);
    find_captions(best);
  }

  // In Gephi's node tables, Label is the text that is drawn beside a node.
  void find_captions(const Candidate& best) {
    Header& header = layout_.header;
    Column* label = header.find(ColumnRole::labels);
    if (label == nullptr || !same_word(label->heading, "label") ||
        same_word(label->name, options_.label_column) ||
        !holds_captions(best.sample, best.header, label - header.columns.data())) {
      return;
    }
    const std::string key = options_.lowercase_keys ? lower(label->name) : label->name;
    const auto has_key = [&](const Column& other) {
      return other.is_stored() && other.name == key;
    };
    if (key.empty() || std::any_of(header.columns.begin(), header.columns.end(), has_key)) return;
    *label = {.heading = label->heading, .name = key, .type = {Scalar::string}};
    layout_.notes.push_back(
        fmt::format("{0} differs on nearly every row, so it is kept as a property; --label-column "
                    "{0} makes it labels",
                    label->heading));
  }

  // In Gephi's edge tables, Type says whether an edge is directed, and Kind is its type.
  void find_direction(const Candidate& best) {
    Column* type = layout_.header.find(ColumnRole::type);
    if (type == nullptr || !same_word(type->heading, "type") || !options_.type_column.empty()) {
      return;
    }
    const size_t column = type - layout_.header.columns.data();
    const auto is_direction = [&](const SampleRow& row) {
      return column < row.cells.size() &&
             (row.cells[column] == "Directed" || row.cells[column] == "Undirected");
    };
    const std::span rows = std::span(best.sample.rows).subspan(best.header + 1);
    if (rows.empty() || !std::all_of(rows.begin(), rows.end(), is_direction)) return;
    type->role = ColumnRole::direction;
    for (Column& other : layout_.header.columns) {
      if (other.is_stored() && same_word(other.name, "kind")) other.role = ColumnRole::type;
    }
    layout_.notes.emplace_back(
        "Type is read as Gephi's direction; --type-column names the column of edge types");
  }

  std::string_view head_;
  std::string_view body_;  // What follows the lines that are skipped outright.
  Role role_;
  const LoadOptions& options_;
  std::optional<char> delimiter_;
  size_t at_ = 0;
  TableLayout layout_;
};

}  // namespace

TableLayout detect_table(std::string_view head, Role role, const LoadOptions& options) {
  Detector detector(head, role, options);
  try {
    return detector.detect();
  } catch (const Error& error) {
    fail(error.code(), "{}: {}", detector.line(), error.what());
  }
}

}  // namespace zipgraph::loaders
