#include "base/quick_scope.h"
#include "query/exec/graph/regular_path.h"
#include "query/exec/physical_operator.h"
#include "query/exec/trails/trail_search.h"

namespace zipgraph::query {
namespace {

class RepeatOperator final : public OperatorFor<logical::Repeat> {
 public:
  using OperatorFor::OperatorFor;

  Chunks run(Chunks input) override {
    while (const std::optional<Chunk> rows = input.next()) {
      QuickScope::leave();
      ExtendedRows out(*this, *rows);
      for (uint32_t row = 0; row < rows->size; ++row) {
        const std::optional<TrailSearch> search = search_from(*rows, row);
        if (!search) continue;
        for (Trails trails = trails_of(*search);
             const std::optional<Trail> trail = trails.next();) {
          out.add(row);
          put(*trail, out);
          if (out.is_full()) co_yield out.finish();
        }
      }
      if (!out.empty()) co_yield out.finish();
    }
  }

 private:
  std::optional<TrailSearch> search_from(const Chunk& rows, uint32_t row) const {
    const std::optional<NodeNumber> start = graph().live_node(rows.columns[edge_.from][row]);
    const std::optional<NodeNumber> target =
        step_.is_into ? graph().live_node(rows.columns[edge_.to][row]) : std::nullopt;
    if (!start || (step_.is_into && !target)) return std::nullopt;
    const bool needs_steps =
        std::ranges::any_of(slots_set(edge_), [&](Slot slot) { return op_.gives(slot); });
    return TrailSearch{execution_, step_,  op_.branches[0], rows.take({&row, 1}, op_.input),
                       *start,     target, needs_steps};
  }

  Trails trails_of(const TrailSearch& search) {
    if (step_.keeps == logical::Repeat::Keeps::all) return all_trails(search);
    const bool can_meet = step_.keeps == logical::Repeat::Keeps::one_shortest && search.target &&
                          search.target != search.start;
    const std::optional<Path> step = can_meet ? plain_step_of(repetition_) : std::nullopt;
    if (!step) return shortest_trails(search);
    return trail_along(RegularPath::renew(walks_, graph(), Path::repeat(*step, 0, kUnbounded))
                           .shortest_walk(search.start, *search.target));
  }

  // Presents a walk as the rows that the step would have given.
  Trails trail_along(std::optional<ShortestWalk> walk) {
    if (!walk || walk->edges.size() > repetition_.most) co_return;
    Chunk rows = execution_.empty_row();
    const Slot edge = repetition_.step.edges[0].edge;
    for (const Slot slot : {repetition_.first, edge, repetition_.last})
      rows.columns[slot] = ValueVector(budget());
    std::vector<TrailStep> steps;
    for (uint32_t i = 0; i < walk->edges.size(); ++i) {
      rows.columns[repetition_.first].push_back(RuntimeValue::node(walk->nodes[i]));
      rows.columns[edge].push_back(RuntimeValue::edge(graph().edges().ref_of(walk->edges[i])));
      rows.columns[repetition_.last].push_back(RuntimeValue::node(walk->nodes[i + 1]));
      steps.push_back({&rows, i});
    }
    co_yield Trail(walk->nodes.back(), steps);
  }

  void put(const Trail& trail, ExtendedRows& out) const {
    if (!step_.is_into) out.put(edge_.to, RuntimeValue::node(trail.end));
    // Returns a list with add(step, items) for each step, in the order in which the path was
    // written.
    const auto list_of = [&](auto add) {
      RuntimeList items;
      for (size_t i = 0; i < trail.steps.size(); ++i)
        add(trail.steps[edge_.is_turned ? trail.steps.size() - 1 - i : i], items);
      return RuntimeValue::list(std::move(items));
    };
    if (op_.gives(edge_.edge)) {
      out.put(edge_.edge, list_of([&](const TrailStep& step, RuntimeList& items) {
                for (const PatternEdge& part : repetition_.step.edges)
                  items.push_back(step[part.edge]);
              }));
    }
    for (const std::pair<Slot, Slot>& list : repetition_.lists) {
      if (op_.gives(list.second))
        out.put(list.second, list_of([&](const TrailStep& step, RuntimeList& items) {
                  items.push_back(step[list.first]);
                }));
    }
  }

  const PatternEdge& edge_ = step_.edge;
  const Repetition& repetition_ = *edge_.repetition;
  std::optional<RegularPath> walks_;
};

}  // namespace

template <>
std::unique_ptr<PhysicalOperator> make_operator<logical::Repeat>(const LogicalOperator& op,
                                                                 Execution& execution) {
  return std::make_unique<RepeatOperator>(op, execution);
}

}  // namespace zipgraph::query
