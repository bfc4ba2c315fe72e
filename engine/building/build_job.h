#pragma once

#include <functional>

#include "engine/building/staged_graph.h"
#include "engine/options.h"
#include "layout/catalog.h"
#include "layout/section_file.h"

// What the stages of writing a segment share. To bound memory, each stage compresses sections of
// limited size, a few at a time.
namespace zipgraph {

struct BuildJob {
  gpu::Context context;
  const EngineOptions& options;
  StagedGraph& graph;
  layout::SectionWriter& writer;
  layout::Catalog& catalog;
  layout::Arena& arena;  // Holds the catalog's arrays.
  // Is called with the amount of work just done. A unit is one byte of a record, or one side of an
  // edge.
  std::function<void(uint64_t)> did_work;
};

// Returns how many sections may be compressed at once if each needs `section_bytes` of memory.
uint64_t sections_at_once(const EngineOptions& options, uint64_t section_bytes);

// Writes the id directory, and returns the index of the node in each row.
ScratchVector<uint32_t> write_ids(BuildJob& job);

// Writes the groups of a property table, given the handle of each row's record.
Span<const layout::RowRun> write_properties(BuildJob& job, std::span<const uint64_t> records,
                                            bool index_text);

// Writes both EdgeFiles and the edges' properties, and releases the staged edges.
void write_edges(BuildJob& job, std::span<const uint32_t> row_of_node);

}  // namespace zipgraph
