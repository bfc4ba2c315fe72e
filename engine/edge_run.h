#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "engine/edge_filter.h"
#include "engine/record_reader.h"

namespace zipgraph {

// The edges of one node, type and side in one segment or the LogStore, within a filter's time
// window, by (time descending, neighbour's id, ordinal). Some may be dead.
class EdgeRun {
 public:
  EdgeRun(std::string_view type_name, layout::Side node_side) : type(type_name), side(node_side) {}
  virtual ~EdgeRun() = default;

  virtual uint64_t size() const = 0;
  virtual uint64_t count_live(Range indexes) const = 0;
  virtual int64_t time(uint64_t index) const = 0;
  virtual std::string neighbor(uint64_t index) const = 0;
  virtual EdgePlace place(uint64_t index) const = 0;
  // Returns a place that serves only to read the edge's properties, and may be quicker to find.
  virtual EdgePlace place_of_properties(uint64_t index) const { return place(index); }

  // Returns the first live index at or after `from` once `skipped` live ones are passed, or size()
  // if there is none.
  uint64_t next_live(uint64_t from, uint64_t skipped = 0) const;

  const std::string_view type;
  const layout::Side side;
};

using EdgeRuns = std::vector<std::unique_ptr<EdgeRun>>;

// Appends the runs that are not empty, older stores first. With a `neighbor` other than kNone,
// they hold only the edges to it. The filter's own direction and neighbours are not used.
void find_edge_runs(const Snapshot& snapshot, NodeNumber node, layout::Side side,
                    NodeNumber neighbor, const EdgeFilter& filter, EdgeRuns& runs);

}  // namespace zipgraph
