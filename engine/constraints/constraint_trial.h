#pragma once

#include "engine/building/string_table.h"
#include "engine/constraints/constrained_element.h"
#include "engine/snapshot.h"

namespace zipgraph {

// Tells whether a load would break a constraint, before it has written anything. A load is too
// large for one transaction, so this keeps the values that it has seen in scratch space.
class ConstraintTrial {
 public:
  ConstraintTrial(const gpu::Context& context, ScratchSpace& space);

  // Each throws as check_batch() would, if the element were written to `graph` after all those
  // before it. Of a node that is given more than once, only the first is checked.
  void add(const Snapshot& graph, const Node& node);
  void add(const Snapshot& graph, const Edge& edge);

 private:
  void check(const Snapshot& graph, ConstrainedElement element);
  void require_none_stored(const Snapshot& graph, const Constraint& constraint,
                           ConstrainedElement element, const Properties& values) const;
  void require_none_seen(const Constraint& constraint, ConstrainedElement element,
                         const Properties& values);

  gpu::Context context_;
  StringTable node_ids_;
  // For each number of `hashes_`, `starts_` has the offset in `seen_` of the first element with
  // that hash: its description, and then its values as a record.
  StringTable hashes_;
  ScratchVector<uint64_t> starts_;
  ScratchVector<char> seen_;
};

}  // namespace zipgraph
