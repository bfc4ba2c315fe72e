#include "loaders/tables/sample.h"

#include <map>

#include "loaders/options.h"
#include "loaders/values/text.h"

namespace zipgraph::loaders {
namespace {

constexpr size_t kMaxRows = 1000;

SampleRow read_row(const gpu::DelimitedParser& parser, size_t record) {
  SampleRow row = {.width = parser.field_count(record), .text = parser.record_text(record)};
  row.is_padded = row.width > 1;
  std::string buffer;
  for (size_t column = 0; column < std::min(row.width, kMaxColumns + 1); ++column) {
    const gpu::Cell cell = parser.cell(record, column, true);
    const std::string_view text = parser.text_of(cell, buffer);
    if (text.empty()) continue;
    row.cells.resize(column);
    row.cells.emplace_back(text);
    ++row.filled;
    if (column != 0 && !parser.field_text(record, column).starts_with(' ')) row.is_padded = false;
  }
  return row;
}

}  // namespace

Sample::Sample(std::string_view text, gpu::Dialect read_as) : dialect(std::move(read_as)) {
  Budget budget;
  gpu::DelimitedParser parser({gpu::cpu_device(), budget}, dialect);
  parser.parse(text);
  std::map<size_t, size_t> widths;
  size_t counted = 0;
  const char* last_end = text.data();
  for (size_t record = 0; record < parser.record_count() && rows.size() < kMaxRows; ++record) {
    SampleRow row = read_row(parser, record);
    if (row.filled == 0) continue;
    if (dialect.delimiter == ' ') row.width = row.cells.size();
    row.follows_gap = count_line_ends({last_end, row.text.data()}) > 1;
    last_end = row.text.data() + row.text.size();
    if (!row.is_comment()) {
      ++widths[row.width];
      ++counted;
    }
    rows.push_back(std::move(row));
  }
  for (const auto& [width, count] : widths) {
    const double share = static_cast<double>(count) / static_cast<double>(counted);
    if (share < regularity) continue;
    regularity = share;
    usual_width = width;
  }
}

}  // namespace zipgraph::loaders
