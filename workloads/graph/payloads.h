#pragma once

#include <string>
#include <vector>

#include "workloads/graph/random.h"

// Generates the contents of nodes and edges.
namespace zipgraph::workloads {

// Text of made-up words, whose frequencies follow Zipf's law. Common words are short.
class Vocabulary {
 public:
  explicit Vocabulary(uint64_t seed);

  // Returns whole words that make at least `least_bytes`.
  std::string phrase(Random& random, size_t least_bytes) const;
  // Returns exactly `bytes` of text, cutting the last word.
  std::string text(Random& random, size_t bytes) const;

 private:
  std::vector<std::string> words_;
  Zipf rank_;
};

// Generates LinkBench's payloads, from chunks that are either fresh random bytes or a slice of one
// short buffer.
class Motifs {
 public:
  struct Shape {
    double median_bytes;
    size_t max_bytes;
    uint8_t first_byte;
    uint8_t last_byte;
    double uniqueness;  // The chance that a chunk is fresh.
  };
  static constexpr Shape kNode = {128, (1 << 20) - 1, 50, 220, 0.63};
  static constexpr Shape kLink = {8, 254, 32, 100, 0.225};

  Motifs(const Shape& shape, uint64_t seed);
  std::string payload(Random& random) const;

 private:
  void append_fresh(std::string& bytes, size_t count, Random& random) const;

  Shape shape_;
  std::string buffer_;
};

}  // namespace zipgraph::workloads
