#pragma once

#include <array>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "gpu/csv/cell_kernels.h"
#include "gpu/runtime/staging.h"

namespace zipgraph::gpu {

// The special characters of a delimited format. By default there are none, and each line is one
// field. LF, CRLF and CR all end a record, and empty lines are skipped.
struct Dialect {
  int delimiter = kNoCharacter;  // A space stands for any run of spaces and tabs.
  int quote = kNoCharacter;      // Special only at the start of a field.
  int escape = kNoCharacter;     // Special only inside quotes.
  std::string comments;          // A line that starts with one of these is a record of one field.
};

// Splits delimited text into records and cells on a device. It reuses its buffers from one text to
// the next.
class DelimitedParser {
 public:
  // If `chunk_bytes` is 0, chunks are sized for the device.
  DelimitedParser(const Context& context, const Dialect& dialect, uint64_t chunk_bytes = 0);

  // Finds the whole records of `text`, which must start at a record and be under 4 GiB. The parser
  // borrows it until the next call.
  void parse(std::string_view text);

  size_t record_count() const { return host_.record_ends.size; }
  size_t field_count(size_t record) const { return host_.fields(record).size(); }
  // Returns a record's text without its line end.
  std::string_view record_text(size_t record) const {
    const Range fields = host_.fields(record);
    return {host_.text.data + host_.bytes(fields.begin, true).begin,
            host_.text.data + field_ends_[fields.end - 1]};
  }
  // Returns a field's text with its quotes and padding.
  std::string_view field_text(size_t record, size_t column) const;
  // Returns the number of bytes that the whole records take. The remaining bytes belong at the
  // start of the next text.
  size_t parsed_bytes() const;
  // Returns the number of complete fields in those remaining bytes.
  size_t unfinished_fields() const { return unfinished_fields_; }

  void read_column(std::span<const uint32_t> records, size_t column, bool trim, bool convert,
                   std::span<Cell> cells) const;
  // Reads one cell, on the host.
  Cell cell(size_t record, size_t column, bool trim) const {
    Cell found;
    host_.read(record, column, rules(trim, false), found);
    return found;
  }
  // Returns a cell's content. It points into the parsed text, or into `buffer` if it had escapes.
  std::string_view text_of(const Cell& cell, std::string& buffer) const {
    const std::string_view text(host_.text.data + cell.begin, cell.size);
    return cell.form == CellForm::escaped ? unescape(text, buffer) : text;
  }

 private:
  CellRules rules(bool trim, bool convert) const {
    return {dialect_.quote, dialect_.escape, trim || dialect_.delimiter == ' ', convert};
  }
  void parse_on(const Context& on, std::string_view text);
  std::string_view unescape(std::string_view text, std::string& buffer) const;

  Context context_;
  Dialect dialect_;
  uint64_t chunk_bytes_;
  std::array<uint64_t, 256> automaton_;
  std::vector<uint32_t> field_ends_;
  std::vector<uint32_t> record_ends_;
  size_t unfinished_fields_ = 0;
  bool is_on_device_ = false;
  std::optional<Staging> staging_;
  RecordsView host_;
  RecordsView device_;
};

}  // namespace zipgraph::gpu
