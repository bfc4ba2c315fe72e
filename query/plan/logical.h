#pragma once

#include <optional>
#include <variant>

#include "query/match.h"
#include "query/plan/query_graph.h"
#include "query/plan/schema_change.h"

// The logical plan. A plan is a pipeline: a list of operators, of which each takes the rows of the
// one before it. The first takes the pipeline's argument, which for a whole statement is one empty
// row. An operator may run pipelines of its own, its branches, with its rows as their argument.
namespace zipgraph::query {

struct Procedure;
struct LogicalOperator;
using Pipeline = std::vector<LogicalOperator>;

namespace logical {

// A pattern whose order is yet to be chosen. No finished plan has one.
struct Match {
  QueryGraph graph;
  bool is_fallback = false;  // Whether it stands in for a PatternJoin, and so must not become one.
};

// Pairs each row with every node, or every edge of `types`, that passes the predicates. Those read
// no other slot.
struct Scan {
  Slot slot = 0;
  bool of_edges = false;
  std::vector<std::string> types;  // Empty for any.
  std::vector<Expr> predicates;
  bool is_limited = false;    // Whether a LIMIT is likely to stop it early.
  std::optional<Slot> count;  // If it is set, each row gets just the number of matches.
};

// Pairs each row with the nodes or edges that its values name.
struct Seek {
  enum class By { properties, element_id, integer_id, element };

  Slot slot = 0;
  bool of_edges = false;
  By by = By::properties;
  std::string label;  // For a seek by properties, the label or type. Empty for any.
  std::vector<std::string> keys;
  std::vector<Expr> values;  // One for each key, or else just one.
  bool takes_list = false;   // Whether the one value is a list of those to seek.
};

// Gives the two ends of an edge, if it has one of the types. With `both`, an edge that is no loop
// gives two rows.
struct Ends {
  PatternEdge edge;
};

// Follows the edges of `edge.from`.
struct Expand {
  PatternEdge edge;
  bool is_into = false;  // Whether `edge.to` is known already.
  // Unless it is empty, only as many of a node's newest edges are used as these add up to.
  std::vector<Expr> newest;
  bool is_sorted_by_time =
      false;  // Whether that holds only if the property `time` is the edges' time.
  // If it is set, each row that has such edges comes out once, with their number in this slot.
  std::optional<Slot> degree;
};

// Follows a repeated path, whose one step is the branch. No edge comes twice in a result.
struct Repeat {
  enum class Keeps { all, one_shortest, all_shortest };

  PatternEdge edge;  // Its repetition is turned so that it starts at `edge.from`.
  Slot parent = 0;   // Tells the branch's rows apart by the row of its argument.
  bool is_into = false;

  Keeps keeps = Keeps::all;
  bool skips_cycles = false;        // Whether a path that returns to its start will be dropped.
  std::optional<Slot> deepened_by;  // The path of a SelectPaths that bounds the repeats.

  // Whether a breadth-first search must take care not to return to its start by the edge that it
  // left by.
  bool seeks_closed_trails() const {
    return !skips_cycles && edge.repetition->least == 1 &&
           edge.repetition->step.edges[0].direction == Direction::both;
  }
};

// Gives each node that a regular path leads to, once for each row, by the path automaton.
struct Reach {
  Slot from = 0;
  Slot to = 0;
  Path path;
  bool is_into = false;
  bool merges_rows = false;  // Whether only `to` is used, so that all origins are searched as one.
};

// Runs its branch for ever longer paths, and keeps the shortest to each end.
struct SelectPaths {
  Slot from = 0;
  Slot to = 0;
  Slot path = 0;
  uint64_t count = 1;
  bool counts_lengths = false;
  bool is_into = false;
  Path
      connection;  // Every path is a walk along this, so ends that it does not join need no search.
};

// Matches a whole pattern by the multiway join, which binds nodes and knows nothing of parallel
// edges. Each of `selected` has a branch, which gives the nodes that it may take. If one of
// `simple_edges` has parallel edges or loops, a last branch gives the result instead.
struct PatternJoin {
  Conjunction conjunction;  // Each variable's name is its slot's number.
  Slots selected;
  Slots returned;
  std::vector<PatternEdge> simple_edges;
  std::optional<Slot> count;  // If it is set, the one row holds just the number of rows.
};

struct Filter {
  Expr condition;
};

struct Project {
  std::vector<Assignment> assignments;
};

struct Unwind {
  Assignment items;
};

struct Aggregate {
  std::vector<Assignment> keys;
  std::vector<Assignment> aggregates;  // Each is a call of an aggregating function.
};

struct Distinct {
  Slots slots;
};

struct Sort {
  struct Key {
    Slot slot = 0;
    bool is_descending = false;
  };

  std::vector<Key> keys;
  std::vector<Expr> kept;  // Unless it is empty, only as many rows are used as these add up to.
};

struct Slice {
  std::optional<Expr> skip;
  std::optional<Expr> limit;
};

// Runs each branch for each row.
struct Apply {
  enum class Gives {
    results,
    results_or_nulls,
    same_rows,  // The branches run for their writes.
  };

