#include "engine/bulk_load.h"

#include "base/names.h"
#include "engine/new_database.h"
#include "engine/segment_builder.h"

namespace zipgraph {
namespace {

// One past the largest id that is a plain integer.
uint64_t first_free_id(const StringTable& ids) {
  uint64_t largest = 0;
  for (uint64_t node = 0; node < ids.size(); ++node) {
    const IdParts id = split_id(ids[node]);
    if (id.prefix.empty()) largest = std::max(largest, id.integer);
  }
  return largest == UINT64_MAX ? largest : largest + 1;
}

}  // namespace

struct BulkLoad::State {
  State(const std::string& path, OnExisting policy, EngineOptions chosen)
      : options(std::move(chosen)),
        database({*options.file_system, path}, policy),
        space(path, scratch_bytes(options)),
        graph(space) {}

  EngineOptions options;
  NewDatabase database;
  ScratchSpace space;
  StagedGraph graph;
};

BulkLoad::BulkLoad(const std::string& directory, OnExisting policy, const EngineOptions& options)
    : state_(std::make_unique<State>(directory, policy, options)) {}

BulkLoad::~BulkLoad() = default;

GraphSink& BulkLoad::sink() { return state_->graph; }

BulkLoadResult BulkLoad::finish(const std::function<void(double)>& progress) {
  StagedGraph& graph = state_->graph;
  const Directory& directory = state_->database.directory();
  const uint64_t number = state_->database.add_segment();
  const std::string path = directory.path_of(FileKind::segment, number);
  Manifest manifest{.number_limit = graph.ids.size(), .next_id = first_free_id(graph.ids)};
  Budget unlimited;
  directory.write_file(path, [&](WritableFile& file) {
    build_segment(graph, nullptr, file, state_->options, unlimited, progress);
  });
  const layout::Segment segment(directory.file_system(), path);
  manifest.segments = {{number, segment.file().fingerprint()}};
  state_->database.commit(manifest);
  return {segment.nodes().size(), segment.edges().size(), segment.file().bytes().size(),
          state_->space.spilled_bytes()};
}

}  // namespace zipgraph
