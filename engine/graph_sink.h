#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "base/string_column.h"

// The interface through which graphs enter the engine in bulk. Whoever fills a batch must have
// checked its names and values (base/names.h, base/value.h).
namespace zipgraph {

struct NodeBatch {
  StringColumn ids;
  StringColumn records;  // See base/record.h.

  size_t size() const { return ids.size(); }
};

struct EdgeBatch {
  StringColumn sources;
  StringColumn targets;
  std::vector<std::string> type_names;
  std::vector<uint32_t> types;  // Positions in type_names.
  std::vector<int64_t> times;
  StringColumn records;  // Empty if no edge has a property, else one for each edge.

  size_t size() const { return sources.size(); }
};

enum class OnDuplicate { refuse, merge };  // Merging unites labels; the later property wins.
enum class OnMissingNode { refuse, create };

// Receives a graph in batches, from one thread at a time.
class GraphSink {
 public:
  virtual ~GraphSink() = default;

  // Returns the rows whose id was already given as a node, whether refused or merged. A node that
  // only edges have created is no duplicate.
  virtual std::vector<size_t> add_nodes(const NodeBatch& batch, OnDuplicate policy) = 0;

  struct MissingNode {
    size_t row;
    bool is_target;
  };
  // Returns the endpoints that were not nodes yet, in row order: with `refuse` the first of each
  // row that was left out, and with `create` each node that was created.
  virtual std::vector<MissingNode> add_edges(const EdgeBatch& batch, OnMissingNode policy) = 0;
};

}  // namespace zipgraph
