#include "query/exec/accumulator.h"

#include <cmath>

#include "gpu/runtime/dispatch.h"
#include "gpu/values/reduce.h"
#include "query/expr/comparison.h"
#include "query/expr/evaluate.h"
#include "query/expr/operators.h"
#include "query/expr/status.h"
#include "query/grouping/tally_totals.h"

namespace zipgraph::query {

namespace {

RuntimeValue deviation_of(const RuntimeList& values, bool is_sample) {
  if (values.size() < 2) return RuntimeValue::real(0);
  const auto count = static_cast<long double>(values.size());
  long double mean = 0;
  for (const RuntimeValue& value : values) mean += value.as_double() / count;
  long double squares = 0;
  for (const RuntimeValue& value : values)
    squares += (value.as_double() - mean) * (value.as_double() - mean);
  return RuntimeValue::real(
      static_cast<double>(std::sqrt(squares / (is_sample ? count - 1 : count))));
}

RuntimeValue percentile_of(RuntimeList& values, double share, bool interpolates) {
  if (values.empty()) return {};
  std::ranges::sort(values, [](const RuntimeValue& left, const RuntimeValue& right) {
    return order_of(left, right) < 0;
  });
  const auto count = static_cast<double>(values.size());
  if (!interpolates)
    return values[static_cast<size_t>(std::max(1.0, std::ceil(share * count))) - 1];
  const double position = share * (count - 1);
  const auto below = static_cast<size_t>(position);
  if (position == std::floor(position)) return RuntimeValue::real(values[below].as_double());
  return RuntimeValue::real(std::lerp(values[below].as_double(), values[below + 1].as_double(),
                                      position - std::floor(position)));
}

}  // namespace

Accumulator::Accumulator(const Expr& call, Execution& execution)
    : call_(call),
      execution_(execution),
      kind_(call.function->aggregation.value()),
      memory_(execution.budget()) {
  if (call.is_distinct) seen_.emplace(execution.budget(), 2);
}

void Accumulator::grow_to(size_t group_count) {
  const size_t known = std::max(tallies_.size(), kept_.size());
  if (group_count <= known) return;
  memory_.add_bytes((group_count - known) *
                    (sizeof(RuntimeList) + (is_tallied() ? sizeof(gpu::Tally) : sizeof(double))));
  if (is_tallied()) tallies_.resize(group_count);
  if (kind_ != Aggregation::count) kept_.resize(group_count);
  if (call_.operands.size() > 1) percentiles_.resize(group_count);
}

void Accumulator::add(const Chunk& rows, RowSpan groups, uint32_t group_count) {
  grow_to(group_count);
  if (call_.operands.empty() && group_count == 1) {
    tallies_[0].count += rows.size;
  } else if (call_.operands.empty()) {
    tally(ValueVector::constant(execution_.budget(), RuntimeValue::boolean(true)), groups);
  } else {
    add_values(rows, groups);
  }
}

void Accumulator::add_values(const Chunk& rows, RowSpan groups) {
  ValueVector values = evaluate(call_.operands[0], rows, execution_);
  if (seen_) {
    ValueVector pair[] = {ValueVector(execution_.budget(), rows.size),
                          std::exchange(values, ValueVector(execution_.budget(), rows.size))};
    for (size_t row = 0; row < rows.size; ++row) {
      pair[0].push_back(RuntimeValue::integer(groups[row]));
      values.push_back(seen_->insert(pair, row) ? pair[1][row] : RuntimeValue());
    }
  }
  if (call_.operands.size() > 1) {
    const ValueVector shares = evaluate(call_.operands[1], rows, execution_);
    for (size_t row = 0; row < rows.size; ++row) {
      const double share = percentiles_[groups[row]] =
          shares[row].is_number() ? shares[row].as_double() : -1;
      if (std::isnan(share) || share < 0 || share > 1)
        fail_with(status::kArgumentError, "a percentile must be a number from 0 to 1");
    }
  }
  if (is_tallied()) tally(values, groups);
  for (size_t row = 0; kind_ != Aggregation::count && row < rows.size; ++row) {
    if (!values[row].is_null() && !(is_tallied() && values[row].is_number()))
      keep(values[row], groups[row]);
  }
}

// The reduction pays where many rows share a group. Otherwise its kernel's body runs here.
void Accumulator::tally(const ValueVector& values, RowSpan groups) {
  constexpr size_t kRowsPerGroup = 4;
  const gpu::Fold fold = kind_ == Aggregation::count ? gpu::Fold::count_values : gpu::Fold::sum;
  const size_t least_rows = execution_.statement.options.least_batch_rows * kRowsPerGroup;
  if (values.is_constant() ||
      groups.size() < std::max(least_rows, kRowsPerGroup * tallies_.size())) {
    for (size_t row = 0; row < groups.size(); ++row)
      tallies_[groups[row]].add(fold, values[row].datum(), {});
    return;
  }
  const StringColumn no_texts;
  const gpu::Reduction reduction{
      {static_cast<uint32_t>(tallies_.size())}, {gpu::Fold::count_rows, fold}, &no_texts};
  const gpu::CodedRows reduced =
      gpu::pipeline(execution_.context, "reduce", [&](const gpu::Context& on) {
        return gpu::reduce(
            on, reduction,
            gpu::CodedColumns{groups.size(),
                              {gpu::Array<uint32_t>::copy_of(on.budget, groups)},
                              {{}, gpu::Array<gpu::Datum>::copy_of(on.budget, values.datums())}});
      });
  for (size_t i = 0; i < reduced.size; ++i)
    tallies_[reduced.codes[i]].add(fold, reduced.tallies[2 * i + 1], {});
}

void Accumulator::keep(const RuntimeValue& value, uint32_t group) {
  const Signature& signature = call_.function->signature;
  if (!signature.arguments[0].types.contains(value.type()))
    refuse_type(value, signature.arguments[0].types, signature.name + "()");
  RuntimeList& kept = kept_[group];
  if (kept.empty() || !(is_tallied() || is_extreme())) {
    memory_.add(value);
    kept.push_back(value);
    if (is_tallied()) kept.push_back(RuntimeValue::integer(1));
  } else if (is_tallied()) {
    kept = {calculate(Arithmetic::add, kept[0], value, execution_),
            RuntimeValue::integer(kept[1].as_integer() + 1)};
  } else if (order_of(value, kept[0]) == (kind_ == Aggregation::min ? -1 : 1)) {
    kept[0] = value;
  }
}

RuntimeValue Accumulator::total_of(size_t group) {
  const gpu::Tally& tally = tallies_[group];
  if (const RuntimeList& durations = kept_[group]; !durations.empty()) {
    if (tally.count != 0)
      fail_with(status::kTypeError, "{}() cannot mix numbers and durations",
                call_.function->signature.name);
    return kind_ == Aggregation::sum
               ? durations[0]
               : calculate(Arithmetic::divide, durations[0], durations[1], execution_);
  }
  if (kind_ == Aggregation::avg)
    return tally.count == 0
               ? RuntimeValue()
               : RuntimeValue::real(static_cast<double>(real_total(tally) / tally.count));
  if (tally.has_real) return RuntimeValue::real(static_cast<double>(real_total(tally)));
  const auto sum = static_cast<int64_t>(integer_total(tally));
  if (sum != integer_total(tally))
    fail_with(status::kArithmeticError, "a sum overflows a 64-bit integer");
  return RuntimeValue::integer(sum);
}

RuntimeValue Accumulator::result_of(size_t group) {
  using enum Aggregation;
  if (kind_ == count) return RuntimeValue::integer(static_cast<int64_t>(tallies_[group].count));
  if (is_tallied()) return total_of(group);
  RuntimeList values = std::move(kept_[group]);
  if (is_extreme()) return values.empty() ? RuntimeValue() : values[0];
  if (kind_ == collect) return RuntimeValue::list(std::move(values));
  if (kind_ == stdev || kind_ == stdevp) return deviation_of(values, kind_ == stdev);
  return percentile_of(values, percentiles_[group], kind_ == percentile_cont);
}

ValueVector Accumulator::finish(size_t group_count) {
  grow_to(group_count);
  ValueVector results(execution_.budget(), group_count);
  for (size_t group = 0; group < group_count; ++group) results.push_back(result_of(group));
  return results;
}

}  // namespace zipgraph::query
