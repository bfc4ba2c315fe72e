#include "query/expr/evaluate.h"

#include <numeric>

#include "base/quick_scope.h"
#include "gpu/runtime/dispatch.h"
#include "gpu/runtime/staging.h"
#include "query/expr/function.h"
#include "query/expr/iteration.h"
#include "query/expr/operators.h"
#include "query/expr/status.h"

namespace zipgraph::query {
namespace {

using Values = std::span<const RuntimeValue>;

class Evaluation {
 public:
  Evaluation(const Expr& expr, const Chunk& rows, Environment& environment)
      : expr_(expr), rows_(rows), environment_(environment), budget_(environment.budget()) {}

  ValueVector run() {
    using enum ExprKind;
    switch (expr_.kind) {
      case literal:
        return ValueVector::constant(budget_, expr_.value);
      case parameter:
        return ValueVector::constant(budget_, environment_.parameters[expr_.slot]);
      case variable:
        return rows_.columns[expr_.slot];
      case property:
        return read_property(operand(0), expr_.name);
      case has_label:
        return test_label();
      case comparison:
        return run_kernel(expr_.comparison, compare);
      case arithmetic:
        return run_kernel(expr_.arithmetic, [&](Arithmetic operation, const RuntimeValue& left,
                                                const RuntimeValue& right) {
          return calculate(operation, left, right, environment_);
        });
      case all_of:
      case any_of:
        return connect();
      case choice:
      case coalesce:
        return choose();
      case matches:
        return match_patterns();
      case let:
        return with_local();
      case comprehension:
      case all_items:
      case any_item:
      case no_item:
      case single_item:
      case reduce:
        return evaluate_iteration(expr_, rows_, environment_);
      case exists:
      case count:
      case collect:
        return environment_.run_subquery(expr_, rows_);
      case call:
        return for_each_row(
            [&](Values values) { return expr_.function->call(values, environment_); });
      default:
        return for_each_row(
            [&](Values values) { return apply_operator(expr_, values, environment_); });
    }
  }

 private:
  ValueVector operand(size_t i) const { return evaluate(expr_.operands[i], rows_, environment_); }
  ValueVector operand_for(size_t i, const RowIndexes& rows) const {
    const Expr& part = expr_.operands[i];
    return rows.size() == rows_.size
               ? operand(i)
               : evaluate(part, rows_.take(rows, slots_of(part)), environment_);
  }

  RowIndexes all_rows() const {
    RowIndexes rows(rows_.size);
    std::iota(rows.begin(), rows.end(), 0);
    return rows;
  }

  // Constant operands give a constant, which is computed once.
  template <typename Compute>
  ValueVector for_each_row(Compute compute) const {
    std::vector<ValueVector> operands;
    operands.reserve(expr_.operands.size());
    for (size_t i = 0; i < expr_.operands.size(); ++i) operands.push_back(operand(i));
    RuntimeList values(operands.size());
    const auto result_at = [&](size_t row) {
      uint64_t bytes = 0;
      for (size_t i = 0; i < operands.size(); ++i)
        bytes += (values[i] = operands[i][row]).total_bytes();
      check_after(bytes);
      return compute(values);
    };
    const bool is_volatile = expr_.function != nullptr && expr_.function->is_volatile;
    if (!is_volatile && std::ranges::all_of(operands, &ValueVector::is_constant)) {
      return ValueVector::constant(budget_, result_at(0));
    }
    ValueVector results(budget_, rows_.size);
    for (size_t row = 0; row < rows_.size; ++row) results.push_back(result_at(row));
    return results;
  }

  // An operation on large values may be slow although its result is small.
  void check_after(uint64_t bytes) const {
    constexpr uint64_t kLargeBytes = 4096;
    if (bytes < kLargeBytes) return;
    QuickScope::spend(bytes);
    budget_.check();
  }

  template <typename Operation, typename Decide>
  ValueVector run_kernel(Operation operation, Decide decide) const {
    const ValueVector left = operand(0);
    const ValueVector right = operand(1);
    if (rows_.size == 1 || (left.is_constant() && right.is_constant())) {
      check_after(left[0].total_bytes());
      return ValueVector::constant(budget_, decide(operation, left[0], right[0]));
    }
    std::vector<gpu::Datum> datums(rows_.size);
    const gpu::Work work = {"expression", rows_.size, 1, 3 * rows_.size * sizeof(gpu::Datum)};
    gpu::dispatch(environment_.context, work, [&](const gpu::Context& on) {
      gpu::Staging staging(on);
      gpu::launch(
          on, rows_.size,
          gpu::BinaryKernel<Operation>{operation, staging.input(left.datums()),
                                       staging.input(right.datums()), staging.result(datums)});
      staging.finish();
    });
    ValueVector results(budget_, rows_.size);
    for (size_t row = 0; row < rows_.size; ++row) {
      if (!gpu::is_undecided(datums[row])) {
        results.push_back(RuntimeValue::scalar(datums[row]));
        continue;
      }
      check_after(left[row].total_bytes());
      results.push_back(decide(operation, left[row], right[row]));
    }
    return results;
  }

