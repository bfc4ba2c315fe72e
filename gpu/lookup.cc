#include "gpu/lookup.h"

#include <map>

#include "gpu/staging.h"

namespace zipgraph::gpu {

std::vector<uint64_t> find_rows(const Context& context, const layout::NodeFile& nodes,
                                std::span<const std::string> ids) {
  struct Batch {
    std::vector<size_t> asked;
    std::vector<IdProbe> probes;
    std::string prefixes;
  };
  std::vector<uint64_t> rows(ids.size(), kNone);
  if (nodes.size() == 0) return rows;
  std::map<uint64_t, Batch> by_chunk;
  for (size_t i = 0; i < ids.size(); ++i) {
    const IdParts id = split_id(ids[i]);
    Batch& batch = by_chunk[nodes.chunk_for(id)];
    const uint64_t begin = batch.prefixes.size();
    batch.prefixes += id.prefix;
    batch.probes.push_back({{begin, batch.prefixes.size()}, id.integer, id.digits});
    batch.asked.push_back(i);
  }
  for (const auto& [chunk, batch] : by_chunk) {
    std::vector<uint64_t> positions(batch.asked.size());
    Staging staging(context);
    launch(context, positions.size(),
           IdLookupKernel{staging.view(nodes.chunk(chunk)), staging.input(batch.probes),
                          staging.input(batch.prefixes), staging.output(positions)});
    staging.finish();
    for (size_t i = 0; i < positions.size(); ++i) {
      if (positions[i] == kNone) continue;
      rows[batch.asked[i]] = nodes.chunks()[chunk].rows.begin + positions[i];
    }
  }
  return rows;
}

}  // namespace zipgraph::gpu
