#include "engine/edge_list.h"
#include "engine/edge_run.h"
#include "gpu/runtime/dispatch.h"
#include "query/exec/graph/edge_follower.h"
#include "query/exec/physical_operator.h"
#include "query/path/node_set.h"
#include "query/schema.h"

namespace zipgraph::query {
namespace {

class ExpandOperator final : public OperatorFor<logical::Expand> {
 public:
  using OperatorFor::OperatorFor;

  Chunks run(Chunks input) override {
    while (const std::optional<Chunk> rows = input.next()) {
      Chunks found = step_.degree                      ? count(*rows)
                     : step_.is_into || takes_newest() ? look_up(*rows)
                                                       : gather(*rows);
      while (std::optional<Chunk> extended = found.next()) co_yield std::move(*extended);
    }
  }

  void describe(Plan& plan) override {
    const bool gathers = !step_.degree && !step_.is_into && !takes_newest();
    plan.with("access", std::string(gathers         ? "gather"
                                    : step_.degree  ? "degree"
                                    : step_.is_into ? "between"
                                                    : "newest"));
    const auto edges = static_cast<uint64_t>(rounded(op_.estimated_rows));
    plan.with("device",
              gpu::planned_device(gathers ? execution_.context : gpu::host_of(execution_.context),
                                  {"expand", edges, 1, edges * sizeof(NodeNumber)}));
  }

 private:
  // The property `time` is the edges' time only while no edge stores one.
  bool takes_newest() {
    constexpr uint64_t kMostNewest = 10'000;
    if (step_.newest.empty() || execution_.evaluate_count(step_.newest) > kMostNewest) return false;
    return !step_.is_sorted_by_time ||
           !may_have_key(graph().snapshot(), /*of_edges=*/true, kImpliedEdgeKey);
  }

  Chunks count(const Chunk& rows) {
    const EdgeFilter filter{edge_.direction, edge_.types};
    ExtendedRows out(*this, rows);
    for (uint32_t row = 0; row < rows.size; ++row) {
      const std::optional<NodeNumber> from = graph().live_node(rows.columns[edge_.from][row]);
      if (!from) continue;
      graph().reads().add_edges_of({&*from, 1}, edge_.direction, edge_.types);
      const uint64_t degree = count_edges(graph().snapshot(), *from, filter);
      if (degree == 0) continue;
      out.add(row);
      out.put(step_.degree.value(), RuntimeValue::integer(static_cast<int64_t>(degree)));
    }
    budget().check();
    if (!out.empty()) co_yield out.finish();
  }

  Chunks look_up(const Chunk& rows) {
    ExtendedRows out(*this, rows);
    for (uint32_t row = 0; row < rows.size; ++row) {
      const std::optional<NodeNumber> from = graph().live_node(rows.columns[edge_.from][row]);
      if (!from) continue;
      const std::vector<EdgePlace> places =
          step_.is_into ? edges_between(*from, rows.columns[edge_.to][row]) : newest_edges(*from);
      graph().workspace().tick(16 + places.size());
      for (const EdgePlace& place : places) {
        const EdgeRef edge = graph().edges().ref_of(place);
        out.add(row);
        out.put(edge_.edge, RuntimeValue::edge(edge));
        if (!step_.is_into) {
          const auto [source, target] = graph().ends_of(edge);
          out.put(edge_.to, RuntimeValue::node(source == *from ? target : source));
        }
        if (out.is_full()) co_yield out.finish();
      }
    }
    if (!out.empty()) co_yield out.finish();
  }

  std::vector<EdgePlace> edges_between(NodeNumber from, const RuntimeValue& end) const {
    const std::optional<NodeNumber> to = graph().live_node(end);
    if (!to) return {};
    graph().reads().add_edges_between(from, *to, edge_.direction, edge_.types);
    const EdgeFilter filter{.types = edge_.types};
    EdgeRuns runs;
    if (edge_.direction != Direction::in)
      find_edge_runs(graph().snapshot(), from, layout::kForward, *to, filter, runs);
    if (edge_.direction == Direction::in || (edge_.direction == Direction::both && from != *to))
      find_edge_runs(graph().snapshot(), *to, layout::kForward, from, filter, runs);
    std::vector<EdgePlace> places;
    for (const auto& run : runs) {
      for (uint64_t i = 0; i < run->size(); ++i) places.push_back(run->place(i));
    }
    return places;
  }

  // An edge whose time is 0 has no such property, and null comes first in a descending order.
  std::vector<EdgePlace> newest_edges(NodeNumber from) const {
    graph().reads().add_edges_of({&from, 1}, edge_.direction, edge_.types);
    const EdgePaging paging{.limit =
                                std::max<uint64_t>(1, execution_.evaluate_count(step_.newest))};
    const auto list = [&](const EdgeFilter& filter) {
      return list_edge_places(execution_.context, graph().snapshot(), from, filter, paging).places;
    };
    std::vector<EdgePlace> places = list({edge_.direction, edge_.types});
    if (!step_.is_sorted_by_time || places.size() < paging.limit) return places;
    for (const EdgePlace& untimed : list({edge_.direction, edge_.types, {}, 0, 0})) {
      if (std::ranges::find(places, untimed) == places.end()) places.push_back(untimed);
    }
    return places;
  }

  // The rows are taken in batches, which grow while their edges are few.
  Chunks gather(const Chunk& rows) {
    constexpr uint64_t kBatchEdges = uint64_t{1} << 18;
    if (!follower_) follower_.emplace(graph(), edge_);
    const ValueVector& origins = rows.columns[edge_.from];
    const bool gives_edge = op_.gives(edge_.edge);
    const bool gives_end = op_.gives(edge_.to);
    ExtendedRows out(*this, rows);
    for (uint32_t row = 0; row < rows.size;) {
      const size_t end = std::min(rows.size, row + batch_rows_);
      const Neighborhood found = follower_->follow(live_nodes(origins, {row, end}));
      batch_rows_ = std::clamp<size_t>(batch_rows_ * kBatchEdges / (found.edge_count() + 1), 1,
                                       std::min(4 * batch_rows_, execution_.chunk_rows));
      for (; row < end; ++row) {
        const std::optional<NodeNumber> from = graph().live_node(origins[row]);
        if (!from) continue;
        for (const Neighborhood::Run& run : found.runs_of(*from)) {
          for (uint64_t at = run.neighbors.begin; at < run.neighbors.end; ++at) {
            out.add(row);
            if (gives_edge)
              out.put(edge_.edge,
                      RuntimeValue::edge(graph().edges().ref_of(run.edge(at).place(*from))));
            if (gives_end) out.put(edge_.to, RuntimeValue::node(found.neighbor(at)));
            if (out.is_full()) co_yield out.finish();
          }
        }
      }
    }
    if (!out.empty()) co_yield out.finish();
  }

  const PatternEdge& edge_ = step_.edge;
  std::optional<EdgeFollower> follower_;
  size_t batch_rows_ = 32;
};

}  // namespace

template <>
std::unique_ptr<PhysicalOperator> make_operator<logical::Expand>(const LogicalOperator& op,
                                                                 Execution& execution) {
  return std::make_unique<ExpandOperator>(op, execution);
}

}  // namespace zipgraph::query
