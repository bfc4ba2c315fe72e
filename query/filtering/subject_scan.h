#pragma once

#include <functional>
#include <span>

#include "query/filtering/table_scan.h"
#include "query/search.h"

namespace zipgraph::query {

// Returns a scan of one segment's part of a subject, from row or edge number `first` on.
TableScan scan_of(const gpu::Context& context, const SegmentState& state, const Subject& subject,
                  uint64_t first = 0);

// Some of a subject's members: ascending rows of one segment, or entries of the LogStore.
struct Members {
  const SegmentState* segment = nullptr;
  gpu::NumberList rows;
  std::vector<const LoggedNode*> nodes;
  std::vector<const LoggedEdge*> edges;

  size_t size() const { return rows.size() + nodes.size() + edges.size(); }
};

Members logged_members(const gpu::Context& context, const Snapshot& snapshot,
                       const Subject& subject);

// Visits every member once, in batches of bounded size that are not empty. Their rows stay on their
// device, so this is for use within gpu::pipeline().
void for_each_member(const gpu::Context& context, const Snapshot& snapshot, const Subject& subject,
                     const std::function<void(const Members&)>& visit);

// Returns the plan for finding `wanted` members, or for checking that many `candidates`.
Plan explain_subject(const gpu::Context& context, const Snapshot& snapshot, const Subject& subject,
                     uint64_t wanted = kNone, std::optional<uint64_t> candidates = std::nullopt);

}  // namespace zipgraph::query
