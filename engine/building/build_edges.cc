#include <algorithm>
#include <unordered_map>

#include "engine/building/build_job.h"
#include "engine/building/key_table.h"
#include "layout/graph/edge_file.h"

namespace zipgraph {
namespace {

using layout::kForward;
using layout::kReverse;
using layout::Side;

constexpr uint64_t kWorkingBytesPerEdge = 64;

// Writes a segment's edges. It sorts them as bit-packed keys, and writes them as forward parts.
// That pass turns each key, in place, into its reverse form, and the same steps then write the
// reverse parts.
class EdgeWriter {
 public:
  explicit EdgeWriter(BuildJob& job)
      : job_(job),
        graph_(job.graph),
        type_ranks_(rank_strings(graph_.types, graph_.space)),
        types_(list_types()),
        keys_(graph_.space, graph_.edges.size(), lay_out_keys()),
        records_(graph_.space, graph_.edge_records.empty() ? 0 : keys_.size()) {}

  void write(std::span<const uint32_t> row_of_node) {
    pack_keys(row_of_node);
    for (const Side side : {kForward, kReverse}) {
      keys_.sort(job_.context);
      write_side(side);
    }
    job_.catalog.edges = keys_.size();
    job_.catalog.types = job_.arena.keep(std::move(types_));
    job_.catalog.parts = job_.arena.keep(std::move(parts_));
  }

  // Returns the handle of each edge's record in forward order, or nothing if no edge has one.
  ScratchVector<uint64_t> take_records() { return std::move(records_); }

 private:
  std::vector<layout::TypeEntry> list_types() {
    std::vector<layout::TypeEntry> types(graph_.types.size());
    std::vector<std::string_view> names(types.size());
    for (size_t type = 0; type < types.size(); ++type) {
      const StagedGraph::TimeRange times = graph_.type_times[type];
      types[type_ranks_[type]] = {.oldest = times.oldest, .newest = times.newest};
      names[type_ranks_[type]] = graph_.types[type];
    }
    StringColumn sorted;
    for (const std::string_view name : names) sorted.push_back(name);
    job_.catalog.type_names = layout::build_string_list(std::move(sorted), job_.arena);
    return types;
  }

  KeyField lay_out_keys() {
    uint64_t longest_age = 0;
    for (const layout::TypeEntry& type : types_) {
      longest_age =
          std::max(longest_age, layout::age_of(type.oldest) - layout::age_of(type.newest));
    }
    type_ = KeyField().then(std::max<uint64_t>(types_.size(), 1) - 1);
    node_ = type_.then(graph_.ids.size());
    age_ = node_.then(longest_age);
    neighbor_ = age_.then(graph_.ids.size());
    const bool needs_tie = longest_age != 0 || !graph_.edge_records.empty();
    tie_ = neighbor_.then(needs_tie ? graph_.edges.size() : 0);
    return tie_;
  }

  void pack_keys(std::span<const uint32_t> row_of_node) {
    for_each_slice(keys_.size(), [&](Range slice) {
      for (uint64_t i = slice.begin; i < slice.end; ++i) {
        const StagedGraph::StagedEdge& edge = graph_.edges[i];
        const StagedGraph::StagedEdge& ahead = graph_.edges[std::min(i + 16, slice.end - 1)];
        prefetch(&row_of_node[ahead.source]);
        prefetch(&row_of_node[ahead.target]);
        const uint64_t type = type_ranks_[edge.type];
        const int64_t time = i < graph_.edge_times.size() ? graph_.edge_times[i] : 0;
        put_key(keys_[i], type, row_of_node[edge.source],
                layout::age_of(time) - layout::age_of(types_[type].newest),
                row_of_node[edge.target], graph_.edge_records.empty() ? 0 : i);
      }
    });
    graph_.edges.release();
    graph_.edge_times.release();
  }

  void put_key(uint64_t* key, uint64_t type, uint64_t node, uint64_t age, uint64_t neighbor,
               uint64_t tie) const {
    KeyWriter writer(key);
    writer.put(type_, type);
    writer.put(node_, node);
    writer.put(age_, age);
    writer.put(neighbor_, neighbor);
    writer.put(tie_, tie);
  }

  // Adds this side's entries to parts_. A part never splits a record.
  void cut_parts(Side side) {
    const uint64_t part_edges = std::clamp<uint64_t>(
        job_.options.build_memory_bytes / (4 * kWorkingBytesPerEdge), 1, job_.options.part_edges);
    uint64_t begin = 0;
    for (uint64_t type = 0; type < types_.size(); ++type) {
      const uint64_t type_end = partition_point(
          {begin, keys_.size()}, [&](uint64_t i) { return type_.get(keys_[i]) == type; });
      types_[type].edges = {begin, type_end};
      types_[type].parts[side].begin = parts_.size();
      while (begin < type_end) {
        const uint64_t last = node_.get(keys_[std::min(begin + part_edges, type_end) - 1]);
        const uint64_t end = partition_point(
            {begin, type_end}, [&](uint64_t i) { return node_.get(keys_[i]) <= last; });
        parts_.push_back({{node_.get(keys_[begin]), last + 1}, {begin, end}, 0});
        begin = end;
      }
      types_[type].parts[side].end = parts_.size();
    }
  }

