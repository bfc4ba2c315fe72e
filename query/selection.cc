#include "query/selection.h"

#include <algorithm>
#include <cmath>

#include "base/hash_table.h"
#include "base/sort_unique.h"
#include "gpu/runtime/dispatch.h"
#include "query/filtering/subject_scan.h"

namespace zipgraph::query {
namespace {

std::vector<NodeNumber> numbers_of(const gpu::Context& context, const Snapshot& snapshot,
                                   const std::vector<std::string>& ids) {
  std::vector<NodeNumber> numbers = snapshot.find(context, ids);
  std::erase(numbers, kNone);
  sort_unique(numbers);
  return numbers;
}

void sort_numbers(std::vector<uint64_t>& numbers) {
  if (!std::is_sorted(numbers.begin(), numbers.end())) std::sort(numbers.begin(), numbers.end());
}

std::vector<NodeNumber> check_each(const gpu::Context& context, const Snapshot& snapshot,
                                   const Condition& condition, std::vector<NodeNumber> candidates) {
  if (condition.is_always_true()) return candidates;
  const Reservation memory(context.budget, 2 * candidates.size() * sizeof(NodeNumber));
  const std::span<const SegmentState> segments = snapshot.segments();
  std::vector<std::vector<uint64_t>> rows(segments.size());
  std::vector<NodeNumber> kept;
  for (const NodeNumber number : candidates) {
    const NodePlace place = snapshot.locate(number).value();
    if (place.logged == nullptr) {
      rows[place.segment - segments.data()].push_back(place.row);
    } else if (context.budget.check(); condition.holds_for_logged(*place.logged)) {
      kept.push_back(number);
    }
  }
  for (size_t i = 0; i < segments.size(); ++i) {
    sort_numbers(rows[i]);
    filter_rows(context, Table::of_nodes(segments[i]), condition, rows[i]);
    for (const uint64_t row : rows[i]) kept.push_back(segments[i]->numbers().number_of(row));
  }
  sort_numbers(kept);
  return kept;
}

}  // namespace

std::vector<NodeNumber> select_nodes(const gpu::Context& context, const Snapshot& snapshot,
                                     const Selector& selector) {
  if (selector.ids) {
    return check_each(context, snapshot, selector.condition,
                      numbers_of(context, snapshot, *selector.ids));
  }
  return gpu::pipeline(context, "filter", [&](const gpu::Context& on) {
    std::vector<NodeNumber> numbers;
    Reservation memory(on.budget);
    for_each_member(on, snapshot, {.where = selector.condition}, [&](const Members& members) {
      memory.grow(members.size() * sizeof(NodeNumber));
      const gpu::ListView rows = members.rows.on_host();
      for (uint64_t i = 0; i < rows.size; ++i) {
        numbers.push_back((*members.segment)->numbers().number_of(rows[i]));
      }
      for (const LoggedNode* node : members.nodes) numbers.push_back(node->number);
    });
    sort_numbers(numbers);
    return numbers;
  });
}

std::vector<NodeNumber> filter_nodes(const gpu::Context& context, const Snapshot& snapshot,
                                     const Selector& selector, std::vector<NodeNumber> candidates) {
  if (selector.ids) {
    const std::vector<NodeNumber> given = numbers_of(context, snapshot, *selector.ids);
    std::erase_if(candidates, [&](NodeNumber number) {
      return !std::binary_search(given.begin(), given.end(), number);
    });
  }
  return check_each(context, snapshot, selector.condition, std::move(candidates));
}

uint64_t estimate_nodes(const gpu::Context& context, const Snapshot& snapshot,
                        const Selector& selector) {
  if (selector.ids) return selector.ids->size();
  const Subject subject{.where = selector.condition};
  double rows = 0;
  for (const SegmentState& state : snapshot.segments()) {
    rows += scan_of(context, state, subject).estimate();
  }
  const PatriciaTrie<LoggedNode>& logged = snapshot.log_store().nodes();
  const uint64_t samples = std::min<uint64_t>(logged.size(), 64);
  for (uint64_t i = 0; i < samples; ++i) {
    // A fixed stride would meet only one kind of node where kinds alternate.
    const uint64_t jitter = (hash_word(i) >> 32) % (logged.size() / samples);
    if (!subject.where.holds_for_logged(logged.at(i * logged.size() / samples + jitter))) continue;
    rows += static_cast<double>(logged.size()) / samples;
  }
  return std::llround(std::ceil(rows));
}

Plan explain_nodes(const gpu::Context& context, const Snapshot& snapshot, const Selector& selector,
                   std::optional<uint64_t> candidates) {
  const Subject subject{.where = selector.condition};
  if (!selector.ids) return explain_subject(context, snapshot, subject, kNone, candidates);
  Plan plan = Plan{"look_up_ids"}.with("ids", static_cast<int64_t>(selector.ids->size()));
  if (subject.where.is_always_true()) return plan;
  Plan filter = explain_subject(context, snapshot, subject, kNone, selector.ids->size());
  filter.inputs.insert(filter.inputs.begin(), std::move(plan));
  return filter;
}

std::vector<uint64_t> select_edges(const gpu::Context& context, const SegmentState& segment,
                                   const Condition& condition, Range edges) {
  return TableScan(context, Table::of_edges(segment), condition, {edges}).take();
}

std::vector<uint64_t> filter_edges(const gpu::Context& context, const SegmentState& segment,
                                   const Condition& condition, std::vector<uint64_t> candidates) {
  filter_rows(context, Table::of_edges(segment), condition, candidates);
  return candidates;
}

}  // namespace zipgraph::query
