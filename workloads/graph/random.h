#pragma once

#include <cstdint>
#include <initializer_list>

// Seeded random numbers. The standard library's distributions differ between implementations, and
// its engines are too slow to seed once for each node.
namespace zipgraph::workloads {

// A SplitMix64 generator. Each list of keys gives a stream of its own.
class Random {
 public:
  Random(std::initializer_list<uint64_t> keys) {
    for (const uint64_t key : keys) state_ = next() ^ key;
  }

  uint64_t next() {
    uint64_t bits = state_ += 0x9E3779B97F4A7C15;
    bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
    bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
    return bits ^ (bits >> 31);
  }
  uint64_t below(uint64_t bound) { return (static_cast<__uint128_t>(next()) * bound) >> 64; }
  // Returns a number in [0, 1).
  double unit() { return static_cast<double>(next() >> 11) * 0x1p-53; }
  bool chance(double probability) { return unit() < probability; }
  // Draws from a log-normal distribution with a sigma of 1.
  double log_normal(double median);

 private:
  uint64_t state_ = 0;
};

// Draws ranks below `size`. The chance of rank r is the integral of x^-shape from r + 1 to r + 2,
// scaled.
class Zipf {
 public:
  Zipf(uint64_t size, double shape);
  uint64_t operator()(Random& random) const;

 private:
  uint64_t size_;
  double power_;  // 1 - shape.
  double total_;
};

// A permutation of the numbers below `size` that takes no memory: a Feistel network, applied until
// its result is in range.
class Shuffle {
 public:
  Shuffle(uint64_t size, uint64_t seed);
  uint64_t operator()(uint64_t number) const;

 private:
  uint64_t size_;
  uint64_t seed_;
  int half_bits_;
};

}  // namespace zipgraph::workloads
