#include "engine/layers/value_choices.h"

#include <algorithm>

namespace zipgraph {
namespace {

ValueLayer* layer_in(const SegmentState& state, const LayerName& layer) {
  if (layer.owner == LayerOwner::type) return nullptr;
  return state.values->layer(state, layer.owner == LayerOwner::edges, layer.name);
}

size_t parts_held(const LayerController::Outcome& outcome, const LayerName& layer) {
  const auto count = outcome.section_counts.find(layer);
  return count != outcome.section_counts.end() ? count->second : 0;
}

}  // namespace

ValueChoices::ValueChoices(std::shared_ptr<const Snapshot> snapshot,
                           const LayerController& controller)
    : snapshot_(std::move(snapshot)) {
  std::set<LayerName> names;
  for (const auto& [name, history] : controller.histories()) {
    if (name.kind == LayerKind::values) names.insert(name);
  }
  for (const SegmentState& state : snapshot_->segments()) {
    for (const ValueLayer* layer : state.values->layers()) names.insert(layer->name());
  }
  for (const LayerName& name : names) {
    for (const SegmentState& state : snapshot_->segments()) {
      ValueLayer* layer = layer_in(state, name);
      if (layer != nullptr) parts_[name].push_back({&state, layer, layer->is_built()});
    }
  }
}

LayerStatus ValueChoices::status_of(const Snapshot& snapshot, const LayerName& layer) {
  LayerStatus status{layer};
  for (const SegmentState& state : snapshot.segments()) {
    const ValueLayer* part = layer_in(state, layer);
    if (part == nullptr) continue;
    status.full_bytes += part->bytes();
    status.bytes += part->is_built() ? part->bytes() : 0;
  }
  return status;
}

bool ValueChoices::is_constrained(const LayerName& layer) const {
  return std::ranges::any_of(snapshot_->constraints(), [&](const Constraint& constraint) {
    return constraint.keeps_values_layers() &&
           constraint.of_edges == (layer.owner == LayerOwner::edges) &&
           std::ranges::count(constraint.keys, layer.name) != 0;
  });
}

// A constraint's layer never goes cold, since every writer would wait while it was built again.
void ValueChoices::add_candidates(LayerController& controller,
                                  LayerController::Candidates& candidates) {
  for (const auto& [name, parts] : parts_) {
    LayerController::Candidate& candidate = candidates[name];
    bool is_needed = is_constrained(name);
    for (const Part& part : parts) {
      const ValueLayer::Use use = part.layer->take_use();
      candidate.section_bytes.push_back(part.layer->bytes());
      candidate.saved_nanoseconds += use.saved_nanoseconds;
      is_needed = is_needed || use.was_needed;
    }
    if (is_needed && controller.rule_of(name) == LayerRule::automatic)
      controller.adopt(name, candidate);
  }
}

void ValueChoices::drop(const LayerController::Outcome& outcome) {
  for (const auto& [name, parts] : parts_) {
    for (const Part& part : std::span(parts).subspan(parts_held(outcome, name))) {
      if (part.was_built) part.layer->drop();
    }
  }
}

void ValueChoices::build(const LayerController::Outcome& outcome, Budget& budget) {
  for (const auto& [name, parts] : parts_) {
    for (const Part& part : std::span(parts).first(parts_held(outcome, name))) {
      part.layer->build(*part.segment, budget);
    }
  }
}

}  // namespace zipgraph
