#include "engine/graph_scan.h"

namespace zipgraph {
namespace {

using layout::kForward;

// Collects items and passes them to `visit` in batches. A batch never spans two property groups,
// which bounds its bytes.
template <typename Item>
class Batcher {
 public:
  explicit Batcher(const std::function<void(std::span<const Item>)>& visit) : visit_(visit) {}

  void add(const Item& item, uint64_t group = kNone) {
    if (items_.size() == kBatchItems || group != group_) flush();
    group_ = group;
    items_.push_back(item);
  }
  void flush() {
    if (!items_.empty()) visit_(items_);
    items_.clear();
  }

 private:
  static constexpr size_t kBatchItems = 4096;

  const std::function<void(std::span<const Item>)>& visit_;
  std::vector<Item> items_;
  uint64_t group_ = kNone;
};

void scan_part(const SegmentState& state, uint64_t type, const layout::PartEntry& entry,
               Batcher<ScannedEdge>& out) {
  const layout::EdgeFile file = state->edges();
  layout::EdgeRecord record{.part = &file.part(entry), .type = type};
  const std::string_view name = file.type_names()[type];
  uint64_t index = 0;
  record.part->nodes.for_each({0, record.part->nodes.size}, [&](uint64_t source) {
    const Range positions = record.part->starts.range_at(index++);
    uint64_t position = positions.begin;
    record.part->neighbors.for_each(positions, [&](uint64_t target) {
      const uint64_t edge = entry.edges.begin + position;
      if (!state.dead.edges[kForward].contains(edge)) {
        out.add({{&state, edge}, {source, target}, name, file.time_at(record, position)},
                layout::run_reaching(file.properties().runs(), edge));
      }
      ++position;
    });
  });
}

}  // namespace

void scan_node_places(const Snapshot& snapshot, size_t first_segment,
                      const std::function<void(std::span<const NodePlace>)>& visit) {
  Batcher<NodePlace> out(visit);
  for (const SegmentState& state : snapshot.segments().subspan(first_segment)) {
    const layout::NodeFile nodes = state->nodes();
    for (uint64_t row = 0; row < nodes.size(); ++row) {
      if (state.dead.nodes.contains(row)) continue;
      out.add({state->numbers().number_of(row), &state, row},
              layout::run_reaching(nodes.properties().runs(), row));
    }
    out.flush();
  }
  snapshot.log_store().nodes().for_each(
      [&](const LoggedNode& node) { out.add({.number = node.number, .logged = &node}); });
  out.flush();
}

void scan_segment_edges(const SegmentState& state,
                        const std::function<void(std::span<const ScannedEdge>)>& visit) {
  Batcher<ScannedEdge> out(visit);
  for (uint64_t type = 0; type < state->edges().types().size; ++type) {
    for (const layout::PartEntry& entry : state->edges().parts(type, kForward)) {
      scan_part(state, type, entry, out);
    }
  }
  out.flush();
}

void scan_edge_places(const Snapshot& snapshot, size_t first_segment,
                      const std::function<void(std::span<const ScannedEdge>)>& visit) {
  for (const SegmentState& state : snapshot.segments().subspan(first_segment)) {
    scan_segment_edges(state, visit);
  }
  Batcher<ScannedEdge> out(visit);
  snapshot.log_store().edges().for_each(
      [&](const LoggedEdge& edge) { out.add({{.logged = &edge}, {}, edge.type, edge.time}); });
  out.flush();
}

void scan_nodes(const gpu::Context& context, const Snapshot& snapshot,
                const std::function<void(std::span<const Node>)>& visit) {
  scan_node_places(snapshot, 0, [&](std::span<const NodePlace> places) {
    context.budget.check();
    std::vector<NodeNumber> numbers;
    for (const NodePlace& place : places) numbers.push_back(place.number);
    visit(read_nodes(context, snapshot, numbers));
  });
}

void scan_edges(const gpu::Context& context, const Snapshot& snapshot,
                const std::function<void(std::span<const Edge>)>& visit) {
  scan_edge_places(snapshot, 0, [&](std::span<const ScannedEdge> edges) {
    context.budget.check();
    std::vector<EdgePlace> places;
    for (const ScannedEdge& edge : edges) places.push_back(edge.place);
    visit(read_edges(context, places));
  });
}

}  // namespace zipgraph
