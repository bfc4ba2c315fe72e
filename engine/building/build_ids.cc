#include <algorithm>

#include "engine/building/build_job.h"
#include "engine/building/key_table.h"
#include "layout/graph/id_chunk.h"

namespace zipgraph {
namespace {

constexpr uint64_t kChunkIdBytes = uint64_t{16} << 20;

ScratchVector<uint32_t> sort_ids(BuildJob& job) {
  const StringTable& ids = job.graph.ids;
  ScratchSpace& space = job.graph.space;
  StringTable prefixes(space);
  ScratchVector<uint32_t> nodes(space, ids.size());  // First each node's prefix, then the result.
  uint64_t largest = 0;
  for (uint64_t node = 0; node < ids.size(); ++node) {
    const IdParts id = split_id(ids[node]);
    nodes[node] = prefixes.intern(id.prefix);
    largest = std::max(largest, id.integer);
  }
  prefixes.stop_lookups();
  const ScratchVector<uint32_t> prefix_ranks = rank_strings(prefixes, space);

  const KeyField prefix = KeyField().then(prefixes.size() - 1);
  const KeyField integer = prefix.then(largest);
  const KeyField digits = integer.then(20);
  const KeyField index = digits.then(ids.size());
  KeyTable keys(space, ids.size(), index);
  for_each_slice(ids.size(), [&](Range slice) {
    for (uint64_t node = slice.begin; node < slice.end; ++node) {
      const IdParts id = split_id(ids[node]);
      KeyWriter key(keys[node]);
      key.put(prefix, prefix_ranks[nodes[node]]);
      key.put(integer, id.integer);
      key.put(digits, id.digits);
      key.put(index, node);
    }
  });
  keys.sort(job.context);
  for (uint64_t row = 0; row < ids.size(); ++row) nodes[row] = index.get(keys[row]);
  return nodes;
}

}  // namespace

ScratchVector<uint32_t> write_ids(BuildJob& job) {
  job.graph.ids.stop_lookups();
  ScratchVector<uint32_t> nodes = sort_ids(job);
  std::vector<layout::RowRun> chunks;
  StringColumn first_ids;
  for (uint64_t row = 0; row < nodes.size();) {
    job.context.budget.check();
    const uint64_t first = row;
    first_ids.push_back(job.graph.ids[nodes[row]]);
    layout::IdChunkBuilder chunk;
    for (uint64_t bytes = 0;
         row < nodes.size() && chunk.size() < job.options.group_rows && bytes < kChunkIdBytes;
         ++row) {
      const std::string_view id = job.graph.ids[nodes[row]];
      chunk.add(split_id(id));
      bytes += id.size();
    }
    layout::Arena arena;
    chunks.push_back({{first, row}, job.writer.add(layout::save_section(chunk.finish(arena)))});
  }
  job.catalog.nodes = nodes.size();
  job.catalog.id_chunks = job.arena.keep(std::move(chunks));
  job.catalog.first_ids = layout::build_string_list(std::move(first_ids), job.arena);
  return nodes;
}

}  // namespace zipgraph
