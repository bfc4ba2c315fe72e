#include "engine/building/string_table.h"
#include "loaders/tables/end_pairs.h"
#include "loaders/tables/table_scan.h"

namespace zipgraph::loaders {
namespace {

// A column for the source, and one for the target.
using ColumnPair = std::array<size_t, 2>;

// Returns the first id that stands for two kinds of thing. The columns `kinds` give the kind of
// each end. Without them, sources are one kind and targets another.
std::optional<std::string> shared_id(Session& session, const Table& table, ColumnPair ends,
                                     std::optional<ColumnPair> kinds) {
  std::vector<ColumnRequest> requests(table.columns().size());
  for (const ColumnPair& pair : {ends, kinds.value_or(ends)}) {
    for (const size_t column : pair) requests[column] = {true, session.options.trim != Trim::none};
  }
  StringTable ids(session.sink_writer.scratch());
  StringTable kind_names(session.sink_writer.scratch());
  ScratchVector<uint32_t> first_kind(session.sink_writer.scratch());  // For each id.
  std::optional<std::string> shared;
  std::string buffer;
  scan_table(session, table, TextFile::Purpose::examining, requests, [&](const RowBlock& block) {
    const auto has_text = [&](const gpu::Cell& cell) {
      return !block.is_absent(cell) && cell.form != gpu::CellForm::malformed;
    };
    for (size_t i = 0; i < 2 * block.size() && !shared; ++i) {
      const size_t end = i % 2;
      const gpu::Cell& id_cell = block.cell(i / 2, ends[end]);
      const gpu::Cell& kind_cell = block.cell(i / 2, kinds.value_or(ends)[end]);
      if (!has_text(id_cell) || !has_text(kind_cell)) continue;
      const uint32_t kind = kinds ? kind_names.intern(block.text(kind_cell, buffer)) : end;
      const std::string_view id = block.text(id_cell, buffer);
      const uint32_t number = ids.intern(id);
      if (number == first_kind.size()) first_kind.push_back(kind);
      if (first_kind[number] != kind) shared = id;
    }
    if (shared) std::ranges::fill(requests, ColumnRequest());
  });
  return shared;
}

// Returns the column that says what an end is, as x_type does for x_id.
std::optional<size_t> kind_column(const Table& table, size_t end) {
  std::string stem = folded(table.columns()[end].name);
  if (stem.ends_with("id")) stem.resize(stem.size() - 2);
  for (size_t i = 0; i < table.columns().size() && !stem.empty(); ++i) {
    const Column& column = table.columns()[i];
    if (column.role == ColumnRole::property && folded(column.name) == stem + "type") return i;
  }
  return std::nullopt;
}

void check_kinds(Session& session, const Table& table, ColumnPair ends, ColumnPair kinds) {
  const std::optional<std::string> id = shared_id(session, table, ends, kinds);
  if (!id) return;
  session.sink_writer.note(
      table.inputs[0]->name(), 0,
      fmt::format("warning: {} and {} give the id {} two types, yet it becomes one node; to make "
                  "the type part of the id, read both columns of an end as :START_ID or :END_ID, "
                  "with the headings of a --mapping file",
                  quote(table.columns()[kinds[0]].heading),
                  quote(table.columns()[kinds[1]].heading), quote(*id)));
}

void check_ends(Session& session, const Table& table, ColumnPair ends) {
  const std::optional<std::string> id = shared_id(session, table, ends, std::nullopt);
  if (!id) return;
  const std::string& file = table.inputs[0]->name();
  const std::string overlap =
      fmt::format("{} and {} both hold the id {}", quote(table.columns()[ends[0]].heading),
                  quote(table.columns()[ends[1]].heading), quote(*id));
  if (table.is_mapped) {
    fail(ErrorCode::invalid_request,
         "{}: {}; give source_space and target_space, which may both be \"\" if it is one node",
         file, overlap);
  }
  session.sink_writer.note(
      file, 0,
      fmt::format("warning: {}, which becomes one node; if they are different things, keep them "
                  "apart with --source-space and --target-space, or with a --mapping file",
                  overlap));
}

}  // namespace

void check_overlap(Session& session, const Table& table) {
  const Header& header = table.layout.header;
  if (header.role != Role::edges || session.options.source_space || session.options.target_space) {
    return;
  }
  const Column* source = header.find(ColumnRole::source);
  const Column* target = header.find(ColumnRole::target);
  if (!source->id_space.empty() || !target->id_space.empty()) return;
  const ColumnPair ends = {static_cast<size_t>(source - header.columns.data()),
                           static_cast<size_t>(target - header.columns.data())};
  const std::optional<size_t> source_kind = kind_column(table, ends[0]);
  const std::optional<size_t> target_kind = kind_column(table, ends[1]);
  if (source_kind && target_kind) {
    check_kinds(session, table, ends, {*source_kind, *target_kind});
  } else if (header.ends == Ends::chosen && !is_end_pair(*source, *target)) {
    check_ends(session, table, ends);
  }
}

}  // namespace zipgraph::loaders
