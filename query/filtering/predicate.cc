#include <algorithm>

#include "base/composite/payload.h"
#include "base/error.h"
#include "base/json_writer.h"
#include "gpu/values/value_order.h"
#include "query/filtering/clause.h"

namespace zipgraph::query {
namespace {

using gpu::family_of;

bool is_nan(const Value& value) { return gpu::view_of(value).datum.is_nan(); }

int compare(const Value& left, const Value& right) {
  return gpu::compare_values<gpu::kFilterOrder>(gpu::view_of(left), gpu::view_of(right));
}

bool comes_before(const Value& left, const Value& right) { return compare(left, right) < 0; }
bool is_upper_bound(Operator op) { return op == Operator::lt || op == Operator::lte; }
// Whether the boundary lies just after the operand rather than at it.
bool is_past_operand(Operator op) { return op == Operator::lte || op == Operator::gt; }

void check_operand(const Test& test) {
  check_properties({{test.key, test.operand}});
  const auto refuse = [&](std::string_view need) {
    fail(ErrorCode::invalid_request, "{} on {} needs {}, not a value of the type {}",
         name_of(test.op), quote(test.key), need, name_of(test.operand.stored_kind()));
  };
  const ValueKind kind = test.operand.stored_kind();
  if (test.op >= Operator::prefix && kind != ValueKind::string) refuse("a string");
  if (test.op == Operator::in && kind != ValueKind::list) refuse("a list");
  if (test.op < Operator::lt || test.op > Operator::gte) return;
  if (kind == ValueKind::list) refuse("a single value");
  if (kind == kPointKind) refuse("a value that can be less or greater than another");
}

// A range goes by time alone, whereas the order of values breaks ties by offset. So its bound takes
// an offset below or above every real one.
void ignore_offset(Test& test) {
  const ValueKind family = family_of(test.operand.stored_kind());
  if (family != ValueKind::datetime && family != kZonedTimeKind) return;
  Bytes bound{.kind = family == kZonedTimeKind ? kZonedTimeKind : kZonedDateTimeKind};
  const PayloadWords words = words_of(test.operand);
  for (size_t i = 0; i + 1 < word_count(bound.kind); ++i) put_word(bound.data, words.at(i));
  put_word(bound.data, is_past_operand(test.op) ? kNone : 0);
  test.operand = std::move(bound);
}

regex::StringInterval interval_of(const std::vector<Test>& tests) {
  regex::StringInterval interval;
  for (const Test& test : tests) {
    std::string bound = test.operand.as<std::string>();
    if (is_past_operand(test.op)) bound += '\0';
    if (!is_upper_bound(test.op)) {
      interval.least = std::max(interval.least, bound);
    } else if (!interval.limit || bound < *interval.limit) {
      interval.limit = bound;
    }
  }
  return interval;
}

// A scalar column's stored numbers ascend with their values, so bounds are found by bisection.
// Positions have 65 bits, to hold the one past the largest number.
class NumberLine {
 public:
  using Position = unsigned __int128;

  explicit NumberLine(const layout::Column& column) : column_(column) {}

  // Returns the first number whose value is not below `operand`, or with `past` is above it.
  Position boundary(const Value& operand, bool past) const {
    const gpu::ValueView wanted = gpu::view_of(operand);
    const bool is_raw_float =
        kind() == ValueKind::real && column_.decimals == layout::Column::kNotDecimal;
    if (kind() == wanted.datum.kind && kind() != ValueKind::real) {
      return Position{wanted.datum.bits} + (past ? 1 : 0);
    }
    const auto is_before = [&](uint64_t number) {
      const gpu::Datum stored = {layout::scalar_bits_of(column_, number), kind(), true};
      const int order = gpu::compare_values<gpu::kFilterOrder>({stored}, wanted);
      return order < 0 || (past && order == 0);
    };
    const uint64_t lowest =
        is_raw_float ? scalar_bits(-std::numeric_limits<double>::infinity()) : 0;
    return is_before(kNone) ? end() : partition_point({lowest, kNone}, is_before);
  }

  // Returns the end of the numbers that a comparison can match, which is where the NaNs start.
  Position end_of_order() const {
    if (kind() != ValueKind::real) return end();
    return boundary(std::numeric_limits<double>::quiet_NaN(), false);
  }

 private:
  static Position end() { return Position{kNone} + 1; }
  ValueKind kind() const { return value_kind(column_.kind); }

