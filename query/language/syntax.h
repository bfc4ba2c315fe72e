#pragma once

#include <optional>
#include <variant>

#include "engine/edge_filter.h"
#include "query/expr/expression.h"
#include "query/plan/logical.h"

// The syntax tree of a statement. The parser gives each unnamed node and edge a hidden variable.
namespace zipgraph::query::syntax {

// A hidden name starts with a byte that is not UTF-8, so no statement can spell it.
inline constexpr char kHiddenPrefix = '\xFF';
inline bool is_hidden(std::string_view name) { return name.starts_with(kHiddenPrefix); }

// What is inside the brackets of a node or an edge.
struct Element {
  uint32_t position = 0;
  std::string variable;
  std::optional<Expr> labels;  // A condition on the variable, over tests of labels or types.
  std::optional<Expr> properties;
  std::optional<Expr> where;
};

struct PathPattern;

// What joins two nodes of a pattern: an edge, or else a path that is repeated.
struct Link {
  Element edge;
  Direction direction = Direction::both;
  std::vector<PathPattern> repeated;  // There is at most one.
  uint64_t least = 1;
  uint64_t most = 1;  // kNone for no bound.
};

// Keeps the shortest paths between each two ends.
struct PathSelector {
  uint64_t count = 1;
  bool counts_lengths = false;  // Whether all paths of the `count` least lengths are kept.
  bool is_function = false;     // Whether it was written as shortestPath() or allShortestPaths().
};

struct PathPattern {
  uint32_t position = 0;
  std::string variable;        // Empty if the path has no name.
  std::string inner_variable;  // A second name, as in `p = ANY (inner = ... WHERE ...)`.
  std::optional<PathSelector> selector;
  std::vector<Element> nodes;
  std::vector<Link> links;  // There is one fewer than nodes.
  std::optional<Expr> where;
};

struct Match {
  bool is_optional = false;
  std::vector<PathPattern> patterns;
  std::optional<Expr> where;
};

struct Unwind {
  Expr list;
  std::string variable;
};

// WITH or RETURN.
struct Projection {
  struct Item {
    Expr value;
    std::string name;
    bool has_name = false;  // Otherwise `name` is the expression's text.
  };
  struct SortKey {
    Expr value;
    bool is_descending = false;
  };

  bool is_return = false;
  bool is_distinct = false;
  bool has_star = false;
  bool sorts_star = true;  // Whether `*` lists the variables by name, or as they were declared.
  std::vector<Item> items;
  std::vector<SortKey> order;
  std::optional<Expr> skip;
  std::optional<Expr> limit;
  std::optional<Expr> where;
};

// One item of SET or REMOVE. Removing a property sets it to null.
struct SetItem {
  using Kind = logical::Change::Kind;

  Kind kind = Kind::set_property;
  Expr target;
  Expr key;  // For a property.
  Expr value;
};

struct Set {
  std::vector<SetItem> items;
};

struct Create {
  std::vector<PathPattern> patterns;
};

struct Merge {
  PathPattern pattern;
  Set on_create;
  Set on_match;
};

struct Delete {
  bool detaches = false;
  std::vector<Expr> targets;
};

struct Clause;
using Clauses = std::vector<Clause>;

// One or more lists of clauses, with UNION between them.
struct Query {
  std::vector<Clauses> parts;
  bool is_distinct = false;
};

struct ParsedSubquery final : Subquery {
  Query query;
};

struct Foreach {
  Unwind items;
  Clauses body;
};

struct CallSubquery {
  using OnError = logical::InTransactions::OnError;
  struct InTransactions {
    std::optional<Expr> rows;
    OnError on_error = OnError::fail;
    std::string status_variable;
  };

  bool is_optional = false;
  std::optional<std::vector<Expr>> imports;  // The variables in `CALL (...)`.
  bool imports_all = false;
  Query query;
  std::optional<InTransactions> in_transactions;
};

// A SHOW command is a call of a procedure whose name is its words, such as "SHOW INDEXES".
struct CallProcedure {
  enum class Yields { nothing, listed, all, usual };

  bool is_optional = false;
  std::string name;
  std::optional<std::vector<Expr>> arguments;  // Without brackets, they are the parameters.
  Yields yields = Yields::nothing;
  std::vector<std::pair<std::string, std::string>> results;  // Each result, and its variable.
  std::optional<Expr> where;
  bool is_command = false;  // CALL cannot reach a command, which trusts its arguments.
};

struct LoadCsv {
  bool has_headers = false;
  Expr url;
  std::string variable;
  std::string separator = ",";
};

struct Finish {};

struct Clause {
  uint32_t position = 0;
  std::variant<Match, Unwind, Projection, Set, Create, Merge, Delete, Foreach, CallSubquery,
               CallProcedure, LoadCsv, Finish, SchemaChange>
      body;
};

// Whether a clause is there only for its writes, as a subquery that returns nothing is.
inline bool is_update(const Clause& clause) {
  if (const auto* call = std::get_if<CallSubquery>(&clause.body)) {
    const auto* last = std::get_if<Projection>(&call->query.parts[0].back().body);
    return last == nullptr || !last->is_return;
  }
  return std::visit(
      []<typename Body>(const Body& /*body*/) {
        return std::is_same_v<Body, Set> || std::is_same_v<Body, Create> ||
               std::is_same_v<Body, Merge> || std::is_same_v<Body, Delete> ||
               std::is_same_v<Body, Foreach> || std::is_same_v<Body, SchemaChange>;
      },
      clause.body);
}

using Mode = StatementPlan::Mode;

struct Statement {
  Mode mode = Mode::run;
  Query query;
};

}  // namespace zipgraph::query::syntax
