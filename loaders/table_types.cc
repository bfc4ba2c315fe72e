#include "loaders/inference.h"
#include "loaders/table_scan.h"

namespace zipgraph::loaders {
namespace {

void observe(const RowBlock& block, size_t column, Evidence& evidence) {
  std::string buffer;
  size_t row = 0;
  const Evidence::Place place = [&] {
    return Verdict::Remark{block.stream().file(), block.stream().line(block.position(row))};
  };
  for (; row < block.size() && !evidence.is_settled(); ++row) {
    const gpu::Cell& cell = block.cell(row, column);
    if (block.is_absent(cell) || cell.form == gpu::CellForm::malformed) continue;
    const std::string_view text = block.text(cell, buffer);
    if (!text.empty()) evidence.observe(cell, text, place);
  }
}

void apply(Session& session, Table& table, size_t column, const Verdict& verdict) {
  const auto& [file, line, remark] = verdict.remark;
  const std::string message = fmt::format("{}: {}", column_title(table, column), remark);
  if (verdict.is_ambiguous) fail_at(file, line, message + ", or keep the text with --no-infer");
  if (!remark.empty()) session.feeder.note(file, line, message);
  table.layout.header.columns[column].type.scalar = verdict.scalar;
  table.spellings[column].decimal_mark = verdict.decimal_mark;
  table.spellings[column].date_order = verdict.date_order;
}

}  // namespace

std::string column_title(const Table& table, size_t column) {
  return fmt::format("column {} ({})", column + 1, quote(table.columns()[column].heading));
}

void infer_types(Session& session, Table& table) {
  const int delimiter = table.layout.dialect.delimiter;
  std::vector<ColumnRequest> requests;
  for (Column& column : table.layout.header.columns) {
    Spelling& spelling = table.spellings.emplace_back(session.options);
    spelling.prefers_point = delimiter != ';';
    spelling.offset_minutes = column.offset_minutes.value_or(spelling.offset_minutes);
    const bool is_undeclared = column.is_stored() && column.type.scalar == Scalar::undeclared;
    if (is_undeclared) column.type.scalar = Scalar::string;
    table.inferred.push_back(is_undeclared && session.options.infer);
    requests.push_back({table.inferred.back(), session.options.trim != Trim::none, true});
  }
  if (std::find(table.inferred.begin(), table.inferred.end(), true) == table.inferred.end()) return;

  std::vector<Evidence> evidence(requests.size(), Evidence(session.options));
  scan_table(session, table, TextFile::Purpose::examining, requests, [&](const RowBlock& block) {
    for (size_t column = 0; column < requests.size(); ++column) {
      if (!requests[column].wanted) continue;
      observe(block, column, evidence[column]);
      requests[column].wanted = !evidence[column].is_settled();
    }
  });
  const std::optional<char> mark = Evidence::agreed_mark(evidence, delimiter);
  for (size_t column = 0; column < requests.size(); ++column) {
    if (table.inferred[column]) {
      apply(session, table, column, evidence[column].decide(mark, delimiter));
    }
  }
}

}  // namespace zipgraph::loaders
