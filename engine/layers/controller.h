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
  struct Offer {
    std::vector<uint64_t> piece_bytes;
    double saved_nanoseconds = 0;  // Since the last step.

    uint64_t bytes() const;
  };
  using Offers = std::map<LayerName, Offer>;

  struct Memory {
    LayerRule rule = LayerRule::automatic;
    double saving = 0;  // Nanoseconds each second.
    double warmth = 0;  // The recent seconds in which it was above the upper threshold.
    double held = 0;    // The share of its pieces.
  };
  using Memories = std::map<LayerName, Memory>;

  struct Outcome {
    std::map<LayerName, size_t> pieces;  // To hold. Together they fit the budget.
    std::vector<LayerDecision> decisions;
  };

  explicit LayerController(Memories memories = {}) : memories_(std::move(memories)) {}

  Outcome step(double seconds, const Offers& offers, uint64_t budget_bytes);
  void set_rule(const LayerName& layer, LayerRule rule) { memories_[layer].rule = rule; }
  LayerRule rule_of(const LayerName& layer) const;
  const Memories& memories() const { return memories_; }

 private:
  void observe(double seconds, const Offers& offers);
  std::map<LayerName, size_t> allocate(const Offers& offers, uint64_t budget_bytes) const;

  Memories memories_;
};

// Sealed with "ZIPGLAYR": for each layer its owner, kind and rule as bytes, its name as a string,
// and its saving, warmth and held share as 64-bit floats.
std::string encode_memories(const LayerController::Memories& memories);
// Errors name `path`.
LayerController::Memories decode_memories(std::string_view bytes, const std::string& path);

}  // namespace zipgraph
