#include <bit>

#include "base/names.h"
#include "base/record.h"
#include "loaders/tables/table_scan.h"
#include "loaders/values/text.h"

namespace zipgraph::loaders {
namespace {

using gpu::Cell;
using gpu::CellForm;

// Turns rows into nodes or edges, for one thread.
class RowReader {
 public:
  RowReader(const Table& table, const LoadOptions& options, const RowBlock& block,
            ParsedRows& parsed)
      : table_(table),
        columns_(table.columns()),
        options_(options),
        block_(block),
        parsed_(parsed) {
    for (const std::string& label : table.labels) put_label(labels_, label);
  }

  void read(size_t row) {
    position_ = block_.position(row);
    record_ = labels_;
    ends_[0] = ends_[1] = {};
    edge_ = {.type = table_.type, .undirected = table_.layout.is_undirected};
    size_t column = 0;
    try {
      for (; column < columns_.size(); ++column) read_cell(column, block_.cell(row, column));
    } catch (const Error& error) {
      fail(error.code(), "{}: {}", column_title(table_, column), error.what());
    }
    if (table_.layout.header.role == Role::nodes) return add_node(row);
    edge_.source = ends_[0];
    edge_.target = ends_[1];
    edge_.record = record_;
    parsed_.add_edge(position_, edge_);
  }

 private:
  void add_node(size_t row) {
    if (lower(ends_[0][0]) == 't' && is_one_of(ends_[0], {"total", "totals"})) {
      parsed_.note(position_, "this looks like a row of totals, and is loaded as a node");
    }
    const auto& keys = table_.layout.header.foreign_keys;
    referenced_.resize(keys.size());
    for (size_t i = 0; i < keys.size(); ++i) {
      referenced_[i] = referenced_id(row, keys[i].first, keys[i].second);
    }
    parsed_.add_node(position_, ends_[0], record_);
    for (size_t i = 0; i < keys.size(); ++i) {
      if (referenced_[i].empty()) continue;
      EdgeRow edge = {ends_[0], keys[i].second.type, referenced_[i]};
      if (keys[i].second.reverse) std::swap(edge.source, edge.target);
      parsed_.add_edge(position_, edge);
    }
  }

  // Returns "" if the cell refers to nothing.
  std::string referenced_id(size_t row, size_t column, const ForeignKey& key) {
    const Cell& cell = block_.cell(row, column);
    std::string_view text = block_.is_absent(cell) ? "" : block_.text(cell, buffer_);
    if (!cell.quoted && options_.trim != Trim::none) text = trim(text);
    if (text.empty()) return {};
    std::string id = fmt::format("{}{}{}", key.id_space, key.id_space.empty() ? "" : ":", text);
    check_name(NameKind::id, id);
    return id;
  }

  void read_cell(size_t column, const Cell& cell) {
    const ColumnRole role = columns_[column].role;
    if (role == ColumnRole::id || role == ColumnRole::source || role == ColumnRole::target) {
      read_id(column, cell, role == ColumnRole::target ? 1 : 0);
      const bool is_text = columns_[column].type.scalar == Scalar::string;
      if (columns_[column].is_kept_id && (is_text || !block_.is_absent(cell))) {
        read_property(column, cell);
      }
      return;
    }
    if (role == ColumnRole::ignored || role == ColumnRole::foreign_key || block_.is_absent(cell)) {
      return;
    }
    if (role == ColumnRole::property) return read_property(column, cell);
    if (cell.size == 0) return;
    if (role == ColumnRole::time) return read_time_of_edge(column, cell);
    if (role == ColumnRole::labels) return read_labels(column, cell);
    if (role == ColumnRole::direction) return read_direction(cell);
    edge_.type = name_in(column, cell, type_buffer_);
  }

  std::string_view name_in(size_t column, const Cell& cell, std::string& buffer) {
    if (cell.trimmed && !table_.layout.is_padded && options_.trim != Trim::all) {
      remark(column, "spaces around a name are removed; --trim none keeps them");
    }
    return block_.text(cell, buffer);
  }

