#pragma once

#include "tests/query/language/naive_graph.h"

// Random patterns and conditions. Each has its text, and its meaning by trying every possibility.
namespace zipgraph::test {

// One match. A part that was not matched is null.
struct NaiveRow {
  std::vector<std::optional<size_t>> nodes;  // By the number of the variable: n0, n1...
  std::vector<std::optional<std::vector<size_t>>> links;  // The edges of r0, r1...
};

struct NaiveCondition {
  std::string text = "true";
  std::function<std::optional<bool>(const NaiveRow&)> value = [](const NaiveRow&) { return true; };
};

struct NaiveLink {
  std::string text(const std::string& variable) const;
  // Calls visit(end, edges) for each trail from a node.
  void for_each_trail(const NaiveGraph& graph, size_t start,
                      const std::function<void(size_t, const std::vector<size_t>&)>& visit) const;

  size_t from = 0;
  size_t to = 0;
  std::string types;  // A letter for each.
  Direction direction = Direction::out;
  bool is_repeated = false;
  bool is_quantified = false;  // Whether it is written as in -[]->{1,2}, and not as in -[*1..2]->.
  uint64_t least = 1;
  uint64_t most = 1;
};

// One or more clauses of MATCH and OPTIONAL MATCH.
class NaiveMatch {
 public:
  NaiveMatch(Random& random, const NaiveGraph& graph);

  // Returns a condition on the variables so far.
  NaiveCondition condition(int depth = 2);
  NaiveLink link(size_t from, size_t to, bool may_repeat);

  std::string text;
  std::vector<NaiveRow> rows{1};
  size_t node_count = 0;
  std::vector<NaiveLink> links;

 private:
  void add_clause(bool is_optional);
  void extend(NaiveRow row, size_t first_link, size_t next_link,
              std::vector<NaiveRow>& matches) const;
  NaiveCondition leaf();
  // Returns the text of a property of a variable, and a function that reads it.
  std::pair<std::string, std::function<query::RuntimeValue(const NaiveRow&)>> property();

  Random& random_;
  const NaiveGraph& graph_;
};

}  // namespace zipgraph::test
