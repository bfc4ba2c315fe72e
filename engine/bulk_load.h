#pragma once

#include <cstdint>
#include <memory>
#include <string>

#include "engine/graph_sink.h"
#include "engine/on_existing.h"
#include "engine/options.h"

namespace zipgraph {

struct BulkLoadResult {
  uint64_t nodes = 0;
  uint64_t edges = 0;
  uint64_t stored_bytes = 0;
  uint64_t spilled_bytes = 0;
};

// Builds a new database from batches. Nothing is visible until finish() succeeds: a load that is
// destroyed earlier removes a directory that it made, and leaves intact a database that it was to
// replace.
class BulkLoad {
 public:
  BulkLoad(const std::string& directory, OnExisting policy, const EngineOptions& options = {});
  ~BulkLoad();

  GraphSink& sink();
  // Compresses the graph and commits the database. `progress` is called with the share of the work
  // that is done, from 0 to 1, by one thread at a time.
  BulkLoadResult finish(const std::function<void(double)>& progress = {});

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace zipgraph
