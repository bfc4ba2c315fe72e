#pragma once

#include <memory_resource>
#include <span>
#include <vector>

#include "engine/snapshot.h"
#include "gpu/rows/number_list.h"

namespace zipgraph::query {

// Construct these with a Workspace, so that they count against the budget. A plain copy does not
// count.
template <typename T>
using Vector = std::pmr::vector<T>;

// Unless said otherwise, these hold live nodes, distinct and in order of their numbers.
using NodeList = Vector<NodeNumber>;
using NodeSpan = std::span<const NodeNumber>;

// The context and snapshot of one query. It is also the memory resource of the query's containers,
// and must outlive them. Not thread-safe.
class Workspace final : public std::pmr::memory_resource {
 public:
  Workspace(const gpu::Context& work, const Snapshot& graph)
      : context(work), snapshot(graph), reservation_(work.budget) {}

  NodeList list(NodeSpan nodes) { return {nodes.begin(), nodes.end(), this}; }
  // Does what sort_unique() does, through a bitmap when the nodes are many.
  void sort_unique_nodes(NodeList& nodes);
  uint64_t bitmap_words() const { return divide_up(snapshot.number_limit(), 64); }
  gpu::Buffer<uint64_t> bitmap_of(const gpu::Context& on, NodeSpan nodes) const;
  NodeList nodes_in(std::span<const uint64_t> bitmap);

  // Counts steps of a loop on the host, and checks the budget once in a while.
  void tick(uint64_t steps = 1) {
    steps_ += steps;
    if (steps_ < kStepsBetweenChecks) return;
    steps_ = 0;
    context.budget.check();
  }

  const gpu::Context context;
  const Snapshot& snapshot;

 private:
  static constexpr uint64_t kStepsBetweenChecks = 16384;

  void* do_allocate(size_t bytes, size_t alignment) override;
  void do_deallocate(void* memory, size_t bytes, size_t alignment) override;
  bool do_is_equal(const memory_resource& other) const noexcept override { return this == &other; }

  Reservation reservation_;
  uint64_t steps_ = 0;
};

// Returns how many items keep a device busy, for kernels whose item is a worker.
inline uint64_t workers_on(const gpu::Context& on) {
  return on.device.is_host() ? gpu::thread_count() : 4096;
}

// Returns the position of `node` in `nodes`, or kNone.
uint64_t position_of(NodeSpan nodes, NodeNumber node);

// Drops from `nodes` those that are not in `others`.
void intersect(NodeList& nodes, NodeSpan others);

}  // namespace zipgraph::query
