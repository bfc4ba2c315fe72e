#pragma once

#include <compare>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

// Path expressions: SPARQL 1.1's property paths over edge types.
namespace zipgraph::query {

inline constexpr size_t kMaxPathBytes = size_t{16} << 10;
inline constexpr size_t kMaxPathDepth = 64;  // The deepest nesting of parentheses.
inline constexpr uint32_t kMaxRepeats = 1000;
inline constexpr uint32_t kUnbounded = ~uint32_t{0};

// One edge: of one of `types` or, if negated, of none of them. So `_` is negated and has no types.
struct Step {
  std::vector<std::string> types;  // Sorted and distinct.
  bool negated = false;
  bool backward = false;

  std::strong_ordering operator<=>(const Step&) const = default;
};

// There is no inverse operator: `^` is pushed down to the steps.
struct Path {
  enum class Kind { step, sequence, alternative, repeat };

  Kind kind = Kind::step;
  Step step;
  std::vector<Path> parts;  // A repeat has one. A sequence of none is the empty path.
  uint32_t least = 0;
  uint32_t most = 0;

  static Path of_type(std::string type) { return {.step = {{std::move(type)}}}; }
  static Path sequence(std::vector<Path> parts);
  static Path alternative(std::vector<Path> parts);
  static Path repeat(Path part, uint32_t least, uint32_t most);

  bool operator==(const Path&) const = default;
};

// Returns the path that leads from each end of `path` back to its start.
Path inverse(Path path);

// Throws invalid_request with the position of the error, in code points from 0.
Path parse_path(std::string_view text);

// Returns text that parses to an equivalent path.
std::string to_string(const Path& path);

}  // namespace zipgraph::query