  ValueVector like(const ValueVector& operand, ValueVector results) const {
    return operand.is_constant() ? ValueVector::constant(budget_, results[0]) : std::move(results);
  }

  ValueVector read_property(const ValueVector& owners, const std::string& key) const {
    const Values values = owners.values();
    ValueVector results = environment_.graph().property(values, key);
    for (size_t row = 0; row < values.size(); ++row) {
      if (values[row].is_null() || kElementTypes.contains(values[row].type())) continue;
      results.set(row, member_of(values[row], key, environment_));
    }
    return like(owners, std::move(results));
  }

  ValueVector test_label() const {
    const std::string* label = literal_label(expr_);
    if (label == nullptr) {
      return for_each_row(
          [&](Values values) { return apply_operator(expr_, values, environment_); });
    }
    const ValueVector elements = operand(0);
    const Values values = elements.values();
    ValueVector results = environment_.graph().has_label(values, *label);
    for (size_t row = 0; row < values.size(); ++row) {
      if (values[row].is_record()) {
        results.set(row, RuntimeValue::boolean(record_has_label(values[row], *label)));
      } else {
        require_type(values[row], kElementTypes, "a test of labels");
      }
    }
    return like(elements, std::move(results));
  }

  ValueVector connect() const {
    const bool settling = expr_.kind == ExprKind::any_of;
    ValueVector results(budget_, rows_.size);
    for (size_t row = 0; row < rows_.size; ++row)
      results.push_back(RuntimeValue::boolean(!settling));
    RowIndexes open = all_rows();
    for (size_t i = 0; i < expr_.operands.size() && !open.empty(); ++i) {
      const ValueVector values = operand_for(i, open);
      size_t kept = 0;
      for (size_t at = 0; at < open.size(); ++at) {
        require_type(values[at], Type::boolean, settling ? "OR" : "AND");
        const bool settles = !values[at].is_null() && values[at].is_true() == settling;
        if (settles || values[at].is_null()) results.set(open[at], values[at]);
        if (!settles) open[kept++] = open[at];
      }
      open.resize(kept);
    }
    return results;
  }

  ValueVector choose() const {
    ValueVector results(budget_);
    results.grow_to(rows_.size);
    const auto fill = [&](size_t i, const RowIndexes& rows) {
      if (rows.empty()) return;
      const ValueVector values = operand_for(i, rows);
      for (size_t at = 0; at < rows.size(); ++at) results.set(rows[at], values[at]);
    };
    RowIndexes open = all_rows();
    size_t i = 0;
    for (; i + 1 < expr_.operands.size() && !open.empty(); ++i) {
      if (expr_.kind == ExprKind::coalesce) {
        fill(i, open);
        std::erase_if(open, [&](uint32_t row) { return !results[row].is_null(); });
        continue;
      }
      const ValueVector conditions = operand_for(i, open);
      RowIndexes parts[2];
      for (size_t at = 0; at < open.size(); ++at) {
        require_type(conditions[at], Type::boolean, "WHEN");
        parts[conditions[at].is_true() ? 1 : 0].push_back(open[at]);
      }
      fill(++i, parts[1]);
      open = std::move(parts[0]);
    }
    fill(i, open);
    return results;
  }

  ValueVector match_patterns() const {
    return for_each_row([&](Values values) {
      return environment_.patterns.matches(values[0], values[1], budget_);
    });
  }

  ValueVector with_local() const {
    Chunk extended = rows_;
    extended.columns[expr_.locals[0].slot] = operand(0);
    return evaluate(expr_.operands[1], extended, environment_);
  }

  const Expr& expr_;
  const Chunk& rows_;
  Environment& environment_;
  Budget& budget_;
};

}  // namespace

void Environment::require_bytes(uint64_t bytes) const {
  constexpr uint64_t kUncheckedBytes = 4096;
  if (bytes < kUncheckedBytes) return;
  QuickScope::spend(bytes);
  budget().check();
  const Reservation trial(budget(), std::min(bytes, uint64_t{1} << 62));
  if (bytes > uint64_t{1} << 35)
    fail(ErrorCode::resource_limit, "a value would take {} bytes", bytes);
}

ValueVector evaluate(const Expr& expr, const Chunk& rows, Environment& environment) {
  if (rows.size == 0) return ValueVector(environment.budget());
  return Evaluation(expr, rows, environment).run();
}

RowIndexes rows_where(const Expr& condition, const Chunk& rows, Environment& environment) {
  const ValueVector values = evaluate(condition, rows, environment);
  RowIndexes passing;
  passing.reserve(rows.size);
  for (uint32_t row = 0; row < rows.size; ++row) {
    require_type(values[row], Type::boolean, "a condition");
    if (values[row].is_true()) passing.push_back(row);
  }
  return passing;
}

}  // namespace zipgraph::query
