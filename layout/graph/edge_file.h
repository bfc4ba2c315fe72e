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
  SectionLoad* load = nullptr;  // The part's load counters. Set only by EdgeFile::record().

  Range edges() const { return {first_edge + positions.begin, first_edge + positions.end}; }
};

// A segment's edges, in both directions. Types are numbered in name order.
class EdgeFile {
 public:
  EdgeFile(const Sections& file, const Catalog& catalog) : file_(&file), catalog_(&catalog) {}

  uint64_t size() const { return catalog_->edges; }
  // The rows of this table are forward edge numbers.
  PropertyTable properties() const { return {*file_, catalog_->edge_groups}; }

  const StringList& type_names() const { return catalog_->type_names; }
  Span<const TypeEntry> types() const { return catalog_->types; }
  // Returns the type's number, or kNone if the segment has no edges of that type.
  uint64_t find_type(std::string_view name) const;

  // Returns the parts of one type and side, in order of their nodes.
  Span<const PartEntry> parts(uint64_t type, Side side) const {
    const Range run = types()[type].parts[side];
    return {catalog_->parts.data + run.begin, run.size()};
  }
  const EdgePart& part(const PartEntry& entry) const { return file_->get<EdgePart>(entry.section); }

  SectionLoad& load_of(const PartEntry& entry) const { return file_->load_of(entry.section); }

  // Finds a node's record. The result has no positions if the node has no such edges.
  EdgeRecord record(uint64_t type, Side side, uint64_t node) const {
    const Span<const PartEntry> entries = parts(type, side);
    const uint64_t at = partition_point({0, entries.size},
                                        [&](uint64_t i) { return entries[i].nodes.end <= node; });
    if (at == entries.size || node < entries[at].nodes.begin) return {};
    const EdgePart& found = part(entries[at]);
    return {&found, found.record_of(node), entries[at].edges.begin, node, type,
            side,   &load_of(entries[at])};
  }
  // Returns the forward record that holds the edge with this forward number.
  EdgeRecord record_holding(uint64_t edge) const;

  int64_t time_at(const EdgeRecord& record, uint64_t position) const;
  // Returns the record's positions whose times are in [oldest, newest], by binary search.
  Range time_window(const EdgeRecord& record, int64_t oldest, int64_t newest) const;

  // Returns the edge's forward number, by which its properties are found.
  uint64_t forward_edge(const EdgeRecord& record, uint64_t position) const;
  // Returns the reverse-order number of the edge at `position` of a forward record.
  uint64_t reverse_edge(const EdgeRecord& forward, uint64_t position) const;

  // Decodes the whole part that holds `record`, so that a plain part can be built from it. The
  // result includes the edges' times even if the part is a reverse one.
  EdgePartContents unpack(const EdgeRecord& record) const;

 private:
  const Sections* file_;
  const Catalog* catalog_;
};

}  // namespace zipgraph::layout
