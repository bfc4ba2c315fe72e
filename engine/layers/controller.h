#pragma once

#include <map>
#include <string>
#include <vector>

#include "engine/layers.h"

namespace zipgraph {

// Decides which layers to hold. It has no clock, threads or files of its own.
//
// A layer's worth is the CPU time that it saves each second, exponentially averaged, for each of
// its bytes. A layer is added once its worth has been above an upper threshold for some seconds,
// and dropped below a lower one, or to make room for a layer that is worth twice as much. Time
// passes only while there is load, so an idle server forgets nothing.
class LayerController {
 public:
  // Worth is in nanoseconds saved each second for each byte: 1 is a thousandth of a core for a
  // megabyte.
  static constexpr double kUpperWorth = 1;
  static constexpr double kLowerWorth = 0.1;
  static constexpr double kAverageSeconds = 6;
  static constexpr double kSecondsBeforeAdding = 4;

  // A layer that could be held. It has a part for each section that it covers, and if not all parts
  // fit, the first ones are held.
  struct Candidate {
    std::vector<uint64_t> section_bytes;
    double saved_nanoseconds = 0;  // Since the last step.

    uint64_t bytes() const;
  };
  using Candidates = std::map<LayerName, Candidate>;

  // What the controller remembers about one layer between steps.
  struct LayerHistory {
    LayerRule rule = LayerRule::automatic;
    double saving = 0;  // Nanoseconds each second.
    // The recent seconds in which the worth was above the upper threshold.
    double seconds_above_threshold = 0;
    double held_share = 0;  // The share of its sections that are held.
  };
  using LayerHistories = std::map<LayerName, LayerHistory>;

  struct Outcome {
    // How many of each layer's sections to hold. Together they fit the budget.
    std::map<LayerName, size_t> section_counts;
    std::vector<LayerDecision> decisions;
  };

  explicit LayerController(LayerHistories histories = {}) : histories_(std::move(histories)) {}

  // Takes in the load of the last `seconds`, and decides what to hold.
  Outcome step(double seconds, const Candidates& candidates, uint64_t budget_bytes);
  // Counts as held a layer that a query has built, and as worth its memory for a while.
  void adopt(const LayerName& layer, const Candidate& candidate);

  void set_rule(const LayerName& layer, LayerRule rule) { histories_[layer].rule = rule; }
  LayerRule rule_of(const LayerName& layer) const;
  const LayerHistories& histories() const { return histories_; }

 private:
  void observe(double seconds, const Candidates& candidates);
  std::map<LayerName, size_t> allocate(const Candidates& candidates, uint64_t budget_bytes) const;

  LayerHistories histories_;
};

// The file is sealed with "ZIPGLAYR". For each layer it holds the owner, kind and rule as bytes,
// the name as a string, and the three numbers of its LayerHistory as 64-bit floats.
std::string encode_layer_histories(const LayerController::LayerHistories& histories);
// Errors name `path`.
LayerController::LayerHistories decode_layer_histories(std::string_view bytes,
                                                       const std::string& path);

}  // namespace zipgraph
