#pragma once

#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "engine/snapshot.h"
#include "query/path/expression.h"
#include "query/selection.h"

// Unions of conjunctive two-way regular path queries.
namespace zipgraph::query {

inline constexpr size_t kMaxVariables = 16;
inline constexpr size_t kMaxPatterns = 32;  // Includes the patterns in `without`.
inline constexpr size_t kMaxColumns = 256;
inline constexpr size_t kMaxAlternatives = 64;

struct Pattern {
  std::string from;  // `from` and `to` are the names of variables.
  Path path;
  std::string to;
};

struct MatchColumn {
  std::string variable;
  std::optional<std::string> key;  // A property of its node; absent for its id.

  bool operator==(const MatchColumn&) const = default;
};

struct Conjunction {
  std::vector<Pattern> patterns;
  std::vector<std::pair<std::string, Selector>> nodes;
  std::vector<std::pair<std::string, std::string>> different;
  // A row is dropped if any of these holds. A variable that is in one of them and otherwise at most
  // in `nodes` is local to that pattern: the row is dropped if any node can fill it.
  std::vector<Pattern> without;
  // If absent, the columns are the ids of all variables, in order of appearance. If empty, the
  // result is one empty row if the patterns can be met.
  std::optional<std::vector<MatchColumn>> columns;
};

using MatchRow = std::vector<std::optional<Value>>;

// Plans a query and runs it on demand. Rows are distinct, in an order that depends only on the
// query and the snapshot, which must outlive it, as must the budget. It must not be used after it
// has thrown.
class MatchSearch {
 public:
  // Throws invalid_request for an unknown variable, unequal columns or a count past its limit.
  MatchSearch(const gpu::Context& context, const Snapshot& snapshot,
              std::vector<Conjunction> alternatives);
  ~MatchSearch();

  // Returns the columns of the first alternative.
  const std::vector<MatchColumn>& columns() const;
  // Runs the semi-joins, since the join's order depends on what they leave.
  Plan explain(bool for_counting);
  // Counts the rows. It lists them only if their values are needed to tell them apart.
  uint64_t count();
  // Returns the next `most` rows, or fewer at the end.
  std::vector<MatchRow> next_rows(uint64_t most);

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace zipgraph::query
