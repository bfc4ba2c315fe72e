#include "engine/seeking/layer_upkeep.h"

#include <algorithm>

#include "engine/seeking/segment_values.h"

namespace zipgraph {
namespace {

ValueLayer* build_layer(const SegmentState& state, bool of_edges, std::string_view key,
                        Budget& budget) {
  ValueLayer* layer = state.values != nullptr ? state.values->layer(state, of_edges, key) : nullptr;
  if (layer != nullptr) layer->build(state, budget);
  return layer;
}

}  // namespace

void build_constraint_layers(const Snapshot& snapshot, Budget& budget) {
  for (const Constraint& constraint : snapshot.constraints()) {
    if (!constraint.keeps_values_layers()) continue;
    for (const SegmentState& state : snapshot.segments()) {
      for (const std::string& key : constraint.keys)
        build_layer(state, constraint.of_edges, key, budget);
    }
  }
}

void carry_value_layers(const Snapshot& replaced, const Snapshot& made, Budget& budget) {
  build_constraint_layers(made, budget);
  for (const SegmentState& state : replaced.segments()) {
    for (const ValueLayer* old : state.values->layers()) {
      if (!old->is_built()) continue;
      const LayerName& name = old->name();
      ValueLayer* layer =
          build_layer(made.segments().back(), name.owner == LayerOwner::edges, name.name, budget);
      if (layer != nullptr) layer->inherit_need(*old);
    }
  }
}

void retire_value_layers(const Snapshot& replaced, const Snapshot& made) {
  for (const SegmentState& state : replaced.segments()) {
    if (std::ranges::count(made.segments(), state.values, &SegmentState::values) != 0) continue;
    for (ValueLayer* layer : state.values->layers()) layer->retire();
  }
}

}  // namespace zipgraph
