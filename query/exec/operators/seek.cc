#include "query/exec/physical_operator.h"
#include "query/expr/comparison.h"
#include "query/expr/evaluate.h"
#include "query/expr/operators.h"
#include "query/expr/row_table.h"

namespace zipgraph::query {
namespace {

class SeekOperator final : public OperatorFor<logical::Seek> {
 public:
  using OperatorFor::OperatorFor;

  Chunks run(Chunks input) override {
    while (const std::optional<Chunk> rows = input.next()) {
      std::vector<ValueVector> values;
      for (const Expr& value : step_.values) values.push_back(evaluate(value, *rows, execution_));
      ExtendedRows out(*this, *rows);
      for (uint32_t row = 0; row < rows->size; ++row) {
        const RuntimeList choices = choices_of(values[0][row]);
        for (const RuntimeValue& first : choices) {
          graph().workspace().tick(kStepsOfSeek);
          QuickScope::spend(kQuickBytesOfSeek);
          const RuntimeList found = find(first, std::span(values).subspan(1), row);
          for (const RuntimeValue& element : found) {
            out.add(row);
            out.put(step_.slot, element);
            if (out.is_full()) co_yield out.finish();
          }
        }
      }
      if (!out.empty()) co_yield out.finish();
    }
  }

 private:
  static constexpr uint64_t kStepsOfSeek = 64;
  static constexpr uint64_t kQuickBytesOfSeek = 256;

  RuntimeList choices_of(const RuntimeValue& value) const {
    if (!step_.takes_list) return {value};
    require_type(value, Type::list, "IN");
    RuntimeList distinct;
    RowTable seen(budget(), 1);
    for (size_t i = 0; !value.is_null() && i < value.as_list().size(); ++i) {
      const ValueVector item = ValueVector::constant(budget(), value.as_list()[i]);
      if (seen.insert({&item, 1}, 0)) distinct.push_back(item[0]);
    }
    return distinct;
  }

  RuntimeList find(const RuntimeValue& first, std::span<const ValueVector> others,
                   size_t row) const {
    switch (step_.by) {
      case logical::Seek::By::element:
        return is_live(first) ? RuntimeList{first} : RuntimeList();
      case logical::Seek::By::element_id:
        return first.is(Type::string) ? by_element_id(first.as_string()) : RuntimeList();
      case logical::Seek::By::integer_id:
        return by_integer_id(first);
      default:
        Seek seek{step_.label};
        for (size_t i = 0; i < step_.keys.size(); ++i) {
          const RuntimeValue& value = i == 0 ? first : others[i - 1][row];
          std::optional<Value> stored = value.to_stored();
          if (!stored || !compare(Comparison::equal, value, value).is_true()) return {};
          seek.properties.emplace(step_.keys[i], std::move(*stored));
        }
        return by_properties(seek);
    }
  }

  bool is_live(const RuntimeValue& value) const {
    return step_.of_edges ? value.is(Type::edge) && graph().edges().place_of(value.as_edge())
                          : graph().live_node(value).has_value();
  }

  const Transaction* transaction() const { return graph().reads().transaction(); }

  RuntimeList by_properties(const Seek& seek) const {
    const Snapshot& snapshot = graph().snapshot();
    if (transaction() != nullptr) transaction()->snapshot_for_seek(step_.of_edges, seek);
    RuntimeList found;
    if (step_.of_edges) {
      for (const EdgePlace& place : seek_edges(execution_.context, snapshot, seek))
        found.push_back(RuntimeValue::edge(graph().edges().ref_of(place)));
    } else {
      for (const NodeNumber node : seek_nodes(execution_.context, snapshot, seek))
        found.push_back(RuntimeValue::node(node));
    }
    return found;
  }

  RuntimeList by_element_id(const std::string& id) const {
    if (step_.of_edges) return by_edge_id(parse_edge_id(id));
    if (transaction() != nullptr) transaction()->snapshot_for({.nodes = {id}});
    const std::optional<NodePlace> place = graph().snapshot().locate(id);
    return place ? RuntimeList{RuntimeValue::node(place->number)} : RuntimeList();
  }

  RuntimeList by_edge_id(const std::optional<EdgeId>& id) const {
    if (!id) return {};
    if (transaction() != nullptr)
      transaction()->snapshot_for({.edges = {{id->source, id->type, id->target}}});
    const std::optional<EdgePlace> place = locate_edge(graph().snapshot(), *id);
    return place ? RuntimeList{RuntimeValue::edge(graph().edges().ref_of(*place))} : RuntimeList();
  }

  RuntimeList by_integer_id(const RuntimeValue& value) const {
    const bool fits =
        value.is(Type::integer) || (value.is(Type::real) && std::abs(value.as_double()) < 0x1p63);
    const int64_t id = value.is(Type::integer) ? value.as_integer()
                       : fits                  ? static_cast<int64_t>(value.as_double())
                                               : 0;
    if (!compare(Comparison::equal, value, RuntimeValue::integer(id)).is_true()) return {};
    if (transaction() != nullptr) transaction()->snapshot_for_integer_id(step_.of_edges, id);
    if (step_.of_edges)
      return by_edge_id(seek_edge_by_integer_id(execution_.context, graph().snapshot(), id));
    const std::optional<NodeNumber> node =
        seek_node_by_integer_id(execution_.context, graph().snapshot(), id);
    return node ? RuntimeList{RuntimeValue::node(*node)} : RuntimeList();
  }
};

}  // namespace

template <>
std::unique_ptr<PhysicalOperator> make_operator<logical::Seek>(const LogicalOperator& op,
                                                               Execution& execution) {
  return std::make_unique<SeekOperator>(op, execution);
}

}  // namespace zipgraph::query
