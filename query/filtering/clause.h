#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "base/record.h"
#include "layout/properties/property_group.h"
#include "query/filtering/text_matcher.h"

namespace zipgraph::query {

// What a present value must satisfy: one test; or several comparisons of one key, which together
// are one interval.
class Predicate {
 public:
  // Throws invalid_request for a wrong operand. There is no `ne` or `exists` among the tests.
  explicit Predicate(std::vector<Test> tests);

  bool holds(const Value& value) const;
  bool holds(const Field& field) const;

  // Whether any value of this kind could pass.
  bool admits(ValueKind kind) const;
  // Null unless it admits strings.
  const TextMatcher* text() const { return text_.get(); }
  // The stored numbers that pass in a column of scalars, as ascending intervals with both ends.
  std::vector<Range> intervals(const layout::Column& column) const;

  std::string describe() const;

 private:
  bool is_comparison() const;
  bool passes(const Test& test, const Value& value) const;

  std::vector<Test> tests_;
  List choices_;  // For eq and in, in order.
  std::unique_ptr<TextMatcher> text_;
};

// A filter in normal form: `ne` and `exists` are spelt out, and nested ands and ors are flat.
struct Clause {
  enum class Kind { all, any, negation, label, present, predicate };

  Kind kind = Kind::all;
  std::vector<Clause> parts;
  std::string key;
  std::shared_ptr<const Predicate> predicate;

  bool holds(std::span<const Field> fields) const;
};

Clause compile_filter(const Filter& filter);

}  // namespace zipgraph::query