  Gives gives = Gives::results;
  Slot row_number = 0;  // Tells the rows apart when a branch runs for many at once.
};

// Does what Apply does, and commits after every `rows` rows.
struct InTransactions {
  enum class OnError { fail, skip, stop };

  bool gives_same_rows = false;
  std::optional<Expr> rows;
  OnError on_error = OnError::fail;
  std::optional<Slot> status;
};

// One step of CREATE, SET, REMOVE or DELETE.
struct Change {
  enum class Kind {
    create_node,         // The operands are the list of labels, and the properties.
    create_edge,         // The type, the properties, the source and the target.
    set_property,        // The element, the key and the value.
    replace_properties,  // The element and a map.
    merge_properties,
    add_labels,  // The node and a list.
    remove_labels,
    remove,  // A node, an edge or a path.
    detach_and_remove,
  };

  bool creates() const { return kind == Kind::create_node || kind == Kind::create_edge; }
  bool removes() const { return kind == Kind::remove || kind == Kind::detach_and_remove; }
  bool changes_labels() const { return kind == Kind::add_labels || kind == Kind::remove_labels; }

  Kind kind = Kind::create_node;
  std::vector<Expr> operands;
  Slot created = 0;
};

struct Update {
  std::vector<Change> changes;
  bool is_of_merge = false;  // MERGE refuses to create a property that it could never match.
};

// For each row, runs `matching`, and then `on_match` on its rows. If there are none, runs
// `creating`.
struct Merge {
  enum Branch { matching, creating, on_match };
};

struct Call {
  const Procedure* procedure = nullptr;
  std::vector<Expr> arguments;
  std::vector<std::pair<size_t, Slot>> results;  // Each by its position in the signature.
};

struct LoadCsv {
  Assignment url;
  bool has_headers = false;
  char separator = ',';
};

}  // namespace logical

struct LogicalOperator {
  std::variant<logical::Match, logical::Scan, logical::Seek, logical::Ends, logical::Expand,
               logical::Repeat, logical::Reach, logical::SelectPaths, logical::PatternJoin,
               logical::Filter, logical::Project, logical::Unwind, logical::Aggregate,
               logical::Distinct, logical::Sort, logical::Slice, logical::Apply,
               logical::InTransactions, logical::Update, logical::Merge, logical::Call,
               logical::LoadCsv, SchemaChange>
      step;
  std::vector<Pipeline> branches;
  double estimated_rows = 1;
  Slots input;   // The ascending slots that this operator or a later one reads of its input.
  Slots output;  // Those that later ones read of its rows.

  template <typename Step>
  Step* get_if() {
    return std::get_if<Step>(&step);
  }
  template <typename Step>
  const Step* get_if() const {
    return std::get_if<Step>(&step);
  }
  template <typename... Steps>
  bool is() const {
    return (std::holds_alternative<Steps>(step) || ...);
  }
  bool gives(Slot slot) const { return std::ranges::binary_search(output, slot); }
};

// The plan of EXISTS, COUNT or COLLECT. Copies of an expression share it.
struct PlannedSubquery final : Subquery {
  Pipeline pipeline;
  Slot row_number = 0;
  std::optional<Slot> collected;
  std::optional<Slot> weight;  // For COUNT, the number of rows that each row stands for.
};

// A name that a statement reads, for the warning that the graph lacks it.
struct UsedName {
  enum class Kind { label, type, key };

  Kind kind;
  std::string name;

  std::strong_ordering operator<=>(const UsedName&) const = default;
};

struct StatementPlan {
  enum class Mode { run, explain, profile };

  Mode mode = Mode::run;
  Pipeline pipeline;
  std::vector<std::string> column_names;
  Slots columns;
  std::vector<std::string> slot_names;
  std::vector<std::string> parameters;  // By number.
  std::vector<UsedName> used_names;
  bool writes = false;
  bool changes_schema = false;
  bool has_own_transactions = false;

  Slot add_slot(std::string name = "") {
    slot_names.push_back(std::move(name));
    return static_cast<Slot>(slot_names.size() - 1);
  }
};

// Calls `visit` with each expression of the operator itself, without those of its branches.
void for_each_expr(LogicalOperator& op, const std::function<void(Expr&)>& visit);
void for_each_expr(const LogicalOperator& op, const std::function<void(const Expr&)>& visit);
// These two leave out what only the operator's branches read or set.
Slots slots_read(const LogicalOperator& op);
Slots slots_set(const LogicalOperator& op);
Slots slots_set_by_branches(const LogicalOperator& op);
// Returns those of them that later operators read.
Slots given_by_branches(const LogicalOperator& op);
// Calls `visit` with each operator and with those of its branches, but not of subquery expressions.
void for_each_operator(const Pipeline& pipeline,
                       const std::function<void(const LogicalOperator&)>& visit);
// Calls `visit` with each EXISTS, COUNT and COLLECT in the operator's own expressions.
void for_each_subquery(const LogicalOperator& op,
                       const std::function<void(const Expr&, PlannedSubquery&)>& visit);

// These two look into the operator's branches too.
bool writes(const LogicalOperator& op);
bool is_random(const LogicalOperator& op);
// Whether a pipeline gives for many rows at once just what it gives for each in turn, and soon.
bool runs_in_batches(const Pipeline& pipeline);

}  // namespace zipgraph::query
