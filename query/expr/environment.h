#pragma once

#include <string>

#include "query/expr/expression.h"
#include "query/expr/list_searcher.h"
#include "query/expr/pattern_matcher.h"

namespace zipgraph::query {

// The graph, as expressions read it. Whatever is deleted keeps its ids, its type and its ends, but
// a read of its labels or properties throws.
class GraphReader {
 public:
  virtual ~GraphReader() = default;

  // These two give null for each value that is not a node or an edge. A property may be implied.
  virtual ValueVector property(std::span<const RuntimeValue> elements, const std::string& key) = 0;
  virtual ValueVector has_label(std::span<const RuntimeValue> elements,
                                const std::string& label) = 0;

  virtual std::vector<std::string> labels(NodeNumber node) = 0;
  // Returns the stored and implied properties of a node or an edge.
  virtual Properties properties(const RuntimeValue& element) = 0;
  virtual std::string id_of(NodeNumber node) = 0;
  virtual EdgeId id_of(EdgeRef edge) = 0;
  virtual std::string_view type_of(EdgeRef edge) = 0;
  // Returns the source and the target.
  virtual std::pair<NodeNumber, NodeNumber> ends_of(EdgeRef edge) = 0;
};

// All that an expression needs besides its row.
class Environment {
 public:
  explicit Environment(const gpu::Context& given) : context(given) {}
  virtual ~Environment() = default;

  virtual GraphReader& graph() = 0;
  // Evaluates an expression of the kind `exists`, `count` or `collect`.
  virtual ValueVector run_subquery(const Expr& expr, const Chunk& rows) = 0;

  Budget& budget() const { return context.budget; }
  // Throws resource_limit unless a value of this size may be made now.
  void require_bytes(uint64_t bytes) const;

  const gpu::Context context;
  RuntimeList parameters;  // By number.
  // In nanoseconds since 1970.
  int64_t statement_time = 0;
  int64_t transaction_time = 0;
  PatternMatcher patterns;
  ListSearcher lists;
};

}  // namespace zipgraph::query
