#pragma once

#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "loaders/input/records.h"
#include "loaders/tables/table.h"

namespace zipgraph::loaders {

// How a pass wants a column's cells.
struct ColumnRequest {
  bool wanted = false;
  bool trim = false;
  bool convert = false;
};

// Some rows of a table that have the right shape, as columns of cells.
class RowBlock {
 public:
  RowBlock(RecordStream& stream, const LoadOptions& options, std::span<const uint32_t> positions,
           std::span<const gpu::Cell> cells)
      : stream_(stream), options_(options), positions_(positions), cells_(cells) {}

  RecordStream& stream() const { return stream_; }
  size_t size() const { return positions_.size(); }
  uint64_t position(size_t row) const { return positions_[row]; }
  const gpu::Cell& cell(size_t row, size_t column) const { return cells_[column * size() + row]; }

  // Returns the cell's text, which is empty for an absent cell. Throws for a malformed one.
  std::string_view text(const gpu::Cell& cell, std::string& buffer) const {
    std::string_view content = stream_.parser().text_of(cell, buffer);
    if (cell.form == gpu::CellForm::malformed) refuse_malformed(content);
    if (options_.spreadsheet && content.starts_with('\'')) content.remove_prefix(1);
    return content;
  }
  // Returns whether the cell is empty or holds a null marker.
  bool is_absent(const gpu::Cell& cell) const {
    return cell.form == gpu::CellForm::absent || (!options_.null_markers.empty() && is_null(cell));
  }

 private:
  [[noreturn]] static void refuse_malformed(std::string_view field);
  bool is_null(const gpu::Cell& cell) const;

  RecordStream& stream_;
  const LoadOptions& options_;
  std::span<const uint32_t> positions_;
  std::span<const gpu::Cell> cells_;
};

// Makes one pass over a table, skipping empty rows, comments and repeated headers. A loading pass
// also reports those, and the rows of the wrong shape. `visit` may change `requests`; the pass ends
// once no column is wanted.
void scan_table(Session& session, const Table& table, TextFile::Purpose purpose,
                const std::vector<ColumnRequest>& requests,
                const std::function<void(const RowBlock&)>& visit);

}  // namespace zipgraph::loaders
