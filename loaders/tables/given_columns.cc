#include "loaders/tables/given_columns.h"

#include <tuple>

#include "base/error.h"
#include "loaders/tables/first_row.h"
#include "loaders/values/text.h"

namespace zipgraph::loaders {
namespace {

const Sample& best_fit(std::span<const Sample> samples, size_t width) {
  const auto rank = [&](const Sample& sample) {
    return std::tuple(sample.usual_width == width, sample.dialect.delimiter != ' ',
                      sample.usual_width);
  };
  return *std::max_element(samples.begin(), samples.end(),
                           [&](const Sample& a, const Sample& b) { return rank(a) < rank(b); });
}

// Returns the header that the file has of its own, if its first row names an id or two ends.
std::optional<Header> own_header(const Sample& sample, Role role, const LoadOptions& options) {
  const size_t row = first_uncommented(sample);
  if (row == sample.rows.size() || sample.rows[row].width != sample.usual_width) {
    return std::nullopt;
  }
  std::optional<Header> header = find_roles(sample.rows[row].cells, role, options);
  if (!header) return header;
  const bool may_be_data = header->ends == Ends::numbered ? !has_names_above_numbers(sample, row)
                                                          : is_rather_an_edge(sample, row, *header);
  return may_be_data ? std::nullopt : header;
}

// Any file fits one column, under a delimiter that it lacks.
void check_is_one_column(std::span<const Sample> samples) {
  for (const Sample& sample : samples) {
    if (sample.usual_width < 2 || sample.regularity < 0.9) continue;
    const SampleRow& row = sample.rows[first_uncommented(sample)];
    const bool is_phrase = sample.dialect.delimiter == ' ' &&
                           !std::all_of(row.cells.begin(), row.cells.end(), is_digits);
    if (is_phrase) continue;
    fail(ErrorCode::invalid_request,
         "one column is named, but rows such as {} have {}; for a file of edges, give --edges and "
         "--edge-columns; if each row is one id, give a --delimiter that the ids lack",
         quote(row.text), sample.usual_width);
  }
}

void skip_own_header(const Sample& sample, std::string_view head, Role role,
                     const LoadOptions& options, const std::vector<std::string>& given,
                     TableLayout& layout) {
  const size_t row = first_uncommented(sample);
  if (row == sample.rows.size()) return;
  const SampleRow& first = sample.rows[row];
  if (first.cells == given && given.size() > 1) return;  // The scan skips it as a repeated header.
  const uint64_t through_first = count_line_ends({head.data(), first.text.data()}) + 1;
  if (own_header(sample, role, options) ||
      std::equal(given.begin(), given.end(), first.cells.begin(), first.cells.end(), same_word)) {
    layout.data_offset = first.text.data() + first.text.size() - head.data();
    layout.names_roles = true;
    layout.notes.push_back(
        fmt::format("the given columns replace the header {}", quote(first.text)));
  } else if (may_be_header(sample, row, layout.header)) {
    fail(ErrorCode::invalid_request,
         "the first row, {}, looks like a header; give --skip-lines {} to replace it with the "
         "given columns, or --skip-lines 0 if it is data",
         quote(first.text), through_first);
  } else if (!has_number(first)) {
    layout.notes.push_back(
        fmt::format("the first row, {}, is read as data; give --skip-lines {} if it is a header",
                    quote(first.text), through_first));
  }
}

}  // namespace

bool use_given_columns(const std::string& list, std::span<const Sample> samples,
                       std::string_view head, Role role, const LoadOptions& options,
                       TableLayout& layout) {
  const std::string line = list + "\n";
  const Sample names(line, {',', '"'});
  if (names.rows.empty()) fail(ErrorCode::invalid_request, "--columns names no column");
  Header given = read_header(names.rows[0].cells, role, options);
  const Sample& best = best_fit(samples, given.columns.size());
  for (const Sample& sample : options.skip_lines ? samples.first(0) : samples) {
    if (sample.dialect.delimiter == ' ' && &sample != &best) continue;
    const std::optional<Header> own = own_header(sample, role, options);
    if (own && (own->role != given.role || own->columns.size() > given.columns.size())) {
      return false;
    }
  }
  if (given.columns.size() == 1 && samples.size() > 1) check_is_one_column(samples);
  layout.header = std::move(given);
  layout.dialect = best.dialect;
  layout.has_given_columns = true;
  if (!best.rows.empty() && best.rows[0].is_comment() && layout.header.role == Role::edges) {
    layout.dialect.comments = best.rows[0].text[0];
  }
  if (!options.skip_lines) skip_own_header(best, head, role, options, names.rows[0].cells, layout);
  return true;
}

}  // namespace zipgraph::loaders
