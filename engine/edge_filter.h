#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace zipgraph {

enum class Direction { out, in, both };  // `both` lists a self-loop once.

// Chooses among one node's edges.
struct EdgeFilter {
  Direction direction = Direction::out;
  std::vector<std::string> types;      // Empty for any.
  std::vector<std::string> neighbors;  // Empty for any.
  int64_t min_time = INT64_MIN;        // Both bounds are inclusive.
  int64_t max_time = INT64_MAX;
};

}  // namespace zipgraph