  const layout::Column& column_;
};

}  // namespace

Predicate::Predicate(std::vector<Test> tests, ListTest lists)
    : tests_(std::move(tests)), lists_(lists) {
  for (const Test& test : tests_) check_operand(test);
  const Test& first = tests_[0];
  if (is_comparison()) {
    if (admits(ValueKind::string)) text_ = std::make_unique<TextMatcher>(interval_of(tests_));
    bounds_ = tests_;
    std::ranges::for_each(bounds_, ignore_offset);
    return;
  }
  choices_ = first.op == Operator::in ? first.operand.as<List>() : List(1, first.operand);
  std::sort(choices_.begin(), choices_.end(), comes_before);
  const auto same = [](const Value& left, const Value& right) { return compare(left, right) == 0; };
  choices_.erase(std::unique(choices_.begin(), choices_.end(), same), choices_.end());
  std::vector<std::string> strings;
  for (const Value& choice : choices_) {
    if (const auto* text = choice.get_if<std::string>()) strings.push_back(*text);
  }
  if (strings.empty()) return;
  text_ = std::make_unique<TextMatcher>(first.op == Operator::in ? Operator::eq : first.op,
                                        std::move(strings), first.ignore_case);
}

bool Predicate::is_comparison() const {
  return tests_[0].op >= Operator::lt && tests_[0].op <= Operator::gte;
}

bool Predicate::is_equality() const {
  return (tests_[0].op == Operator::eq || tests_[0].op == Operator::in) && !tests_[0].ignore_case;
}

bool Predicate::admits(ValueKind kind) const {
  if (kind == ValueKind::list && lists_ == ListTest::any_item) return true;
  const auto is_like = [&](const Value& operand) {
    return family_of(operand.stored_kind()) == family_of(kind);
  };
  if (!is_comparison()) return std::any_of(choices_.begin(), choices_.end(), is_like);
  return std::all_of(tests_.begin(), tests_.end(), [&](const Test& test) {
    return is_like(test.operand) && !is_nan(test.operand);
  });
}

bool Predicate::passes(const Test& test, const Value& value) const {
  if (const auto* list = value.get_if<List>(); list != nullptr && lists_ == ListTest::any_item) {
    const auto item_passes = [&](const Value& item) { return passes(test, item); };
    if (std::any_of(list->begin(), list->end(), item_passes)) return true;
  }
  if (!is_comparison()) {
    if (const auto* text = value.get_if<std::string>()) return text_ && text_->matches(*text);
    return std::binary_search(choices_.begin(), choices_.end(), value, comes_before);
  }
  if (family_of(value.stored_kind()) != family_of(test.operand.stored_kind()) || is_nan(value) ||
      is_nan(test.operand)) {
    return false;
  }
  const int order = compare(value, test.operand);
  const bool is_before_boundary = order < 0 || (order == 0 && is_past_operand(test.op));
  return is_before_boundary == is_upper_bound(test.op);
}

bool Predicate::holds(const Value& value) const {
  return std::ranges::all_of(is_comparison() ? bounds_ : tests_,
                             [&](const Test& test) { return passes(test, value); });
}

bool Predicate::holds(const Field& field) const {
  if (field.kind == field_kind(ValueKind::string)) return text_ && text_->matches(field.bytes);
  return holds(value_of(field));
}

std::vector<Range> Predicate::intervals(const layout::Column& column) const {
  const NumberLine line(column);
  std::vector<Range> intervals;
  const auto add = [&](NumberLine::Position begin, NumberLine::Position end) {
    if (begin < end) {
      intervals.push_back({static_cast<uint64_t>(begin), static_cast<uint64_t>(end - 1)});
    }
  };
  for (const Value& choice : choices_) {
    if (family_of(choice.stored_kind()) != family_of(value_kind(column.kind))) continue;
    add(line.boundary(choice, false), line.boundary(choice, true));
  }
  if (!is_comparison()) return intervals;
  NumberLine::Position begin = 0;
  NumberLine::Position end = line.end_of_order();
  for (const Test& test : bounds_) {
    const NumberLine::Position boundary = line.boundary(test.operand, is_past_operand(test.op));
    if (is_upper_bound(test.op)) {
      end = std::min(end, boundary);
    } else {
      begin = std::max(begin, boundary);
    }
  }
  add(begin, end);
  return intervals;
}

std::string Predicate::describe() const {
  std::string text;
  for (const Test& test : tests_) {
    text += fmt::format("{}{} ", text.empty() ? "" : " and ", name_of(test.op));
    JsonWriter(text).value(test.operand);
  }
  return text;
}

}  // namespace zipgraph::query
