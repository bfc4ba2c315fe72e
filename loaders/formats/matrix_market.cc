#include <atomic>

#include "base/record.h"
#include "loaders/formats/elements.h"
#include "loaders/formats/readers.h"
#include "loaders/input/records.h"
#include "loaders/values/text.h"
#include "loaders/values/types.h"

namespace zipgraph::loaders {
namespace {

// Reads a Matrix Market file. Rows and columns are the same nodes in a square matrix, and two sets
// of nodes in any other.
class MatrixReader {
 public:
  MatrixReader(Session& session, Input& input, std::string_view type)
      : session_(session), input_(input), type_(type), value_format_(session.options) {
    value_format_.decimal_mark = '.';
  }

  void read(std::string_view head) {
    try {
      read_preamble(head);
    } catch (const Error& error) {
      fail_at(input_.name(), line_, error.what());
    }
    std::atomic<uint64_t> found = 0;
    const auto read_line = [&](uint64_t position, std::string_view line, ParsedRows& parsed) {
      if (trim(line).starts_with('%')) return;
      ++found;
      read_entry(position, line, parsed);
    };
    read_lines(session_, input_, Endpoints::implied, read_line, data_offset_);
    if (found != entries_) {
      fail_at(input_.name(), line_,
              fmt::format("{} entries are announced, but {} follow", entries_, found.load()));
    }
    add_nodes();
  }

 private:
  void read_preamble(std::string_view head) {
    bool has_banner = false;
    for (std::string_view rest = head; !rest.empty(); ++line_) {
      std::string_view line = rest.substr(0, rest.find_first_of("\r\n"));
      rest.remove_prefix(line.size());
      data_offset_ = head.size() - rest.size();
      take(rest, "\r");
      take(rest, "\n");
      line = trim(line);
      if (line.empty() || (has_banner && line.starts_with('%'))) continue;
      if (std::exchange(has_banner, true)) return read_size(line);
      read_banner(line);
    }
    fail(ErrorCode::invalid_request, "the line of rows, columns and entries is missing");
  }

  void read_banner(std::string_view line) {
    std::string_view rest = line;
    const bool is_sparse = same_word(take_word(rest), "%%MatrixMarket") &&
                           same_word(take_word(rest), "matrix") &&
                           same_word(take_word(rest), "coordinate");
    field_ = lower(take_word(rest));
    symmetry_ = lower(take_word(rest));
    if (!is_sparse || !is_one_of(field_, {"real", "double", "integer", "complex", "pattern"}) ||
        !is_one_of(symmetry_, {"general", "symmetric", "skew-symmetric", "hermitian"})) {
      fail(ErrorCode::invalid_request,
           "{} is not \"%%MatrixMarket matrix coordinate\" with a field and a symmetry",
           quote(line));
    }
  }

  void read_size(std::string_view line) {
    rows_ = take_count(line, "a number of rows");
    columns_ = take_count(line, "a number of columns");
    entries_ = take_count(line, "a number of entries");
  }

  std::string id_of(bool is_column, uint64_t index) const {
    return fmt::format("{}{}", rows_ == columns_ ? "" : is_column ? "column:" : "row:", index);
  }

  std::string take_id(std::string_view& line, bool is_column) const {
    const uint64_t index = take_count(line, is_column ? "a column" : "a row");
    const uint64_t most = is_column ? columns_ : rows_;
    if (index == 0 || index > most) {
      fail(ErrorCode::invalid_request, "the index {} is not from 1 to {}", index, most);
    }
    return id_of(is_column, index);
  }

  void read_entry(uint64_t position, std::string_view line, ParsedRows& parsed) const {
    Edge edge = {.source = take_id(line, false), .type = type_, .target = take_id(line, true)};
    const ColumnType number = {field_ == "integer" ? Scalar::integer : Scalar::real};
    if (field_ != "pattern") {
      edge.properties["weight"] = read_value(take_word(line), number, value_format_);
    }
    if (field_ == "complex") {
      edge.properties["imaginary"] = read_value(take_word(line), number, value_format_);
    }
    if (!trim(line).empty()) fail(ErrorCode::invalid_request, "{} follows the entry", quote(line));
    if (symmetry_ == "general" || symmetry_ == "symmetric") {
      return parsed.add(position, edge, symmetry_ == "symmetric");
    }
    // The other triangle has different values, so it is not a plain mirror image.
    if (session_.options.mirror == Mirror::all) {
      fail(ErrorCode::invalid_request, "--mirror all does not suit a {} matrix", symmetry_);
    }
    const Edge reverse = transposed(edge);
    parsed.add(position, edge);
    if (edge.source != edge.target) parsed.add(position, reverse);
  }

  Edge transposed(Edge edge) const {
    std::swap(edge.source, edge.target);
    for (auto& [key, value] : edge.properties) {
      if (symmetry_ == "hermitian" && key == "weight") continue;
      if (value == Value(INT64_MIN)) fail(ErrorCode::invalid_request, "the weight has no negative");
      value = field_ == "integer" ? Value(-value.as<int64_t>()) : Value(-value.as<double>());
    }
    return edge;
  }

  // Adds the rows and columns that have no entry as nodes too.
  void add_nodes() {
    if (!may_imply_nodes(std::max(rows_, columns_), entries_)) {
      return session_.sink_writer.note(
          input_.name(), line_,
          "the matrix is nearly empty, so only rows and columns that have "
          "an entry become nodes");
    }
    for (const bool is_column : {false, true}) {
      const uint64_t count = !is_column ? rows_ : rows_ == columns_ ? 0 : columns_;
      session_.sink_writer.imply_nodes(count, [&](uint64_t i) { return id_of(is_column, i + 1); });
    }
  }

  Session& session_;
  Input& input_;
  std::string type_;
  ValueFormat value_format_;
  std::string field_;
  std::string symmetry_;
  uint64_t rows_ = 0;
  uint64_t columns_ = 0;
  uint64_t entries_ = 0;
  uint64_t line_ = 1;
  size_t data_offset_ = 0;
};

}  // namespace

void read_matrix_market(Session& session, Input& input, std::string_view head,
                        std::string_view type) {
  MatrixReader(session, input, type).read(head);
}

}  // namespace zipgraph::loaders
