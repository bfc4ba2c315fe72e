#include "engine/edge_list.h"

#include <algorithm>
#include <utility>

#include "base/sort_unique.h"
#include "engine/edge_run.h"

namespace zipgraph {
namespace {

using layout::kForward;
using layout::kReverse;

std::vector<NodeNumber> neighbor_numbers(const Snapshot& snapshot, const EdgeFilter& filter) {
  if (filter.neighbors.empty()) return {kNone};
  std::vector<NodeNumber> numbers;
  for (const std::string& id : filter.neighbors) {
    if (const std::optional<NodePlace> place = snapshot.locate(id)) {
      numbers.push_back(place->number);
    }
  }
  sort_unique(numbers);
  return numbers;
}

// Returns the runs that hold the node's matching edges. With `both` and no given neighbours, they
// hold each self-loop twice.
EdgeRuns runs_of(const Snapshot& snapshot, NodeNumber node, const EdgeFilter& filter) {
  EdgeRuns runs;
  for (const NodeNumber neighbor : neighbor_numbers(snapshot, filter)) {
    const bool outgoing = filter.direction != Direction::in;
    if (outgoing) find_edge_runs(snapshot, node, kForward, neighbor, filter, runs);
    if (filter.direction != Direction::out && !(outgoing && neighbor == node)) {
      find_edge_runs(snapshot, node, kReverse, neighbor, filter, runs);
    }
  }
  return runs;
}

uint64_t count_live(const EdgeRuns& runs) {
  uint64_t count = 0;
  for (const auto& run : runs) count += run->count_live({0, run->size()});
  return count;
}

// Returns the indexes in `run` that have exactly the cursor's keys. If there are none, the empty
// range is where they would be.
Range equal_range(const EdgeRun& run, const EdgeCursor& keys) {
  const auto order_at = [&](uint64_t i) {
    if (const auto order = keys.time <=> run.time(i); order != 0) return order;
    if (const auto order = run.type <=> keys.type; order != 0) return order;
    if (const auto order = compare_ids(run.neighbor(i), keys.neighbor); order != 0) return order;
    return (run.side == kReverse) <=> keys.incoming;
  };
  const uint64_t begin =
      partition_point({0, run.size()}, [&](uint64_t i) { return order_at(i) < 0; });
  return {begin,
          partition_point({begin, run.size()}, [&](uint64_t i) { return order_at(i) == 0; })};
}

// Merges runs into list order.
class EdgeMerge {
 public:
  struct Head {
    const EdgeRun* run;
    size_t age;  // The run's index. Among parallel edges, those of older stores come first.
    uint64_t index;
    int64_t time = 0;
    std::string neighbor;
  };

  // Incoming edges from `hidden_neighbor` are left out.
  EdgeMerge(const EdgeRuns& runs, const EdgePaging& paging, std::string_view hidden_neighbor)
      : hidden_neighbor_(hidden_neighbor), left_to_skip_(paging.offset) {
    uint64_t copies = paging.after ? paging.after->copies : 0;
    heads_.reserve(runs.size());
    for (const auto& run : runs) {
      uint64_t index = 0;
      if (paging.after) {
        const Range equal = equal_range(*run, *paging.after);
        index = std::min(run->next_live(equal.begin, copies), equal.end);
        copies -= std::min(copies, run->count_live(equal));
      }
      if (runs.size() == 1 && hidden_neighbor.empty()) {
        index = run->next_live(index, std::exchange(left_to_skip_, 0));
      }
      Head head{run.get(), heads_.size(), index};
      if (load(head)) heads_.push_back(std::move(head));
    }
    std::make_heap(heads_.begin(), heads_.end(), comes_later);
  }

  void skip_offset(const Budget& budget) {
    for (; left_to_skip_ != 0 && !done(); --left_to_skip_) {
      if (left_to_skip_ % 4096 == 0) budget.check();
      advance();
    }
  }

  bool done() const { return heads_.empty(); }
  const Head& top() const { return heads_.front(); }

  void advance() {
    std::pop_heap(heads_.begin(), heads_.end(), comes_later);
    ++heads_.back().index;
    if (!load(heads_.back())) return heads_.pop_back();
    std::push_heap(heads_.begin(), heads_.end(), comes_later);
  }

  // Returns the cursor that resumes at top().
  EdgeCursor cursor(const EdgeRuns& runs) const {
    const Head& next = top();
    EdgeCursor keys{next.time, std::string(next.run->type), next.neighbor,
                    next.run->side == kReverse};
    for (const auto& run : runs) {
      if (run->type != keys.type || run->side != next.run->side) continue;
      const Range equal = equal_range(*run, keys);
      keys.copies += run->count_live({equal.begin, run.get() == next.run ? next.index : equal.end});
      if (run.get() == next.run) break;
    }
    return keys;
  }

 private:
  static bool comes_later(const Head& left, const Head& right) {
    if (left.time != right.time) return left.time < right.time;
    if (left.run->type != right.run->type) return left.run->type > right.run->type;
    if (const auto order = compare_ids(left.neighbor, right.neighbor); order != 0) return order > 0;
    return std::pair(left.run->side, left.age) > std::pair(right.run->side, right.age);
  }

  // Moves to the run's next edge that is listed, if there is one.
  bool load(Head& head) const {
    for (; (head.index = head.run->next_live(head.index)) < head.run->size(); ++head.index) {
      head.neighbor = head.run->neighbor(head.index);
      if (head.run->side == kReverse && head.neighbor == hidden_neighbor_) continue;
      head.time = head.run->time(head.index);
      return true;
    }
    return false;
  }

  std::string_view hidden_neighbor_;
  uint64_t left_to_skip_;
  std::vector<Head> heads_;
};

}  // namespace

uint64_t count_edges(const Snapshot& snapshot, NodeNumber node, const EdgeFilter& filter) {
  EdgeRuns loops;
  if (filter.direction == Direction::both && filter.neighbors.empty()) {
    find_edge_runs(snapshot, node, kForward, node, filter, loops);
  }
  return count_live(runs_of(snapshot, node, filter)) - count_live(loops);
}

EdgePage list_edges(const gpu::Context& context, const Snapshot& snapshot, NodeNumber node,
                    const EdgeFilter& filter, const EdgePaging& paging, const KeyChoice& keys) {
  const EdgeRuns runs = runs_of(snapshot, node, filter);
  if (runs.empty()) return {};
  const std::string id = snapshot.id_of(node);
  EdgeMerge merge(runs, paging, filter.direction == Direction::both ? id : std::string_view());
  merge.skip_offset(context.budget);

  EdgePage page;
  std::vector<EdgePlace> places;
  const uint64_t most = std::min(paging.limit, count_live(runs));
  const Reservation memory(context.budget, most * sizeof(Edge));
  page.edges.reserve(most);
  places.reserve(most);
  for (; !merge.done() && page.edges.size() < paging.limit; merge.advance()) {
    const EdgeMerge::Head& head = merge.top();
    const bool outgoing = head.run->side == kForward;
    page.edges.push_back({outgoing ? id : head.neighbor, std::string(head.run->type),
                          outgoing ? head.neighbor : id, head.time});
    places.push_back(head.run->place(head.index));
  }
  if (!merge.done()) page.next = merge.cursor(runs);
  read_edge_properties(context, places, keys, page.edges);
  return page;
}

}  // namespace zipgraph
