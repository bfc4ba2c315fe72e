#include "engine/bulk_load.h"

#include "engine/building/segment_builder.h"
#include "engine/files/new_database.h"

namespace zipgraph {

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
  BulkLoadResult result{graph.ids.size(), graph.edges.size()};
  Budget unlimited;
  result.stored_bytes = state_->database.commit_segment(
      [&](WritableFile& file) {
        build_segment(graph, nullptr, file, state_->options, unlimited, progress);
      },
      graph.first_free_id());
  result.spilled_bytes = state_->space.spilled_bytes();
  return result;
}

}  // namespace zipgraph