  void write_side(Side side) {
    size_t first = parts_.size();
    cut_parts(side);
    const uint64_t wave =
        sections_at_once(job_.options, job_.options.part_edges * kWorkingBytesPerEdge);
    for (; first < parts_.size(); first += wave) {
      job_.context.budget.check();
      std::vector<layout::Section> sections(std::min(wave, parts_.size() - first));
      gpu::run_tasks(sections.size(),
                     [&](uint64_t i) { sections[i] = build_part(side, parts_[first + i].edges); });
      for (size_t i = 0; i < sections.size(); ++i) {
        parts_[first + i].section =
            add_once(sections[i], types_[type_.get(keys_[parts_[first + i].edges.begin])]);
        job_.did_work(parts_[first + i].edges.size());
      }
    }
  }

  // Adds a section unless an identical one has been written, and returns its number. Duplicates
  // arise among types without times, when one holds each edge both ways or is another's inverse.
  uint64_t add_once(const layout::Section& section, const layout::TypeEntry& type) {
    if (type.has_times()) return job_.writer.add(section);
    const auto [entry, is_new] = written_.try_emplace(checksum(section.bytes));
    Written& earlier = entry->second;
    if (is_new) {
      earlier = {job_.writer.add(section),
                 {written_bytes_.size(), written_bytes_.size() + section.bytes.size()}};
      written_bytes_.append(section.bytes);
    }
    const std::string_view bytes(&written_bytes_[earlier.bytes.begin], earlier.bytes.size());
    return is_new || bytes == section.bytes ? earlier.section : job_.writer.add(section);
  }

  layout::Section build_part(Side side, Range edges) {
    const uint64_t type = type_.get(keys_[edges.begin]);
    const bool has_times = types_[type].has_times();
    const bool plain = job_.options.profile == layout::Profile::fastest;
    layout::EdgePartContents part;
    part.neighbors.reserve(edges.size());
    if (has_times) (side == kForward ? part.ages : part.places).reserve(edges.size());
    for (uint64_t edge = edges.begin; edge < edges.end; ++edge) {
      uint64_t* key = keys_[edge];
      const uint64_t node = node_.get(key);
      const uint64_t position = edge - edges.begin;
      if (part.nodes.empty() || part.nodes.back() != node) {
        part.nodes.push_back(node);
        part.starts.push_back(position);
      }
      part.neighbors.push_back(neighbor_.get(key));
      const uint64_t tie = tie_.get(key);
      const uint64_t age = age_.get(key);
      if (has_times && (side == kForward || plain)) {
        part.ages.push_back(layout::age_of(types_[type].newest) + age);
      }
      if (side == kReverse) {
        if (has_times) part.places.push_back(tie);
        continue;
      }
      if (tie < graph_.edge_records.size()) records_[edge] = graph_.edge_records[tie];
      put_key(key, type, part.neighbors.back(), age, node,
              has_times ? position - part.starts.back() : 0);
    }
    layout::Arena arena;
    return layout::save_section(layout::build_edge_part(std::move(part), plain, arena));
  }

  BuildJob& job_;
  StagedGraph& graph_;
  ScratchVector<uint32_t> type_ranks_;
  std::vector<layout::TypeEntry> types_;
  std::vector<layout::PartEntry> parts_;
  // These are the fields of a sort key. Ages count from the type's newest edge. The tie-breaker is
  // the order of arrival on the forward side, and the place in the forward record on the reverse
  // side.
  KeyField type_, node_, age_, neighbor_, tie_;
  KeyTable keys_;
  ScratchVector<uint64_t> records_;

  struct Written {
    uint64_t section;
    Range bytes;
  };
  std::unordered_map<uint64_t, Written> written_;  // By checksum.
  ScratchVector<char> written_bytes_{graph_.space};
};

ScratchVector<uint64_t> write_parts(BuildJob& job, std::span<const uint32_t> row_of_node) {
  EdgeWriter writer(job);
  writer.write(row_of_node);
  return writer.take_records();
}

}  // namespace

void write_edges(BuildJob& job, std::span<const uint32_t> row_of_node) {
  const ScratchVector<uint64_t> records = write_parts(job, row_of_node);
  job.graph.edge_records.release();
  job.catalog.edge_groups = write_properties(job, records.span(), /*index_text=*/false);
}

}  // namespace zipgraph
