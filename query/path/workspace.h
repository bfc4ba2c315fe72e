#pragma once

#include <memory>
#include <memory_resource>
#include <span>
#include <vector>

#include "engine/record_reader.h"
#include "engine/snapshot.h"
#include "gpu/rows/number_list.h"
#include "query/path/expression.h"
#include "query/selection.h"

namespace zipgraph::query {

// Construct these with a Workspace, so that they count against the budget. A plain copy does not
// count.
template <typename T>
using Vector = std::pmr::vector<T>;

// Unless said otherwise, these hold live nodes, distinct and in order of their numbers.
using NodeList = Vector<NodeNumber>;
using NodeSpan = std::span<const NodeNumber>;

struct EdgeRestriction;
class RemoteEdges;

// The context and graph of one query. It is also the memory resource of the query's containers, and
// must outlive them. Not thread-safe.
//
// The virtual methods read `snapshot`. A cluster overrides them to ask its shards instead, and its
// snapshot is empty.
class Workspace : public std::pmr::memory_resource {
 public:
  Workspace(const gpu::Context& work, const Snapshot& graph)
      : context(work), snapshot(graph), reservation_(work.budget) {}

  // Returns a number above that of every node.
  virtual NodeNumber number_limit() const { return snapshot.number_limit(); }
  virtual std::string id_of(NodeNumber node) const { return snapshot.id_of(node); }
  virtual void sort_by_id(std::span<NodeNumber> nodes) const { snapshot.sort_by_id(nodes); }

  virtual NodeList select(const Selector& selector);
  // Drops from `nodes` those that the selector does not choose. It must have no ids.
  virtual void keep_selected(const Selector& selector, NodeList& nodes);
  // Whether that many calls of keep_selected(), on that many nodes in all, cost as much as select()
  // might.
  virtual bool cost_as_much_as_select(uint64_t calls, uint64_t nodes) const;
  virtual double estimate(const Selector& selector);

  // These two take live nodes in any order. The first does what a FieldReader does.
  virtual void read_fields(NodeSpan nodes, const KeyChoice& keys, const FieldReader::Visit& visit);
  virtual std::vector<Node> read_nodes(NodeSpan nodes, const KeyChoice& keys);
  virtual std::vector<Edge> read_edges(std::span<const EdgePlace> edges, const KeyChoice& keys);
  // Returns each edge's number under `key`, or -1 if it has none. An Adjacency with that weight
  // must have found the edges.
  virtual std::vector<double> read_weights(std::span<const EdgePlace> edges,
                                           const std::string& key);

  // Returns a step's edges that are not in `snapshot`, or null if there can be none.
  virtual std::unique_ptr<RemoteEdges> remote_edges(const Step& step,
                                                    const EdgeRestriction& restriction,
                                                    const std::optional<std::string>& weight);
  // Adds to the plan of a search how that reaches the graph.
  virtual Plan described(Plan plan) const { return plan; }

  NodeList list(NodeSpan nodes) { return {nodes.begin(), nodes.end(), this}; }
  // Does what sort_unique() does, through a bitmap when the nodes are many.
  void sort_unique_nodes(NodeList& nodes);
  uint64_t bitmap_words() const { return divide_up(number_limit(), 64); }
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
