#include "gpu/rows/lookup.h"

#include <map>

#include "gpu/runtime/dispatch.h"
#include "gpu/runtime/staging.h"

namespace zipgraph::gpu {
namespace {

struct ChunkProbes {
  std::vector<size_t> asked;
  std::vector<IdProbe> probes;
  std::string prefixes;
};

std::vector<uint64_t> find_in(const Context& context, const layout::IdChunk& chunk,
                              const ChunkProbes& batch) {
  std::vector<uint64_t> positions(batch.probes.size());
  const Work work = {"id lookup", positions.size(), 12,
                     positions.size() * (sizeof(IdProbe) + 8) + batch.prefixes.size(),
                     chunk.integers.words.data};
  dispatch(context, work, [&](const Context& on) {
    Staging staging(on);
    launch_by_size<WarpIdLookupKernel>(
        on, positions.size(),
        IdLookupKernel{staging.view(chunk), staging.input(batch.probes),
                       staging.input(batch.prefixes), staging.result(positions)});
    staging.finish();
  });
  return positions;
}

}  // namespace

std::vector<uint64_t> find_rows(const Context& context, const layout::NodeFile& nodes,
                                std::span<const std::string> ids) {
  std::vector<uint64_t> rows(ids.size(), kNone);
  if (nodes.size() == 0) return rows;
  std::map<uint64_t, ChunkProbes> by_chunk;
  for (size_t i = 0; i < ids.size(); ++i) {
    const IdParts id = split_id(ids[i]);
    ChunkProbes& batch = by_chunk[nodes.chunk_for(id)];
    const uint64_t begin = batch.prefixes.size();
    batch.prefixes += id.prefix;
    batch.probes.push_back({{begin, batch.prefixes.size()}, id.integer, id.digits});
    batch.asked.push_back(i);
  }
  for (const auto& [chunk, batch] : by_chunk) {
    const std::vector<uint64_t> positions = find_in(context, nodes.chunk(chunk), batch);
    for (size_t i = 0; i < positions.size(); ++i) {
      if (positions[i] == kNone) continue;
      rows[batch.asked[i]] = nodes.chunks()[chunk].rows.begin + positions[i];
    }
  }
  return rows;
}

}  // namespace zipgraph::gpu