  // An id is the name of its id space, followed by the text of each of its columns.
  void read_id(size_t column, const Cell& cell, size_t end) {
    const std::string_view text = name_in(column, cell, buffer_);
    if (text.empty()) fail(ErrorCode::invalid_request, "the id is missing");
    const std::string& space = columns_[column].id_space;
    if (ends_[end].empty() && space.empty() && cell.form != CellForm::escaped) {
      ends_[end] = text;
      return;
    }
    std::string& id = id_buffers_[end];
    if (ends_[end].empty()) {
      id = space;
      if (!space.empty()) id += ':';
    } else if (ends_[end].data() != id.data()) {
      id = ends_[end];
    }
    ends_[end] = id += text;
  }

  void read_labels(size_t column, const Cell& cell) {
    const auto put = [&](std::string_view label) {
      if (!cell.quoted && options_.trim != Trim::none) label = trim(label);
      if (label.empty()) return;
      check_name(NameKind::label, label);
      put_label(record_, label);
    };
    const std::string_view text = name_in(column, cell, buffer_);
    const auto is_special = [&](char c) { return c == options_.list_delimiter || c == '\\'; };
    if (std::none_of(text.begin(), text.end(), is_special)) return put(text);
    for (const std::string& label : split_list(text, options_.list_delimiter)) put(label);
  }

  void read_direction(const Cell& cell) {
    const std::string_view text = block_.text(cell, buffer_);
    if (!is_one_of(text, {"directed", "undirected"})) {
      fail(ErrorCode::invalid_request,
           "{} is neither Directed nor Undirected; --type-column reads the column as edge types",
           quote(text));
    }
    edge_.undirected = same_word(text, "undirected");
  }

  void read_time_of_edge(size_t column, const Cell& cell) {
    const ValueFormat& value_format = table_.value_formats[column];
    if (cell.form == CellForm::integer && !options_.time_digits &&
        value_format.date_pattern.empty()) {
      edge_.time = static_cast<int64_t>(cell.bits);
      return;
    }
    bool was_date = false;
    edge_.time =
        read_time(block_.text(cell, buffer_), value_format, options_.time_digits, was_date);
    if (was_date && !options_.time_digits) {
      remark(column,
             "dates are stored as seconds since 1970, in UTC if they name no zone; see --time-unit "
             "and --timezone");
    }
  }

  void read_property(size_t column, const Cell& cell) {
    const Scalar scalar = columns_[column].type.scalar;
    const bool is_list = columns_[column].type.is_list;
    const std::string& key = columns_[column].name;
    const std::string_view text = block_.text(cell, buffer_);
    const ValueFormat& value_format = table_.value_formats[column];
    const bool is_by_point =
        value_format.decimal_mark ? *value_format.decimal_mark == '.' : value_format.prefers_point;
    if (columns_[column].is_unnamed) remark(column, "has no name, so its key is " + key);
    // "" is the empty string, unless the header rules a string out.
    if (!is_list && (scalar == Scalar::string || (text.empty() && table_.inferred[column]))) {
      put_text_property(record_, key, text);
    } else if (cell.form == CellForm::integer && scalar == Scalar::integer) {
      put_property(record_, key, static_cast<int64_t>(cell.bits));
    } else if (cell.form == CellForm::decimal && scalar == Scalar::real && is_by_point) {
      put_property(record_, key, std::bit_cast<double>(cell.bits));
    } else if (!text.empty() || (scalar == Scalar::bytes && !is_list)) {
      put_property(record_, key, read_value(text, columns_[column].type, value_format));
    }
  }

  void remark(size_t column, std::string_view text) {
    parsed_.note(position_, fmt::format("{}: {}", column_title(table_, column), text));
  }

  const Table& table_;
  const std::vector<Column>& columns_;
  const LoadOptions& options_;
  const RowBlock& block_;
  ParsedRows& parsed_;
  std::string labels_;

