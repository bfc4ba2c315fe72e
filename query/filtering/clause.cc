#include "query/filtering/clause.h"

#include <algorithm>
#include <map>

#include "base/error.h"
#include "base/names.h"

namespace zipgraph::query {
namespace {

using Kind = Clause::Kind;

// Patterns are compiled before a query has a deadline or a budget, so their size is bounded.
constexpr uint64_t kMaxProgramSize = 200'000;

struct Compilation {
  ListTest lists;
  uint64_t program_size = 0;
};

Clause negation_of(Clause clause) {
  if (clause.kind == Kind::negation) return std::move(clause.parts[0]);
  return {Kind::negation, {std::move(clause)}};
}

Clause predicate_of(std::vector<Test> tests, Compilation& compilation) {
  std::string key = tests[0].key;
  const std::optional<OwnField> field = own_field_of(key);
  for (Test& test : tests) test.key = plain_name(key);
  auto predicate = std::make_shared<Predicate>(std::move(tests), compilation.lists);
  if (predicate->text() != nullptr) compilation.program_size += predicate->text()->program_size();
  if (compilation.program_size > kMaxProgramSize) {
    fail(ErrorCode::invalid_request,
         "a filter's patterns compile to at most {} instructions in all", kMaxProgramSize);
  }
  const auto is_list = [](const Value& choice) { return choice.kind() == ValueKind::list; };
  if (field == OwnField::label && std::ranges::any_of(predicate->choices(), is_list)) {
    fail(ErrorCode::invalid_request,
         "a test of \"label\" takes one label at a time; use \"in\" for any of several, or "
         "\"$and\" for all");
  }
  return {Kind::predicate, {}, std::move(key), std::move(predicate), field};
}

// Comparisons of one key join into an interval. Those of `label` do not, since each may hold for
// another label.
bool is_joinable(const Filter& filter) {
  return filter.kind == Filter::Kind::test && filter.test.op >= Operator::lt &&
         filter.test.op <= Operator::gte && own_field_of(filter.test.key) != OwnField::label;
}

Clause compile_test(Test test, Compilation& compilation) {
  const std::string_view name = plain_name(test.key);
  check_name(NameKind::key, name);
  const Clause present{Kind::present, {}, test.key, nullptr, own_field_of(test.key)};
  if (test.op == Operator::exists) {
    const bool* wanted = test.operand.get_if<bool>();
    if (wanted == nullptr) {
      fail(ErrorCode::invalid_request, "exists on {} needs true or false", quote(name));
    }
    return *wanted ? present : negation_of(present);
  }
  if (test.op != Operator::ne) return predicate_of({std::move(test)}, compilation);
  test.op = Operator::eq;
  return {Kind::all, {present, negation_of(predicate_of({std::move(test)}, compilation))}};
}

// Collects the parts of a filter, flattening nested filters of the same kind.
void gather(const Filter& filter, std::vector<const Filter*>& parts) {
  for (const Filter& part : filter.parts) {
    if (part.kind == filter.kind) {
      gather(part, parts);
    } else {
      parts.push_back(&part);
    }
  }
}

Clause compile(const Filter& filter, Compilation& compilation) {
  if (filter.kind == Filter::Kind::test) return compile_test(filter.test, compilation);
  if (filter.kind == Filter::Kind::label) {
    check_name(NameKind::label, filter.test.key);
    return {Kind::label, {}, filter.test.key};
  }
  if (filter.kind == Filter::Kind::negation) {
    return negation_of(compile(filter.parts.at(0), compilation));
  }
  Clause joined{filter.kind == Filter::Kind::all ? Kind::all : Kind::any};
  std::vector<const Filter*> parts;
  gather(filter, parts);
  std::map<std::string, std::vector<Test>> comparisons;
  for (const Filter* part : parts) {
    if (joined.kind == Kind::all && is_joinable(*part)) {
      comparisons[part->test.key].push_back(part->test);
    } else if (Clause clause = compile(*part, compilation); clause.kind == joined.kind) {
      std::move(clause.parts.begin(), clause.parts.end(), std::back_inserter(joined.parts));
    } else {
      joined.parts.push_back(std::move(clause));
    }
  }
  for (auto& [key, tests] : comparisons) {
    joined.parts.push_back(predicate_of(std::move(tests), compilation));
  }
  return joined.parts.size() == 1 ? std::move(joined.parts[0]) : std::move(joined);
}

// Counts the filter's tests, and throws if it is past the limits.
size_t measure(const Filter& filter, size_t depth) {
  if (depth > kMaxFilterDepth) {
    fail(ErrorCode::invalid_request, "a filter nests at most {} deep", kMaxFilterDepth);
  }
  size_t tests = filter.parts.empty() ? 1 : 0;
  for (const Filter& part : filter.parts) tests += measure(part, depth + 1);
  if (tests > kMaxFilterTests) {
    fail(ErrorCode::invalid_request, "a filter holds at most {} tests", kMaxFilterTests);
  }
  return tests;
}

}  // namespace

Clause compile_filter(const Filter& filter, ListTest lists) {
  measure(filter, 0);
  Compilation compilation{lists};
  return compile(filter, compilation);
}

bool Clause::holds(std::span<const Field> fields) const {
  const auto part_holds = [&](const Clause& part) { return part.holds(fields); };
  if (kind == Kind::all) return std::all_of(parts.begin(), parts.end(), part_holds);
  if (kind == Kind::any) return std::any_of(parts.begin(), parts.end(), part_holds);
  if (kind == Kind::negation) return !part_holds(parts[0]);
  if (field == OwnField::label) {
    return std::ranges::any_of(fields, [&](const Field& each) {
      return each.kind == FieldKind::label && admits_label(each.name);
    });
  }
  const auto found = std::find_if(fields.begin(), fields.end(), [&](const Field& each) {
    return each.name == key && (each.kind == FieldKind::label) == (kind == Kind::label);
  });
  return found != fields.end() && (kind != Kind::predicate || predicate->holds(*found));
}

// The label with no name only marks a node that was created empty.
bool Clause::admits_label(std::string_view label) const {
  return !label.empty() &&
         (!predicate ||
          predicate->holds(Field{.kind = field_kind(ValueKind::string), .bytes = label}));
}

bool Clause::tests_own_field() const {
  return field || std::ranges::any_of(parts, &Clause::tests_own_field);
}

}  // namespace zipgraph::query
