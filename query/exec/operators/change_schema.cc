#include "query/exec/physical_operator.h"
#include "query/expr/operators.h"
#include "query/expr/status.h"

namespace zipgraph::query {
namespace {

class SchemaOperator final : public OperatorFor<SchemaChange> {
 public:
  using OperatorFor::OperatorFor;

  Chunks run(Chunks input) override {
    while (std::optional<Chunk> rows = input.next()) {
      step_.drops ? drop() : create();
      co_yield std::move(*rows);
    }
  }

 private:
  std::string name() const {
    if (!step_.name)
      return fmt::format("{}_{:08x}", what(step_.rule),
                         static_cast<uint32_t>(checksum(encode_constraints({&step_.rule, 1}))));
    const RuntimeValue given = execution_.evaluate_constant(*step_.name);
    if (!given.is(Type::string)) refuse_type(given, Type::string, "a name");
    return given.as_string();
  }

  static std::string_view what(const Constraint& rule) {
    return rule.is_index() ? "index" : "constraint";
  }

  void drop() const {
    const std::string dropped = name();
    const bool is_index = step_.rule.is_index();
    const std::span<const Constraint> all = graph().snapshot().constraints();
    const auto found = std::ranges::find(all, dropped, &Constraint::name);
    if (found == all.end() && step_.is_conditional) return;
    const std::string_view status_code =
        is_index ? status::kIndexDropFailed : status::kConstraintDropFailed;
    if (found == all.end())
      fail_with(status_code, "there is no {} named {}", what(step_.rule), quote(dropped));
    if (found->is_index() != is_index)
      fail_with(status_code, "{} names {}", quote(dropped),
                is_index ? "a constraint; use DROP CONSTRAINT" : "an index; use DROP INDEX");
    execution_.writer().transaction().drop_constraint(dropped);
    ++execution_.counts[is_index ? WriteCounts::indexes_removed : WriteCounts::constraints_removed];
  }

  void create() const {
    Constraint rule = step_.rule;
    rule.name = name();
    for (const Constraint& other : graph().snapshot().constraints()) {
      if (other.name != rule.name && !is_same_rule(rule, other)) continue;
      if (step_.is_conditional) return;
      refuse_beside(rule, other);
    }
    try {
      execution_.writer().transaction().create_constraint(execution_.context, rule);
    } catch (const Error& error) {
      if (error.detail() != kConstraintViolated) throw;
      throw Error(error.code(), error.what(), status::kConstraintCreationFailed);
    }
    ++execution_
          .counts[rule.is_index() ? WriteCounts::indexes_added : WriteCounts::constraints_added];
  }

  [[noreturn]] static void refuse_beside(const Constraint& rule, const Constraint& other) {
    const bool is_same = is_same_rule(rule, other);
    const std::string_view status_code =
        !is_same ? (other.is_index() ? status::kIndexNameExists : status::kConstraintNameExists)
        : rule.name == other.name ? status::kEquivalentRuleExists
        : other.is_index()        ? status::kIndexExists
                                  : status::kConstraintExists;
    throw Error(ErrorCode::conflict,
                fmt::format("{} {} already exists, named {}", is_same ? "an equivalent" : "another",
                            what(other), quote(other.name)),
                status_code);
  }
};

}  // namespace

template <>
std::unique_ptr<PhysicalOperator> make_operator<SchemaChange>(const LogicalOperator& op,
                                                              Execution& execution) {
  return std::make_unique<SchemaOperator>(op, execution);
}

}  // namespace zipgraph::query
