#include "engine/seeking/candidates.h"

#include "engine/seeking/segment_values.h"

namespace zipgraph {
namespace {

// The rows of one segment that have a label or a type, deleted ones included.
class LabelRows {
 public:
  LabelRows(const SegmentState& state, bool of_edges, std::string_view label) {
    if (!of_edges) {
      for_each_column(state, of_edges, label, /*is_label=*/true,
                      [&](const layout::GroupReader& group, uint64_t number) {
                        columns_.emplace_back(group, &group->columns[number]);
                        size_ += group->columns[number].count;
                      });
    } else if (const uint64_t type = state->edges().find_type(label); type != kNone) {
      edges_ = state->edges().types()[type].edges;
      size_ = edges_.size();
    }
  }

  uint64_t size() const { return size_; }
  void append_to(std::vector<uint64_t>& rows) const {
    for (uint64_t edge = edges_.begin; edge < edges_.end; ++edge) rows.push_back(edge);
    for (const auto& [group, column] : columns_) {
      for (uint64_t i = 0; i < column->count; ++i) rows.push_back(row_of_value(group, *column, i));
    }
  }

 private:
  Range edges_;
  std::vector<std::pair<layout::GroupReader, const layout::Column*>> columns_;
  uint64_t size_ = 0;
};

// Appends the rows that may have the value or, if those are more, the rows that have the label.
// Returns false if even the fewer are more than `most`.
bool find_rows(Budget& budget, const SegmentState& state, bool of_edges, const ValueProbe& probe,
               uint64_t most, std::vector<uint64_t>& rows) {
  constexpr uint64_t kFew = 16;
  const auto find = [&](uint64_t limit) {
    if (state.values == nullptr)
      return SegmentKey(state, of_edges, probe.key).find(budget, probe.hash, limit, rows);
    ValueLayer* layer = state.values->layer(state, of_edges, probe.key);
    return layer == nullptr || layer->seek(state, budget, probe.hash, limit, rows);
  };
  if (probe.label.empty() || most <= kFew) return find(most);
  if (find(kFew)) return true;
  const LabelRows labelled(state, of_edges, probe.label);
  if (find(std::min(most, labelled.size()))) return true;
  if (labelled.size() > most) return false;
  labelled.append_to(rows);
  return true;
}

// Calls visit(segment, row) for each live candidate, and returns false if there are too many.
template <typename Visit>
bool visit_stored(Budget& budget, const Snapshot& snapshot, bool of_edges, const ValueProbe& probe,
                  uint64_t most, Visit visit) {
  std::vector<uint64_t> rows;
  for (const SegmentState& state : snapshot.segments()) {
    rows.clear();
    if (!find_rows(budget, state, of_edges, probe, most, rows)) return false;
    const DeletionBitmap& dead = of_edges ? state.dead.edges[layout::kForward] : state.dead.nodes;
    for (const uint64_t row : rows) {
      if (!dead.contains(row)) visit(state, row);
    }
  }
  return true;
}

}  // namespace

std::optional<std::vector<NodePlace>> find_node_candidates(Budget& budget, const Snapshot& snapshot,
                                                           const ValueProbe& probe, uint64_t most) {
  std::vector<NodePlace> places;
  const auto add = [&](const SegmentState& state, uint64_t row) {
    places.push_back({state->numbers().number_of(row), &state, row});
  };
  std::vector<const LoggedNode*> logged;
  if (!visit_stored(budget, snapshot, /*of_edges=*/false, probe, most, add) ||
      !snapshot.log_store().seek(budget, probe, most, logged)) {
    return std::nullopt;
  }
  for (const LoggedNode* node : logged) places.push_back({.number = node->number, .logged = node});
  return places;
}

std::optional<std::vector<EdgePlace>> find_edge_candidates(Budget& budget, const Snapshot& snapshot,
                                                           const ValueProbe& probe, uint64_t most) {
  std::vector<EdgePlace> places;
  const auto add = [&](const SegmentState& state, uint64_t edge) {
    places.push_back({&state, edge});
  };
  std::vector<const LoggedEdge*> logged;
  if (!visit_stored(budget, snapshot, /*of_edges=*/true, probe, most, add) ||
      !snapshot.log_store().seek(budget, probe, most, logged)) {
    return std::nullopt;
  }
  for (const LoggedEdge* edge : logged) places.push_back({.logged = edge});
  return places;
}

}  // namespace zipgraph
