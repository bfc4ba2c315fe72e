#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "base/record.h"
#include "layout/properties/property_group.h"
#include "query/filtering/text_matcher.h"
#include "query/own_field.h"

namespace zipgraph::query {

// What a present value must satisfy: one test; or several comparisons of one key, which together
// are one interval.
class Predicate {
 public:
  // Throws invalid_request for a wrong operand. The tests must not include `ne` or `exists`.
  Predicate(std::vector<Test> tests, ListTest lists);

  bool holds(const Value& value) const;
  bool holds(const Field& field) const;

  // Whether any value of this kind could pass.
  bool admits(ValueKind kind) const;
  // Whether exactly the values that equal one of choices() pass, apart from lists that hold them.
  bool is_equality() const;
  // Whether the tests are lt, lte, gt or gte.
  bool is_comparison() const;

  // Returns the comparisons, with operands that can be compared by the order of values.
  const std::vector<Test>& bounds() const { return bounds_; }
  const List& choices() const { return choices_; }
  // Returns the test of strings, or null if no string can pass.
  const TextMatcher* text() const { return text_.get(); }
  // Returns the stored numbers that pass in a column of scalars, as ascending intervals that
  // include both ends.
  std::vector<Range> intervals(const layout::Column& column) const;

  std::string describe() const;

 private:
  bool passes(const Test& test, const Value& value) const;

  std::vector<Test> tests_;
  ListTest lists_;
  std::vector<Test> bounds_;
  List choices_;  // The operands of eq or in, sorted.
  std::unique_ptr<TextMatcher> text_;
};

// A filter in normal form: `ne` and `exists` are spelt out, and nested ands and ors are flat.
struct Clause {
  enum class Kind { all, any, negation, label, present, predicate };

  Kind kind = Kind::all;
  std::vector<Clause> parts;
  std::string key;
  std::shared_ptr<const Predicate> predicate;
  std::optional<OwnField> field;  // Is set if `key` stands for one.

  // Own fields other than labels must be among `fields`, under their own_key().
  bool holds(std::span<const Field> fields) const;
  // For a clause on the field `label`, returns whether a node with this label passes.
  bool admits_label(std::string_view label) const;
  bool tests_own_field() const;
};

Clause compile_filter(const Filter& filter, ListTest lists);

}  // namespace zipgraph::query
