#pragma once

#include <functional>

#include "engine/building/staged_graph.h"
#include "engine/options.h"
#include "layout/catalog.h"
#include "layout/section_file.h"

// The stages of writing a segment. Each compresses bounded pieces, a few at a time.
namespace zipgraph {

struct BuildJob {
  gpu::Context context;
  const EngineOptions& options;
  StagedGraph& graph;
  layout::SectionWriter& writer;
  layout::Catalog& catalog;
  layout::Arena& arena;  // Holds the catalog's arrays.
  // Hears of work done, in units of a byte of a record or an edge on one side.
  std::function<void(uint64_t)> did_work;
};

// How many pieces that each need `section_bytes` may be compressed at once.
uint64_t sections_at_once(const EngineOptions& options, uint64_t section_bytes);

// Writes the id directory, and returns the index of the node in each row.
ScratchVector<uint32_t> write_ids(BuildJob& job);

// Writes the groups of a property table, given the handle of each row's record.
Span<const layout::RowRun> write_properties(BuildJob& job, std::span<const uint64_t> records,
                                            bool index_text);

// Writes both EdgeFiles and the edges' properties, and releases the staged edges.
void write_edges(BuildJob& job, std::span<const uint32_t> row_of_node);

}  // namespace zipgraph
