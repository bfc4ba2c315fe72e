#pragma once

#include <compare>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

// A layer is one of the forms in which a column or an edge list is kept. A segment stores some, and
// more are added and dropped while queries run, which trades memory for speed as in BlowFish.
namespace zipgraph {

// The numeric values of these three enums are stored in files.
enum class LayerOwner : uint8_t { nodes, edges, type };
enum class LayerKind : uint8_t {
  tokens,
  index,
  samples_32,
  samples_16,
  samples_8,
  samples_4,
  directory,
  values
};
enum class LayerRule : uint8_t { automatic, pinned, forbidden };

std::string_view name_of(LayerOwner owner);
std::string_view name_of(LayerKind kind);
std::string_view name_of(LayerRule rule);

// One kind of layer for a property key of nodes or edges, or for an edge type, in all segments.
struct LayerName {
  LayerOwner owner = LayerOwner::nodes;
  std::string name;
  LayerKind kind = LayerKind::tokens;

  std::strong_ordering operator<=>(const LayerName&) const = default;
};

struct LayerStatus {
  LayerName layer;
  LayerRule rule = LayerRule::automatic;
  uint64_t bytes = 0;  // In memory now.
  // The size over the whole column or type; an estimate until it is built.
  uint64_t full_bytes = 0;
  double benefit = 0;  // Seconds of CPU time that it saves, or would save, each second.
};

struct LayerDecision {
  int64_t unix_seconds = 0;
  LayerName layer;
  bool is_added = false;
  std::string reason;
};

// The layers that a database holds, and the controller's latest decisions.
struct LayerReport {
  uint64_t budget_bytes = 0;
  uint64_t used_bytes = 0;  // Includes dropped layers that a running query still holds.
  uint64_t added = 0;  // How many decisions of each kind were made since the database was opened.
  uint64_t dropped = 0;
  std::vector<LayerStatus> layers;       // Those with any memory, benefit or rule.
  std::vector<LayerDecision> decisions;  // The latest, oldest first.
};

}  // namespace zipgraph
