#pragma once

#include <cstdint>
#include <vector>

namespace zipgraph::workloads {

// Counts of values in buckets that are under 1% wide, as in HdrHistogram.
class Histogram {
 public:
  void add(uint64_t value);
  void merge(const Histogram& other);

  uint64_t count() const { return count_; }
  uint64_t max() const { return max_; }
  double mean() const { return count_ == 0 ? 0 : sum_ / static_cast<double>(count_); }
  // Returns the least value that this share of the values do not exceed, rounded up to its bucket's
  // end.
  uint64_t quantile(double share) const;

 private:
  std::vector<uint64_t> buckets_;
  uint64_t count_ = 0;
  uint64_t max_ = 0;
  double sum_ = 0;
};

}  // namespace zipgraph::workloads
