#include "loaders/tables/inference.h"
#include "loaders/tables/table_scan.h"

namespace zipgraph::loaders {
namespace {

void observe(const RowBlock& block, size_t column, TypeInference& inference) {
  std::string buffer;
  size_t row = 0;
  const TypeInference::Place place = [&] {
    return InferredType::Remark{block.stream().file(), block.stream().line(block.position(row))};
  };
  for (; row < block.size() && !inference.is_settled(); ++row) {
    const gpu::Cell& cell = block.cell(row, column);
    if (block.is_absent(cell) || cell.form == gpu::CellForm::malformed) continue;
    const std::string_view text = block.text(cell, buffer);
    if (!text.empty()) inference.observe(cell, text, place);
  }
}

void apply(Session& session, Table& table, size_t column, const InferredType& inferred_type) {
  // The cells of an id column are text already, so it is no loss to leave them so.
  if (table.columns()[column].is_kept_id && inferred_type.scalar == Scalar::string) return;
  const auto& [file, line, remark] = inferred_type.remark;
  const std::string message = fmt::format("{}: {}", column_title(table, column), remark);
  if (inferred_type.is_ambiguous) {
    fail_at(file, line, message + ", or keep the text with --no-infer");
  }
  if (!remark.empty()) session.sink_writer.note(file, line, message);
  table.layout.header.columns[column].type.scalar = inferred_type.scalar;
  table.value_formats[column].decimal_mark = inferred_type.decimal_mark;
  table.value_formats[column].date_order = inferred_type.date_order;
}

}  // namespace

std::string column_title(const Table& table, size_t column) {
  return fmt::format("column {} ({})", column + 1, quote(table.columns()[column].heading));
}

void infer_types(Session& session, Table& table) {
  const int delimiter = table.layout.dialect.delimiter;
  std::vector<ColumnRequest> requests;
  for (Column& column : table.layout.header.columns) {
    ValueFormat& value_format = table.value_formats.emplace_back(session.options);
    value_format.prefers_point = delimiter != ';';
    value_format.offset_minutes = column.offset_minutes.value_or(value_format.offset_minutes);
    value_format.zone_name = column.zone_name;
    value_format.crs = column.crs;
    const bool is_undeclared = column.is_stored() && column.type.scalar == Scalar::undeclared;
    if (is_undeclared) column.type.scalar = Scalar::string;
    table.inferred.push_back(is_undeclared && session.options.infer);
    requests.push_back({table.inferred.back(), session.options.trim != Trim::none, true});
  }
  if (std::find(table.inferred.begin(), table.inferred.end(), true) == table.inferred.end()) return;

  std::vector<TypeInference> inference(requests.size(), TypeInference(session.options));
  scan_table(session, table, TextFile::Purpose::examining, requests, [&](const RowBlock& block) {
    for (size_t column = 0; column < requests.size(); ++column) {
      if (!requests[column].wanted) continue;
      observe(block, column, inference[column]);
      requests[column].wanted = !inference[column].is_settled();
    }
  });
  const std::optional<char> mark = TypeInference::agreed_mark(inference, delimiter);
  for (size_t column = 0; column < requests.size(); ++column) {
    if (table.inferred[column]) {
      apply(session, table, column, inference[column].decide(mark, delimiter));
    }
  }
}

}  // namespace zipgraph::loaders
