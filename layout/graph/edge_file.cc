#include "layout/graph/edge_file.h"

namespace zipgraph::layout {
namespace {

// Returns the number that the edge at `position` of `record` has in `other`, its neighbour's record
// on the opposite side. The type must have no times: then parallel edges are adjacent and in the
// same order on both sides.
uint64_t mirrored_edge(const EdgeRecord& record, uint64_t position, const EdgeRecord& other) {
  const uint64_t copy =
      position - record.part->neighbors.lower_bound({record.positions.begin, position}, other.node);
  return other.first_edge + other.part->neighbors.lower_bound(other.positions, record.node) + copy;
}

}  // namespace

uint64_t EdgeFile::find_type(std::string_view name) const {
  const Range found = type_names().equal_range(name);
  return found.empty() ? kNone : found.begin;
}

EdgeRecord EdgeFile::record_holding(uint64_t edge) const {
  const uint64_t type =
      partition_point({0, types().size}, [&](uint64_t i) { return types()[i].edges.end <= edge; });
  const Span<const PartEntry> entries = parts(type, kForward);
  const PartEntry& entry = entries[partition_point(
      {0, entries.size}, [&](uint64_t i) { return entries[i].edges.end <= edge; })];
  const EdgePart& found = part(entry);
  const uint64_t node = found.node_at(edge - entry.edges.begin);
  return {&found, found.record_of(node), entry.edges.begin, node, type, kForward};
}

int64_t EdgeFile::time_at(const EdgeRecord& from, uint64_t position) const {
  if (!types()[from.type].has_times()) return types()[from.type].newest;
  if (from.part->ages.size != 0) return time_of(from.part->ages[position]);
  const EdgeRecord forward = record(from.type, kForward, from.part->neighbors[position]);
  return time_of(forward.part->ages[forward.positions.begin + from.part->places[position]]);
}

Range EdgeFile::time_window(const EdgeRecord& from, int64_t oldest, int64_t newest) const {
  const TypeEntry& type = types()[from.type];
  Range window = from.positions;
  if (window.empty() || oldest > type.newest || newest < type.oldest) return {};
  if (newest < type.newest) {
    window.begin = partition_point(window, [&](uint64_t i) { return time_at(from, i) > newest; });
  }
  if (oldest > type.oldest) {
    window.end = partition_point(window, [&](uint64_t i) { return time_at(from, i) >= oldest; });
  }
  return window;
}

uint64_t EdgeFile::forward_edge(const EdgeRecord& from, uint64_t position) const {
  if (from.side == kForward) return from.first_edge + position;
  const EdgeRecord forward = record(from.type, kForward, from.part->neighbors[position]);
  if (!types()[from.type].has_times()) return mirrored_edge(from, position, forward);
  return forward.edges().begin + from.part->places[position];
}

uint64_t EdgeFile::reverse_edge(const EdgeRecord& forward, uint64_t position) const {
  const EdgeRecord reverse = record(forward.type, kReverse, forward.part->neighbors[position]);
  if (!types()[forward.type].has_times()) return mirrored_edge(forward, position, reverse);
  const int64_t time = time_at(forward, position);
  const std::pair wanted(forward.node, position - forward.positions.begin);
  return reverse.first_edge + partition_point(reverse.positions, [&](uint64_t i) {
           if (const int64_t other = time_at(reverse, i); other != time) return other > time;
           return std::pair(reverse.part->neighbors[i], reverse.part->places[i]) < wanted;
         });
}

EdgePartContents EdgeFile::unpack(const EdgeRecord& from) const {
  const EdgePart& part = *from.part;
  EdgePartContents contents;
  const auto appender = [](std::vector<uint64_t>& out) {
    return [&out](uint64_t value) { out.push_back(value); };
  };
  part.nodes.for_each({0, part.nodes.size}, appender(contents.nodes));
  part.starts.for_each({0, part.nodes.size}, appender(contents.starts));
  part.neighbors.for_each({0, part.neighbors.size}, appender(contents.neighbors));
  part.places.for_each({0, part.places.size}, appender(contents.places));
  for (uint64_t i = 0; i < part.neighbors.size && types()[from.type].has_times(); ++i) {
    contents.ages.push_back(age_of(time_at(from, i)));
  }
  return contents;
}

}  // namespace zipgraph::layout
