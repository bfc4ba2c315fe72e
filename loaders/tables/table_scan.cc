#include "loaders/tables/table_scan.h"

#include "loaders/values/text.h"

namespace zipgraph::loaders {
namespace {

constexpr size_t kBlockCells = size_t{1} << 17;

class Scanner {
 public:
  Scanner(Session& session, const Table& table, TextFile::Purpose purpose,
          const std::vector<ColumnRequest>& requests,
          const std::function<void(const RowBlock&)>& visit)
      : session_(session), table_(table), purpose_(purpose), requests_(requests), visit_(visit) {}

  void scan(Input& input, size_t data_offset) {
    RecordStream stream(session_, input, purpose_, table_.layout.dialect, data_offset);
    has_begun_ = false;
    while (is_wanted() && stream.next()) scan_partition(stream);
  }

 private:
  bool is_wanted() const {
    return std::any_of(requests_.begin(), requests_.end(),
                       [](const ColumnRequest& request) { return request.wanted; });
  }

  void scan_partition(RecordStream& stream) {
    const size_t block_rows = std::max<size_t>(kBlockCells / requests_.size(), 1);
    const bool is_utf8 = stream.is_utf8();
    for (uint32_t record = 0; record < stream.parser().record_count(); ++record) {
      remarks_.attempt(record, [&] {
        if (!is_data(stream.parser(), record)) return;
        if (!is_utf8) check_encoding(stream.parser(), record);
        positions_.push_back(record);
        has_begun_ = true;
      });
      // Rows above a bad one go first, so that problems are met in the file's order.
      if (positions_.size() == block_rows || !remarks_.problems.empty()) flush(stream);
    }
    flush(stream);
  }

  void flush(RecordStream& stream) {
    const size_t rows = positions_.size();
    if (cells_.size() < rows * requests_.size()) cells_.resize(rows * requests_.size());
    for (size_t column = 0; rows != 0 && column < requests_.size(); ++column) {
      const auto [wanted, trim, convert] = requests_[column];
      if (!wanted) continue;
      stream.parser().read_column(positions_, column, trim, convert,
                                  std::span(cells_).subspan(column * rows, rows));
    }
    if (rows != 0) visit_(RowBlock(stream, session_.options, positions_, cells_));
    positions_.clear();
    if (purpose_ == TextFile::Purpose::loading) session_.sink_writer.deliver(remarks_, stream);
    remarks_.clear();
  }

  // Returns false for an empty row, a comment or a repeated header. Throws for a row of the wrong
  // shape.
  bool is_data(const gpu::DelimitedParser& parser, uint32_t record) {
    const size_t width = requests_.size();
    const size_t fields = parser.field_count(record);
    const char first = parser.record_text(record)[0];
    // Most rows start with something that rules out an empty row, a comment and the header.
    const bool is_plain = is_digit(first) || is_letter(first);
    const std::string& heading = table_.columns()[0].heading;
    if (fields == width && width > 1 && is_plain && first != heading[0]) return true;

    if (fields == 1 && is_comment(parser.record_text(record))) {
      if (has_begun_) remarks_.note(record, "a comment among the rows is skipped");
      return false;
    }
    if (fields <= width + 1 && repeats_header(parser, record)) {
      remarks_.note(record, "the header comes again, and is skipped");
      return false;
    }
    if (first_filled(parser, record, 0) == fields) return false;
    if (fields < width ? !session_.options.pad_rows
                       : first_filled(parser, record, width) < fields) {
      fail(ErrorCode::invalid_request, "the row has {} field{} where {} are expected: {}{}", fields,
           fields == 1 ? "" : "s", width, quote(parser.record_text(record)),
           fields < width ? "; --pad-rows reads the missing ones as empty" : "");
    }
    return true;
  }

  bool is_comment(std::string_view text) const {
    text = trim(text);
    return !text.empty() && table_.layout.dialect.comments.find(text[0]) != std::string::npos;
  }

  static size_t first_filled(const gpu::DelimitedParser& parser, uint32_t record, size_t column) {
    const size_t fields = parser.field_count(record);
    while (column < fields && parser.cell(record, column, true).size == 0) ++column;
    return column;
  }

  // In a table of one column, a cell that equals its heading is as likely to be data.
  bool repeats_header(const gpu::DelimitedParser& parser, uint32_t record) {
    for (size_t column = 0; column < requests_.size(); ++column) {
      const std::string_view text = parser.text_of(parser.cell(record, column, true), buffer_);
      if (text != table_.columns()[column].heading) return false;
    }
    return requests_.size() > 1;
  }

  void check_encoding(const gpu::DelimitedParser& parser, uint32_t record) {
    for (size_t column = 0; column < requests_.size(); ++column) {
      try {
        check_utf8(parser.text_of(parser.cell(record, column, false), buffer_));
      } catch (const Error& error) {
        fail(error.code(), "{}: {}", column_title(table_, column), error.what());
      }
    }
  }

  Session& session_;
  const Table& table_;
  TextFile::Purpose purpose_;
  const std::vector<ColumnRequest>& requests_;
  const std::function<void(const RowBlock&)>& visit_;
  bool has_begun_ = false;
  ParsedRows remarks_{Mirror::none};
  std::vector<uint32_t> positions_;
  std::vector<gpu::Cell> cells_;
  std::string buffer_;
};

}  // namespace

void RowBlock::refuse_malformed(std::string_view field) {
  fail(ErrorCode::invalid_request,
       "{} has text after its closing quote; double a quote inside quotes, or give --escape or "
       "--quote none",
       quote(field));
}

bool RowBlock::is_null(const gpu::Cell& cell) const {
  std::string buffer;
  const std::vector<std::string>& markers = options_.null_markers;
  return !cell.quoted && std::find(markers.begin(), markers.end(),
                                   trim(stream_.parser().text_of(cell, buffer))) != markers.end();
}

void scan_table(Session& session, const Table& table, TextFile::Purpose purpose,
                const std::vector<ColumnRequest>& requests,
                const std::function<void(const RowBlock&)>& visit) {
  Scanner scanner(session, table, purpose, requests, visit);
  for (Input* input : table.inputs) {
    const bool has_preamble = input == table.inputs[0] || table.with_same_preamble.contains(input);
    scanner.scan(*input, has_preamble ? table.layout.data_offset : 0);
  }
}

}  // namespace zipgraph::loaders
