#include "query/filtering/subject_scan.h"

#include <algorithm>

#include "base/sort_unique.h"
#include "query/filtering/equality_seek.h"

namespace zipgraph::query {
namespace {

// Returns how many rows from `row` on can have their values decoded at once, within the query's
// memory.
size_t batch_rows(const Budget& budget, const layout::PropertyTable& table, uint64_t row) {
  constexpr uint64_t kMostRows = uint64_t{1} << 16;
  const uint64_t index = table.group_of(row);
  if (index == kNone) return kMostRows;
  const layout::GroupReader group = table.group(index);
  uint64_t widest = 1;
  for (uint64_t i = 0; i < group->columns.size; ++i) {
    widest = std::max(widest, group->raw_bytes[i] / group->columns[i].count);
  }
  return std::clamp<uint64_t>(budget.memory_bytes() / 16 / widest, 1, kMostRows);
}

// Returns the ranges of a segment's rows that have the subject's types.
std::vector<Range> ranges_of(const SegmentState& state, const Subject& subject) {
  const layout::EdgeFile file = state->edges();
  if (!subject.of_edges) return {{0, state->nodes().size()}};
  if (subject.types.empty()) return {{0, file.size()}};
  std::vector<uint64_t> types;
  for (const std::string& name : subject.types) types.push_back(file.find_type(name));
  sort_unique(types);
  std::vector<Range> ranges;
  for (const uint64_t type : types) {
    if (type != kNone) ranges.push_back(file.types()[type].edges);
  }
  return ranges;
}

TableScan scan_among(const gpu::Context& context, const SegmentState& state, const Subject& subject,
                     const std::optional<std::vector<uint64_t>>& candidates, uint64_t first = 0) {
  std::vector<Range> ranges = ranges_of(state, subject);
  if (candidates) {
    for (const Range range : std::exchange(ranges, {})) {
      for (auto row = std::ranges::lower_bound(*candidates, range.begin);
           row != candidates->end() && *row < range.end; ++row) {
        ranges.push_back({*row, *row + 1});
      }
    }
  }
  for (Range& range : ranges) range.begin = std::max(range.begin, first);
  return {context, subject.of_edges ? Table::of_edges(state) : Table::of_nodes(state),
          subject.where, ranges};
}

}  // namespace

TableScan scan_of(const gpu::Context& context, const SegmentState& state, const Subject& subject,
                  uint64_t first) {
  return scan_among(context, state, subject, seek_rows(context.budget, state, subject), first);
}

Members logged_members(const gpu::Context& context, const Snapshot& snapshot,
                       const Subject& subject) {
  Members members;
  uint64_t unchecked_bytes = 0;
  const auto passes = [&](const auto& logged) {
    unchecked_bytes += logged.record.size() + 16;
    if (unchecked_bytes > 4096) {
      context.budget.check();
      unchecked_bytes = 0;
    }
    return subject.where.holds_for_logged(logged);
  };
  const LogStore& store = snapshot.log_store();
  const auto for_each_of = [](const auto& candidates, const auto& all, const auto& visit) {
    if (!candidates) return all.for_each(visit);
    for (const auto* candidate : *candidates) visit(*candidate);
  };
  if (!subject.of_edges) {
    for_each_of(seek_logged_nodes(context.budget, store, subject.where), store.nodes(),
                [&](const LoggedNode& node) {
                  if (passes(node)) members.nodes.push_back(&node);
                });
    return members;
  }
  const std::vector<std::string>& types = subject.types;
  for_each_of(seek_logged_edges(context.budget, store, subject.where), store.edges(),
              [&](const LoggedEdge& edge) {
                const bool has_type = types.empty() || std::find(types.begin(), types.end(),
                                                                 edge.type) != types.end();
                if (has_type && passes(edge)) members.edges.push_back(&edge);
              });
  return members;
}

void for_each_member(const gpu::Context& context, const Snapshot& snapshot, const Subject& subject,
                     const std::function<void(const Members&)>& visit) {
  for (const SegmentState& state : snapshot.segments()) {
    const Table table = subject.of_edges ? Table::of_edges(state) : Table::of_nodes(state);
    for (TableScan scan = scan_of(context, state, subject); !scan.done();) {
      for (gpu::NumberList rest = scan.next(); !rest.empty();) {
        context.budget.check();
        const uint64_t first = gpu::first_from(context, rest, 0).number;
        const uint64_t size =
            std::min(batch_rows(context.budget, table.properties, first), rest.size());
        visit({&state, rest.slice({0, size})});
        rest = rest.slice({size, rest.size()});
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
    const auto sought = candidates ? std::nullopt : seek_rows(context.budget, state, subject);
    plan.inputs.push_back(scan_among(context, state, subject, sought).explain(wanted, candidates));
    if (sought) plan.inputs.back().with("layer", std::string("values"));
  }
  const LogStore& store = snapshot.log_store();
  const uint64_t logged = subject.of_edges ? store.edges().size() : store.nodes().size();
  if (logged != 0) {
    plan.inputs.push_back(Plan{"log_store"}.with("rows", static_cast<int64_t>(logged)));
  }
  return plan;
}

}  // namespace zipgraph::query
