#include "engine/building/segment_builder.h"

#include <algorithm>

#include "engine/building/build_job.h"

namespace zipgraph {
namespace {

uint64_t write_number_map(BuildJob& job, std::span<const uint32_t> nodes,
                          std::span<const NodeNumber> numbers) {
  ScratchSpace& space = job.graph.space;
  const ScratchVector<uint64_t> by_row(space, nodes.size());
  const ScratchVector<uint64_t> rows(space, nodes.size());
  for (uint64_t row = 0; row < nodes.size(); ++row) {
    by_row[row] = numbers[nodes[row]];
    rows[row] = row;
  }
  std::sort(rows.begin(), rows.end(),
            [&](uint64_t left, uint64_t right) { return by_row[left] < by_row[right]; });
  layout::Arena arena;
  layout::NumberMap map{.numbers = layout::build_int_sequence(by_row.span(), arena),
                        .rows = layout::build_int_sequence(rows.span(), arena)};
  for (uint64_t& row : rows) row = by_row[row];
  map.present = layout::build_row_set(rows.span(), arena);
  return job.writer.add(layout::save_section(map));
}

Span<const uint64_t> write_tombstones(BuildJob& job, const std::vector<Deletions>& by_segment) {
  std::vector<uint64_t> sections;
  for (size_t segment = 0; segment < by_segment.size(); ++segment) {
    const Deletions& dead = by_segment[segment];
    if (dead.nodes.empty() && dead.edges[layout::kForward].empty()) continue;
    layout::Arena arena;
    const auto list = [&](const DeletionBitmap& bitmap) {
      ScratchVector<uint64_t> members(job.graph.space);
      bitmap.for_each({0, kNone}, [&](uint64_t member) { members.push_back(member); });
      return layout::build_int_sequence(members.span(), arena);
    };
    sections.push_back(job.writer.add(layout::save_section(layout::Tombstones{
        segment, list(dead.nodes), {list(dead.edges[0]), list(dead.edges[1])}})));
  }
  return job.arena.keep(std::move(sections));
}

void write_links(BuildJob& job, std::span<const uint32_t> nodes, const SegmentLinks& links) {
  job.catalog.number_map = write_number_map(job, nodes, links.numbers);
  std::vector<Deletions> tombstones = links.tombstones;
  DeletionBitmap& endpoints = tombstones.emplace_back().nodes;
  for (uint64_t row = 0; row < nodes.size(); ++row) {
    if (job.graph.node_records[nodes[row]] == 0) endpoints.insert(row);
  }
  job.catalog.tombstones = write_tombstones(job, tombstones);
}

}  // namespace

uint64_t sections_at_once(const EngineOptions& options, uint64_t section_bytes) {
  const uint64_t memory = options.build_memory_bytes - scratch_bytes(options);
  return std::clamp<uint64_t>(memory / section_bytes, 1, gpu::thread_count());
}

void build_segment(StagedGraph& graph, const SegmentLinks* links, WritableFile& file,
                   const EngineOptions& options, Budget& budget,
                   const std::function<void(double)>& progress) {
  layout::SectionWriter writer(file);
  layout::Catalog catalog{.profile = static_cast<uint32_t>(options.profile)};
  layout::Arena arena;
  const auto all_work = static_cast<double>(graph.record_bytes() + 2 * graph.edges.size());
  double done = 0;
  BuildJob job{
      {*options.device, budget}, options, graph, writer, catalog, arena, [&](uint64_t work) {
        done += static_cast<double>(work);
        if (progress) progress(std::min(1.0, done / all_work));
      }};

  ScratchVector<uint32_t> nodes = write_ids(job);
  if (links != nullptr) write_links(job, nodes.span(), *links);
  const ScratchVector<uint32_t> row_of_node(graph.space, nodes.size());
  ScratchVector<uint64_t> records(graph.space, nodes.size());
  for (uint64_t row = 0; row < nodes.size(); ++row) {
    row_of_node[nodes[row]] = row;
    records[row] = graph.node_records[nodes[row]];
  }
  nodes.release();
  graph.node_records.release();
  catalog.node_groups = write_properties(job, records.span(), /*index_text=*/true);
  records.release();
  write_edges(job, row_of_node.span());
  writer.add(layout::save_section(catalog));
  writer.finish();
}

}  // namespace zipgraph
