#include "engine/building/string_table.h"
#include "loaders/tables/end_pairs.h"
#include "loaders/tables/table_scan.h"

namespace zipgraph::loaders {
namespace {

// Returns the first id that both columns hold.
std::optional<std::string> shared_id(Session& session, const Table& table,
                                     std::array<size_t, 2> ends) {
  std::vector<ColumnRequest> requests(table.columns().size());
  for (const size_t column : ends) requests[column] = {true, session.options.trim != Trim::none};
  StringTable ids(session.sink_writer.scratch());
  ScratchVector<uint8_t> first_end(session.sink_writer.scratch());
  std::optional<std::string> shared;
  std::string buffer;
  scan_table(session, table, TextFile::Purpose::examining, requests, [&](const RowBlock& block) {
    for (size_t i = 0; i < 2 * block.size() && !shared; ++i) {
      const gpu::Cell& cell = block.cell(i / 2, ends[i % 2]);
      if (block.is_absent(cell) || cell.form == gpu::CellForm::malformed) continue;
      const std::string_view id = block.text(cell, buffer);
      const uint32_t number = ids.intern(id);
      if (number == first_end.size()) first_end.push_back(i % 2);
      if (first_end[number] != i % 2) shared = id;
    }
    for (const size_t column : ends) requests[column].wanted = !shared;
  });
  return shared;
}

}  // namespace

void check_overlap(Session& session, const Table& table) {
  const Header& header = table.layout.header;
  if (header.ends != Ends::chosen || session.options.source_space || session.options.target_space) {
    return;
  }
  const Column* source = header.find(ColumnRole::source);
  const Column* target = header.find(ColumnRole::target);
  if (!source->id_space.empty() || !target->id_space.empty() || is_end_pair(*source, *target)) {
    return;
  }
  const auto number = [&](const Column* column) -> size_t {
    return column - header.columns.data();
  };
  const std::optional<std::string> id = shared_id(session, table, {number(source), number(target)});
  if (!id) return;
  const std::string& file = table.inputs[0]->name();
  const std::string overlap = fmt::format("{} and {} both hold the id {}", quote(source->heading),
                                          quote(target->heading), quote(*id));
  if (table.is_mapped) {
    fail(ErrorCode::invalid_request,
         "{}: {}; give source_space and target_space, which may both be \"\" if it is one node",
         file, overlap);
  }
  session.sink_writer.note(
      file, 0,
      "warning: " + overlap +
          ", which becomes one node; if they are different things, keep them "
          "apart with --source-space and --target-space, or with a --mapping file");
}

}  // namespace zipgraph::loaders
