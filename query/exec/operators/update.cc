#include "query/exec/physical_operator.h"
#include "query/expr/evaluate.h"
#include "query/expr/operators.h"
#include "query/expr/status.h"

namespace zipgraph::query {
namespace {

// Changes are made row by row, so each sees those before it.
class UpdateOperator final : public OperatorFor<logical::Update> {
 public:
  using OperatorFor::OperatorFor;

  Chunks run(Chunks input) override {
    const Slots created = slots_set(op_);
    while (const std::optional<Chunk> rows = input.next()) {
      ExtendedRows out(*this, *rows);
      for (uint32_t row = 0; row < rows->size; ++row) {
        budget().check();
        Chunk own = rows->take({&row, 1}, op_.input);
        for (const logical::Change& change : step_.changes) make(change, own);
        out.add(row);
        for (const Slot slot : created) {
          if (op_.gives(slot)) out.put(slot, own.columns[slot][0]);
        }
      }
      co_yield out.finish();
    }
    if (step_.changes.back().kind == Kind::remove) writer().remove_freed_nodes();
  }

 private:
  using Kind = logical::Change::Kind;

  GraphWriter& writer() const { return execution_.writer(); }

  void make(const logical::Change& change, Chunk& row) const {
    RuntimeList values;
    for (const Expr& operand : change.operands)
      values.push_back(evaluate(operand, row, execution_)[0]);
    if (change.creates()) {
      row.columns[change.created] = ValueVector::constant(budget(), create(change.kind, values));
    } else if (change.removes()) {
      remove(values[0], change.kind == Kind::detach_and_remove);
    } else if (!values[0].is_null()) {
      set(change, values);
    }
  }

  static std::vector<std::string> all_names(const RuntimeValue& list) {
    std::vector<std::string> names;
    for (const RuntimeValue& item : list.as_list())
      std::ranges::move(names_in(item), std::back_inserter(names));
    return names;
  }

  RuntimeValue create(Kind kind, const RuntimeList& values) const {
    const RuntimeValue properties = map_of(values[1], execution_);
    for (const auto& [key, value] : properties.as_map()) {
      if (step_.is_of_merge && (value.is_null() || value.datum().is_nan())) {
        fail_with(status::kSemanticError,
                  "MERGE cannot use null or NaN for the property {}, since nothing equals it",
                  quote(key));
      }
    }
    std::vector<std::string> names = all_names(values[0]);
    if (kind == Kind::create_node)
      return RuntimeValue::node(writer().create_node(std::move(names), properties.as_map()));
    if (names.size() != 1)
      fail_with(status::kSemanticError, "a relationship needs exactly one type, not {}",
                names.size());
    for (const RuntimeValue& end : {values[2], values[3]}) {
      if (end.is_null())
        fail_with(status::kSemanticError,
                  "a relationship of the type {} cannot be created, since one of its nodes is null",
                  quote(names[0]));
      require_type(end, Type::node, "a relationship's end");
    }
    return RuntimeValue::edge(writer().create_edge(values[2].as_node(), std::move(names[0]),
                                                   values[3].as_node(), properties.as_map()));
  }

  void set(const logical::Change& change, const RuntimeList& values) const {
    const Kind kind = change.kind;
    const RuntimeValue& element = values[0];
    require_type(element, change.changes_labels() ? Type::node : kElementTypes, "SET or REMOVE");
    if (change.changes_labels()) {
      for (const std::string& label : all_names(values[1]))
        writer().set_label(element.as_node(), label, kind == Kind::add_labels);
    } else if (kind == Kind::set_property) {
      if (!values[1].is(Type::string)) refuse_type(values[1], Type::string, "a key");
      writer().set_property(element, values[1].as_string(), values[2]);
    } else {
      const RuntimeValue map = map_of(values[1], execution_);
      if (kind == Kind::replace_properties) writer().keep_only_properties(element, map);
      for (const auto& [key, value] : map.as_map()) writer().set_property(element, key, value);
    }
  }

  void remove(const RuntimeValue& target, bool detaches) const {
    require_type(target, kElementTypes | Type::path, "DELETE");
    if (target.is(Type::node)) writer().remove(target.as_node(), detaches);
    if (target.is(Type::edge)) writer().remove(target.as_edge());
    if (!target.is(Type::path)) return;
    for (const RuntimeValue& element : target.as_list()) remove(element, detaches);
  }
};

}  // namespace

template <>
std::unique_ptr<PhysicalOperator> make_operator<logical::Update>(const LogicalOperator& op,
                                                                 Execution& execution) {
  return std::make_unique<UpdateOperator>(op, execution);
}

}  // namespace zipgraph::query
