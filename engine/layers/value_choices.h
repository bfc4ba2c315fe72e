#pragma once

#include "engine/layers/controller.h"
#include "engine/seeking/segment_values.h"

namespace zipgraph {

// The LayerManager's work on the `values` layers of one snapshot, in one step. These layers belong
// to a key of a whole segment, not to a section, and need no publishing.
class ValueChoices {
 public:
  // Finds the layers that queries have asked for, and those that the controller knows.
  ValueChoices(std::shared_ptr<const Snapshot> snapshot, const LayerController& controller);

  // Returns the size of a layer over all segments, and how much of that is built.
  static LayerStatus status_of(const Snapshot& snapshot, const LayerName& layer);

  void add_candidates(LayerController& controller, LayerController::Candidates& candidates);
  // Each of these carries out one half of the controller's decision.
  void drop(const LayerController::Outcome& outcome);
  void build(const LayerController::Outcome& outcome, Budget& budget);

 private:
  struct Part {
    const SegmentState* segment;
    ValueLayer* layer;
    bool was_built;  // A query may build it during the step, and the next step then decides.
  };

  bool is_constrained(const LayerName& layer) const;

  std::shared_ptr<const Snapshot> snapshot_;
  std::map<LayerName, std::vector<Part>> parts_;
};

}  // namespace zipgraph
