#include "engine/storage_report.h"

#include <algorithm>
#include <filesystem>
#include <tuple>

#include <set>

#include "base/system_entries.h"
#include "engine/record_reader.h"

namespace zipgraph {
namespace {

using layout::array_bytes;
using Structures = std::map<std::string, uint64_t>;
using Columns = std::map<std::pair<bool, std::string>, ColumnSize>;

void add_store(const layout::ColumnStore& store, const std::string& owner, Structures& out) {
  out[owner + "presence"] += array_bytes(store.slots);
  out[owner + "numbers"] += array_bytes(store.numbers) + array_bytes(store.zones);
  out[owner + "grammar"] += array_bytes(store.text.grammar);
  out[owner + "token_layer"] += array_bytes(store.text.tokens);
  out[owner + "index_layer"] += array_bytes(store.text.index);
  out[owner + "lz_layer"] += array_bytes(store.text.lz);
  out[owner + "numbers"] += array_bytes(store.text.parts);
}

void add_table(const layout::PropertyTable& table, bool of_edges, Structures& structures,
               Columns& columns) {
  const std::string owner = of_edges ? "edge_" : "node_";
  for (uint64_t index = 0; index < table.runs().size; ++index) {
    const layout::GroupReader group = table.group(index);
    structures[owner + "shapes"] += array_bytes(*group);
    for (uint64_t number = 0; number < group->columns.size; ++number) {
      const layout::Column& column = group->columns[number];
      const layout::ColumnStore& store = group.store(column);
      if (column.index_in_store == 0) add_store(store, owner, structures);
      if (group->names[number].empty() || group->names[number] == kOrdinalKey) continue;
      const std::string key(column.kind == FieldKind::label ? "" : group->names[number]);
      ColumnSize& size =
          columns.try_emplace({of_edges, key}, ColumnSize{of_edges, key}).first->second;
      size.values += column.count;
      size.raw_bytes += group->raw_bytes[number];
      const uint64_t store_bytes =
          array_bytes(store) + array_bytes(store.text.lz) + array_bytes(store.text.parts);
      size.stored_bytes += store_bytes * column.count / store.slots.size;
      size.is_indexed |= store.text.has_index();
    }
  }
}

void add_edges(const layout::EdgeFile& edges, Structures& out) {
  std::set<uint64_t> seen;
  for (uint64_t type = 0; type < edges.types().size; ++type) {
    for (const layout::Side side : {layout::kForward, layout::kReverse}) {
      const std::string name = side == layout::kForward ? "forward_" : "reverse_";
      for (const layout::PartEntry& entry : edges.parts(type, side)) {
        if (!seen.insert(entry.section).second) continue;
        const layout::EdgePart& part = edges.part(entry);
        const uint64_t directory = array_bytes(part.nodes) + array_bytes(part.starts);
        const uint64_t times = array_bytes(part.ages) + array_bytes(part.places);
        out[name + "directory"] += directory;
        out[name + "times"] += times;
        out[name + "neighbors"] += array_bytes(part) - directory - times;
      }
    }
  }
}

}  // namespace

uint64_t segment_bytes(const Snapshot& snapshot) {
  uint64_t bytes = 0;
  for (const SegmentState& state : snapshot.segments()) bytes += state->file().bytes().size();
  return bytes;
}

StorageReport report_storage(const Snapshot& snapshot) {
  StorageReport report{.segment_bytes = segment_bytes(snapshot)};
  Structures& structures = report.structures;
  Columns columns;
  for (const SegmentState& state : snapshot.segments()) {
    const layout::Segment stored = state->with_overlays({});
    for (uint64_t chunk = 0; chunk < stored.nodes().chunks().size; ++chunk) {
      structures["ids"] += array_bytes(stored.nodes().chunk(chunk));
    }
    structures["update_pointers"] += array_bytes(stored.numbers());
    for (const uint64_t section : stored.catalog().tombstones) {
      structures["tombstones"] += array_bytes(stored.file().get<layout::Tombstones>(section));
    }
    add_table(stored.nodes().properties(), /*of_edges=*/false, structures, columns);
    add_table(stored.edges().properties(), /*of_edges=*/true, structures, columns);
    add_edges(stored.edges(), structures);
  }
  uint64_t listed = 0;
  for (const auto& [name, bytes] : structures) listed += bytes;
  structures["headers"] = report.segment_bytes - listed;
  std::erase_if(structures, [](const auto& entry) { return entry.second == 0; });
  for (auto& [name, size] : columns) report.columns.push_back(std::move(size));
  return report;
}

void StorageReport::add(const StorageReport& other) {
  segment_bytes += other.segment_bytes;
  for (const auto& [name, bytes] : other.structures) structures[name] += bytes;
  const auto order = [](const ColumnSize& column) { return std::tie(column.of_edges, column.key); };
  for (const ColumnSize& more : other.columns) {
    auto column = std::ranges::lower_bound(columns, order(more), {}, order);
    if (column == columns.end() || order(*column) != order(more)) {
      column = columns.insert(column, {more.of_edges, more.key});
    }
    column->values += more.values;
    column->raw_bytes += more.raw_bytes;
    column->stored_bytes += more.stored_bytes;
    column->is_indexed |= more.is_indexed;
  }
}

uint64_t directory_bytes(const std::string& directory) {
  uint64_t bytes = 0;
  std::error_code error;
  for (const auto& entry : std::filesystem::directory_iterator(directory, error)) {
    if (is_system_entry(entry.path().filename().string())) continue;
    if (entry.symlink_status(error).type() == std::filesystem::file_type::directory) {
      bytes += directory_bytes(entry.path());
    } else if (const uint64_t size = entry.file_size(error); !error) {
      bytes += size;
    }
  }
  return bytes;
}

}  // namespace zipgraph
