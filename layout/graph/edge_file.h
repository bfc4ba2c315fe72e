#pragma once

#include <string_view>

#include "layout/graph/edge_part.h"
#include "layout/properties/property_table.h"

namespace zipgraph::layout {

// Forward records are a source's edges; reverse records are a target's.
enum Side : uint8_t { kForward = 0, kReverse = 1 };

// The edges of one node, type and side: a run of positions in a part.
struct EdgeRecord {
  const EdgePart* part = nullptr;
  Range positions;
  uint64_t first_edge = 0;  // The number, in its side's order, of the part's position 0.
  uint64_t node = 0;
  uint64_t type = 0;
  Side side = kForward;
  SectionLoad* load = nullptr;  // The part's, if the record was looked up.

  Range edges() const { return {first_edge + positions.begin, first_edge + positions.end}; }
};

// A segment's edges, in both directions. Types are numbered in name order.
class EdgeFile {
 public:
  EdgeFile(const Sections& file, const Catalog& catalog) : file_(&file), catalog_(&catalog) {}

  uint64_t size() const { return catalog_->edges; }
  // By forward edge number.
  PropertyTable properties() const { return {*file_, catalog_->edge_groups}; }

  const StringList& type_names() const { return catalog_->type_names; }
  Span<const TypeEntry> types() const { return catalog_->types; }
  // kNone if the segment has no such edges.
  uint64_t find_type(std::string_view name) const;

  // In order of their nodes.
  Span<const PartEntry> parts(uint64_t type, Side side) const {
    const Range run = types()[type].parts[side];
    return {catalog_->parts.data + run.begin, run.size()};
  }
  const EdgePart& part(const PartEntry& entry) const { return file_->get<EdgePart>(entry.section); }

  SectionLoad& load_of(const PartEntry& entry) const { return file_->load_of(entry.section); }

  // Its positions are empty if the node has no such edges.
  EdgeRecord record(uint64_t type, Side side, uint64_t node) const {
    const Span<const PartEntry> entries = parts(type, side);
    const uint64_t at = partition_point({0, entries.size},
                                        [&](uint64_t i) { return entries[i].nodes.end <= node; });
    if (at == entries.size || node < entries[at].nodes.begin) return {};
    const EdgePart& found = part(entries[at]);
    return {&found, found.record_of(node), entries[at].edges.begin, node, type,
            side,   &load_of(entries[at])};
  }
  // The forward record that holds an edge.
  EdgeRecord record_holding(uint64_t edge) const;

  int64_t time_at(const EdgeRecord& record, uint64_t position) const;
  // The positions whose times are in [oldest, newest], by binary search.
  Range time_window(const EdgeRecord& record, int64_t oldest, int64_t newest) const;

  // The number by which an edge's properties are found.
  uint64_t forward_edge(const EdgeRecord& record, uint64_t position) const;
  // The same edge's number in reverse order, given its place in a forward record.
  uint64_t reverse_edge(const EdgeRecord& forward, uint64_t position) const;

  // All of `record`'s part, with times on either side, from which a plain part is built.
  EdgePartContents unpack(const EdgeRecord& record) const;

 private:
  const Sections* file_;
  const Catalog* catalog_;
};

}  // namespace zipgraph::layout
