#pragma once

#include <memory>
#include <string>
#include <vector>

#include "query/expr/chunk.h"
#include "query/expr/comparison.h"

namespace zipgraph::query {

using gpu::Arithmetic;

struct Function;

// A query inside an expression. The parser makes it a syntax tree, and the binder a plan.
struct Subquery {
  virtual ~Subquery() = default;

  // As it was written. It lies in `statement_text`, which all of a statement's subqueries share.
  std::string_view text;
  std::shared_ptr<const std::string> statement_text;
  bool is_random = false;  // Whether two runs for the same row may differ. The binder sets it.
};

// The comment on each kind lists its operands.
enum class ExprKind : uint8_t {
  literal,
  parameter,
  variable,
  property,        // The element, map or other value whose `name` is read.
  subscript,       // The list or map, and the index or key.
  slice,           // The list, and both bounds.
  list,            // The items.
  map,             // The value of each of `keys`.
  map_projection,  // The element or map, and the value of each of `keys`.
  all_of,          // The operands of AND.
  any_of,
  exclusive_or,
  negation,
  comparison,
  arithmetic,
  minus,
  starts_with,
  ends_with,
  contains,
  matches,
  in,  // The item, and the list.
  is_null,
  has_type,   // The value. The type is `tested`.
  has_label,  // The node or edge, and a label, a type or a list of them. With none, any will do.
  choice,     // Pairs of a condition and its result, and last the result if none holds.
  coalesce,
  let,   // The value of the local variable, and the result.
  call,  // The arguments of `function`, which may be an aggregating one.
  // The next five have a local variable for the item. Their operands are the list and a condition,
  // and for a comprehension the result.
  comprehension,
  all_items,
  any_item,
  no_item,
  single_item,
  reduce,  // The list, the first value, and the next. The locals are the item and the value so far.
  // The operands of the next three are the variables that the subquery reads, by name.
  exists,
  count,
  collect,
  path,            // The first node, and then edges or lists of them.
  distinct_edges,  // Edges or lists of them, among which none may come twice.
};

// The type of `IS :: TYPE`, which is a union of these.
struct TypeTest {
  TypeSet types;
  bool allows_null = true;
  std::vector<TypeTest> items;  // The union that a list's items must be in, unless it is empty.

  bool operator==(const TypeTest&) const = default;
};

struct LocalVariable {
  std::string name;
  Slot slot = 0;
};

// An expression. The parser fills in names, and the binder then adds slots, functions and types.
struct Expr {
  ExprKind kind = ExprKind::literal;
  std::vector<Expr> operands;
  std::string name;  // Of a parameter, a variable, a property or a function.
  RuntimeValue value;
  std::vector<std::string> keys;
  std::vector<LocalVariable> locals;
  std::vector<TypeTest> tested;
  Comparison comparison = Comparison::equal;
  Arithmetic arithmetic = Arithmetic::add;
  bool is_distinct = false;   // For an aggregating function.
  bool has_all_keys = false;  // For a map projection with `.*`.
  bool is_pattern = false;    // For `exists`, if it was written as a bare pattern.
  uint32_t position = 0;      // Its offset in the statement's text.
  uint32_t depth = 1;
  std::shared_ptr<Subquery> subquery;

  Slot slot = 0;          // For a parameter, its number.
  bool is_local = false;  // For a variable, whether an enclosing expression declares it.
  const Function* function = nullptr;
  TypeSet types = TypeSet::any();
  TypeSet item_types = TypeSet::any();

  static Expr constant(RuntimeValue value);
  static Expr of(ExprKind kind, std::vector<Expr> operands);
  static Expr variable(std::string name, Slot slot = 0);
  static Expr compared(Comparison comparison, Expr left, Expr right);

  bool is_variable(Slot wanted) const { return kind == ExprKind::variable && slot == wanted; }
  bool is_aggregate() const;
};

// Returns whether holds(part) is true of the expression or of any part of it.
bool any_part(const Expr& expr, const std::function<bool(const Expr&)>& holds);
// Appends the slots that a bound expression reads from its row, with repeats.
void append_slots(const Expr& expr, Slots& slots);
Slots slots_of(const Expr& expr);
// Whether two bound expressions are written alike, apart from the names of local variables, and
// read the same slots.
bool is_same(const Expr& left, const Expr& right);
// Whether it gives the same value each time for the same row and graph.
bool is_deterministic(const Expr& expr);
// Returns the label or type if the expression tests for one that is written out, and otherwise
// null.
const std::string* literal_label(const Expr& expr);
// Appends the operands of a tree of ANDs.
void append_conjuncts(Expr expr, std::vector<Expr>& conjuncts);

}  // namespace zipgraph::query
