#include "query/filtering/subject_scan.h"

#include <algorithm>

namespace zipgraph::query {

TableScan scan_of(const gpu::Context& context, const SegmentState& state, const Subject& subject,
                  uint64_t first) {
  if (!subject.of_edges) {
    return {context, Table::of_nodes(state), subject.where, {{first, state->nodes().size()}}};
  }
  const layout::EdgeFile file = state->edges();
  std::vector<uint64_t> types;
  for (const std::string& name : subject.types) types.push_back(file.find_type(name));
  std::sort(types.begin(), types.end());
  types.erase(std::unique(types.begin(), types.end()), types.end());
  std::vector<Range> ranges;
  for (const uint64_t type : types) {
    if (type != kNone) ranges.push_back(file.types()[type].edges);
  }
  if (subject.types.empty()) ranges = {{0, file.size()}};
  for (Range& range : ranges) range.begin = std::max(range.begin, first);
  return {context, Table::of_edges(state), subject.where, ranges};
}

Members logged_members(const gpu::Context& context, const Snapshot& snapshot,
                       const Subject& subject) {
  Members members;
  uint64_t seen = 0;
  const auto passes = [&](const std::string& record) {
    if (++seen % 256 == 0) context.budget.check();
    return subject.where.holds_for_record(record);
  };
  if (!subject.of_edges) {
    snapshot.log_store().nodes().for_each([&](const LoggedNode& node) {
      if (passes(node.record)) members.nodes.push_back(&node);
    });
    return members;
  }
  const std::vector<std::string>& types = subject.types;
  snapshot.log_store().edges().for_each([&](const LoggedEdge& edge) {
    const bool has_type =
        types.empty() || std::find(types.begin(), types.end(), edge.type) != types.end();
    if (has_type && passes(edge.record)) members.edges.push_back(&edge);
  });
  return members;
}

void for_each_member(const gpu::Context& context, const Snapshot& snapshot, const Subject& subject,
                     const std::function<void(const Members&)>& visit) {
  constexpr size_t kBatchRows = size_t{1} << 16;
  for (const SegmentState& state : snapshot.segments()) {
    for (TableScan scan = scan_of(context, state, subject); !scan.done();) {
      const std::vector<uint64_t> rows = scan.next();
      for (size_t first = 0; first < rows.size(); first += kBatchRows) {
        context.budget.check();
        const auto batch =
            std::span(rows).subspan(first, std::min(kBatchRows, rows.size() - first));
        visit({&state, {batch.begin(), batch.end()}});
      }
    }
  }
  if (const Members logged = logged_members(context, snapshot, subject); logged.size() != 0) {
    visit(logged);
  }
}

Plan explain_subject(const gpu::Context& context, const Snapshot& snapshot, const Subject& subject,
                     uint64_t wanted, std::optional<uint64_t> candidates) {
  Plan plan{candidates ? "filter_nodes" : subject.of_edges ? "select_edges" : "select_nodes"};
  plan.with("device", std::string(context.device.name()));
  if (!subject.types.empty()) plan.with("types", List(subject.types.begin(), subject.types.end()));
  for (const SegmentState& state : snapshot.segments()) {
    plan.inputs.push_back(scan_of(context, state, subject).explain(wanted, candidates));
  }
  const LogStore& store = snapshot.log_store();
  const uint64_t logged = subject.of_edges ? store.edges().size() : store.nodes().size();
  if (logged != 0) {
    plan.inputs.push_back(Plan{"log_store"}.with("rows", static_cast<int64_t>(logged)));
  }
  return plan;
}

}  // namespace zipgraph::query
