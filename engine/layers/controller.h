#pragma once

#include <map>
#include <string>
#include <vector>

#include "engine/layers.h"

namespace zipgraph {

// Decides which layers to hold. It has no clock, threads or files of its own.
//
// A layer's worth is the CPU time that it saves each second, exponentially averaged, for each of
// its bytes. It is added once that has been above an upper threshold for some seconds, and dropped
// below a lower one, or to make room for a layer that is worth twice as much. Time passes only
// while there is load, so an idle server forgets nothing.
class LayerController {
 public:
  // In nanoseconds saved each second for each byte: 1 is a thousandth of a core for a megabyte.
  static constexpr double kUpperWorth = 1;
  static constexpr double kLowerWorth = 0.1;
  static constexpr double kAverageSeconds = 6;
  static constexpr double kWarmSeconds = 4;

  // A layer that could be held, in pieces that are taken from the first on.
  struct Candidate {
    std::vector<uint64_t> section_bytes;
    double saved_nanoseconds = 0;  // Since the last step.

    uint64_t bytes() const;
  };
  using Candidates = std::map<LayerName, Candidate>;

  struct LayerHistory {
    LayerRule rule = LayerRule::automatic;
    double saving = 0;  // Nanoseconds each second.
    double seconds_above_threshold =
        0;            // The recent seconds in which it was above the upper threshold.
    double held = 0;  // The share of its pieces.
  };
  using LayerHistories = std::map<LayerName, LayerHistory>;

  struct Outcome {
    std::map<LayerName, size_t> sections_held;  // To hold. Together they fit the budget.
    std::vector<LayerDecision> decisions;
  };

  explicit LayerController(LayerHistories histories = {}) : histories_(std::move(histories)) {}

  Outcome step(double seconds, const Candidates& candidates, uint64_t budget_bytes);
  void set_rule(const LayerName& layer, LayerRule rule) { histories_[layer].rule = rule; }
  LayerRule rule_of(const LayerName& layer) const;
  const LayerHistories& histories() const { return histories_; }

 private:
  void observe(double seconds, const Candidates& candidates);
  std::map<LayerName, size_t> allocate(const Candidates& candidates, uint64_t budget_bytes) const;

  LayerHistories histories_;
};

// Sealed with "ZIPGLAYR": for each layer its owner, kind and rule as bytes, its name as a string,
// and its saving, warmth and held share as 64-bit floats.
std::string encode_layer_histories(const LayerController::LayerHistories& histories);
// Errors name `path`.
LayerController::LayerHistories decode_layer_histories(std::string_view bytes,
                                                       const std::string& path);

}  // namespace zipgraph