  uint64_t position_ = 0;
  std::string record_;
  std::string_view ends_[2];  // A node's id, or a source and a target.
  EdgeRow edge_;
  std::string id_buffers_[2];
  std::vector<std::string> referenced_;  // An id for each foreign key.
  std::string type_buffer_;
  std::string buffer_;
};

ColumnRequest request_for(const Column& column, const Table& table, const LoadOptions& options) {
  const Scalar scalar = column.type.scalar;
  const bool is_text = column.role == ColumnRole::property && scalar == Scalar::string;
  const bool is_number = scalar == Scalar::integer || scalar == Scalar::real;
  return {.wanted = column.role != ColumnRole::ignored,
          .trim = options.trim == Trim::all ||
                  (options.trim == Trim::automatic && (!is_text || table.layout.is_padded)),
          .convert = column.role == ColumnRole::time || (is_number && !column.type.is_list)};
}

std::string describe(const Table& table) {
  const auto name = [](int character) {
    if (character == gpu::kNoCharacter) return std::string("none");
    if (character == '\t' || character == ' ') {
      return std::string(character == ' ' ? "blanks" : "tab");
    }
    if (character == ',') return std::string("comma");
    return printable(std::string(1, static_cast<char>(character)));
  };
  const bool is_nodes = table.layout.header.role == Role::nodes;
  std::string text = fmt::format(
      "a table of {}, {}, delimiter {}, quote {}", is_nodes ? "nodes" : "edges", table.encoding,
      name(table.layout.dialect.delimiter), name(table.layout.dialect.quote));
  for (const std::string& label : table.labels) text += ", label " + quote(label);
  if (!is_nodes) text += ", default type " + quote(table.type);
  for (size_t i = 0; i < table.columns().size(); ++i) {
    const Column& column = table.columns()[i];
    text += fmt::format("\n  {:>3}  {:<28} {}", i + 1, quote(column.heading), name_of(column.role));
    if (!column.id_space.empty()) text += " in the space " + quote(column.id_space);
    for (const auto& [number, key] : table.layout.header.foreign_keys) {
      if (number != i) continue;
      text += fmt::format(", an edge {} {} the space {}", quote(key.type),
                          key.reverse ? "from" : "to", quote(key.id_space));
    }
    if (!column.is_stored()) continue;
    text += fmt::format(", {}{}{}", name_of(column.type.scalar), column.type.is_list ? "[]" : "",
                        table.inferred[i] ? " (inferred)" : "");
  }
  return text;
}

void write_notes(Session& session, const Table& table) {
  const auto note = [&](std::string_view text) {
    session.sink_writer.note(table.inputs[0]->name(), 0, text);
  };
  for (const std::string& text : table.layout.notes) note(text);
  if (table.layout.header.took_first_as_id) {
    note(column_title(table, 0) +
         " is taken as the id; --id-column names another, and --columns serves if the first row is "
         "no header; if the rows are edges, give --edges with --source-column and --target-column");
  }
  if (const Header& header = table.layout.header;
      header.ends == Ends::familiar || header.ends == Ends::numbered) {
    note(
        fmt::format("the rows are read as edges from {} to {}; --source-column and "
                    "--target-column name other ends, and --nodes reads the rows as nodes",
                    quote(header.find(ColumnRole::source)->heading),
                    quote(header.find(ColumnRole::target)->heading)));
  }
  for (size_t column = 0; column < table.columns().size(); ++column) {
    const ColumnType& type = table.columns()[column].type;
    if (!type.is_foreign) continue;
    note(column_title(table, column) +
         (type.composite_kind
              ? fmt::format(" is kept as text; --neo4j-types reads it as values of the type {}",
                            name_of(*type.composite_kind))
              : " has a type that zipgraph lacks, and is kept as text"));
  }
}

}  // namespace

void load_table(Session& session, Table& table) {
  write_notes(session, table);
  check_overlap(session, table);
  infer_types(session, table);
  if (session.environment.describe) session.describe(*table.inputs[0], describe(table));
  std::vector<ColumnRequest> requests;
  for (const Column& column : table.columns()) {
    requests.push_back(request_for(column, table, session.options));
  }
  const Endpoints endpoints =
      table.layout.header.foreign_keys.empty() ? Endpoints::by_policy : Endpoints::in_node_rows;
  scan_table(session, table, TextFile::Purpose::loading, requests, [&](const RowBlock& block) {
    block.stream().convert(block.size(), endpoints, [&](Range rows, ParsedRows& parsed) {
      RowReader reader(table, session.options, block, parsed);
      for (size_t row = rows.begin; row < rows.end; ++row) {
        parsed.attempt(block.position(row), [&] { reader.read(row); });
        if (!parsed.problems.empty() && !session.environment.reject) break;
      }
    });
  });
}

}  // namespace zipgraph::loaders
