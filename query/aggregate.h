#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "query/search.h"

namespace zipgraph::query {

inline constexpr size_t kMaxGroupKeys = 8;
inline constexpr size_t kMaxMetrics = 32;

// What a group key or a metric reads: a property of the node or edge itself, a property of an
// edge's source or target, or an edge's type.
struct Attribute {
  enum class Of { own, source, target, type };

  Of of = Of::own;
  std::string key;
};

struct Metric {
  enum class Function { count, sum, avg, min, max };

  Function function = Function::count;
  std::optional<Attribute> attribute;  // Without one, `count` counts every row.
};

struct Aggregate {
  Subject subject;
  std::vector<Attribute> group_by;
  std::vector<Metric> metrics;
  bool cube = false;
};

struct Group {
  uint32_t rolled_up = 0;  // Bit i is set if group_by[i] is not part of this group's key.
  std::vector<std::optional<Value>> key;  // One for each of group_by; empty if absent or rolled up.
  // One for each metric; empty if it had no input values.
  std::vector<std::optional<Value>> values;
};

// An aggregate's groups, in a fixed order. The budget must outlive this object.
class Groups {
 public:
  // Throws invalid_request past the limits, or for a sum of integers that does not fit 64 bits.
  Groups(const gpu::Context& context, const Snapshot& snapshot, const Aggregate& request);
  // Combines the results of tally_groups() from the parts of a graph, which must share no node or
  // edge of the subject.
  Groups(const gpu::Context& context, const Aggregate& request, std::span<const std::string> parts);
  ~Groups();

  uint64_t size() const;
  Group operator[](uint64_t i) const;

 private:
  friend std::string tally_groups(const gpu::Context&, const Snapshot&, const Aggregate&);

  struct State;
  std::unique_ptr<State> state_;
};

// Returns each group's key and unfinished metrics, as bytes that only the same release reads.
std::string tally_groups(const gpu::Context& context, const Snapshot& snapshot,
                         const Aggregate& request);

Plan explain(const gpu::Context& context, const Snapshot& snapshot, const Aggregate& request);

}  // namespace zipgraph::query
