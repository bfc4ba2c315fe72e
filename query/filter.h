#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/value.h"

namespace zipgraph {
struct LoggedEdge;
struct LoggedNode;
}  // namespace zipgraph

namespace zipgraph::query {

inline constexpr size_t kMaxFilterDepth = 64;
inline constexpr size_t kMaxFilterTests = 1024;
inline constexpr size_t kMaxPatternBytes = 8192;

enum class Operator { eq, ne, lt, lte, gt, gte, in, exists, prefix, suffix, contains, regex };

std::string_view name_of(Operator op);
std::optional<Operator> operator_named(std::string_view name);

struct Test {
  std::string key;  // A property's key, or an own_key() of query/own_field.h.
  Operator op = Operator::eq;
  Value operand;  // A list for `in`, a boolean for `exists`, a string for the text operators.
  bool ignore_case = false;  // For the text operators, and for eq, ne and in on strings.
};

// A condition on a node or an edge. The default one holds for all.
struct Filter {
  enum class Kind { all, any, negation, test, label };

  Kind kind = Kind::all;
  std::vector<Filter> parts;  // A negation has one.
  Test test;                  // For a label, `key` holds the label's name.

  static Filter all(std::vector<Filter> parts) { return {Kind::all, std::move(parts), {}}; }
  static Filter any(std::vector<Filter> parts) { return {Kind::any, std::move(parts), {}}; }
  static Filter negation(Filter part) { return {Kind::negation, {std::move(part)}, {}}; }
  static Filter of(Test test) { return {Kind::test, {}, std::move(test)}; }
  static Filter label(std::string name) { return {Kind::label, {}, {std::move(name)}}; }
};

// How a test finds its rows. Answers never depend on it; tests and benchmarks force each in turn.
enum class Access { cheapest, index, scan, random };

// Whether a test of a list holds if it holds for any of its items, or only for the list as a whole.
enum class ListTest { any_item, whole };

struct Clause;

// A filter checked and made ready to run, on any snapshot and from any thread. Cheap to copy.
class Condition {
 public:
  // Throws invalid_request for a bad operand or pattern, or a filter past the limits.
  explicit Condition(const Filter& filter, Access access = Access::cheapest,
                     ListTest lists = ListTest::any_item);
  Condition() : Condition(Filter()) {}

  bool is_always_true() const;
  bool holds(const Node& node) const;
  bool holds(const Edge& edge) const;
  // Tests an encoded record. That has labels and properties, but no other own field.
  bool holds_for_record(std::string_view record) const;
  bool holds_for_logged(const LoggedNode& node) const;
  bool holds_for_logged(const LoggedEdge& edge) const;
  bool tests_own_field() const { return tests_own_field_; }

  // Returns a condition that also requires a record to have `key`, or to lack it. The key may be
  // one that no user could name. filter() does not show this extra test.
  Condition and_has(const std::string& key, bool is_present) const;

  const Filter& filter() const { return *filter_; }
  const Clause& root() const { return *root_; }
  Access access() const { return access_; }

 private:
  std::shared_ptr<const Clause> root_;
  std::shared_ptr<const Filter> filter_;
  Access access_;
  bool tests_own_field_;
};

}  // namespace zipgraph::query
