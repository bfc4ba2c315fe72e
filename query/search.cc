#include "query/search.h"

#include <algorithm>
#include <numeric>
#include <tuple>

#include "engine/parallel_edges.h"
#include "query/filtering/equality_seek.h"
#include "query/filtering/search_items.h"
#include "query/filtering/subject_scan.h"

// Each segment and the LogStore offer their first matches from the cursor on, one more than a page;
// the page is the first of all those.
namespace zipgraph::query {
namespace {

uint64_t one_more_than(uint64_t limit) { return limit == kNone ? limit : limit + 1; }

void add_logged_nodes(const gpu::Context& context, const LogStore& store, const Condition& where,
                      std::string_view first_id, uint64_t wanted,
                      std::vector<NodeNumber>& numbers) {
  constexpr uint64_t kRun = 256;
  if (const auto candidates = seek_logged_nodes(context.budget, store, where)) {
    for (const LoggedNode* node : *candidates) {
      context.budget.check();
      if (compare_ids(node->id, first_id) < 0 || !where.holds_for_logged(*node)) continue;
      numbers.push_back(node->number);
      if (--wanted == 0) break;
    }
    return;
  }
  const PatriciaTrie<LoggedNode>& nodes = store.nodes();
  uint64_t rank = partition_point(
      {0, nodes.size()}, [&](uint64_t i) { return compare_ids(nodes.at(i).id, first_id) < 0; });
  for (uint64_t found = 0; rank < nodes.size() && found < wanted; rank += kRun) {
    context.budget.check();
    nodes.for_each({rank, std::min(rank + kRun, nodes.size())}, [&](const LoggedNode& node) {
      if (found == wanted) return;
      if (node.record.size() > kRun) context.budget.check();
      if (!where.holds_for_logged(node)) return;
      numbers.push_back(node.number);
      ++found;
    });
  }
}

SearchPage search_nodes(const gpu::Context& context, const Snapshot& snapshot,
                        const Search& request, std::string_view first_id, uint64_t limit) {
  std::vector<NodeNumber> numbers;
  for (const SegmentState& state : snapshot.segments()) {
    const uint64_t first =
        first_id.empty() ? 0 : state->nodes().equal_range(split_id(first_id)).begin;
    for (const uint64_t row :
         scan_of(context, state, request.subject, first).take(one_more_than(limit))) {
      numbers.push_back(state->numbers().number_of(row));
    }
  }
  add_logged_nodes(context, snapshot.log_store(), request.subject.where, first_id,
                   one_more_than(limit), numbers);
  snapshot.sort_by_id(numbers);
  SearchPage page;
  if (numbers.size() > limit) {
    page.next = SearchCursor{snapshot.id_of(numbers[limit])};
    numbers.resize(limit);
  }
  page.items = read_items(context, snapshot, request, numbers);
  return page;
}

// Returns the number of a segment's first edge that is not listed before `keys`.
uint64_t first_edge_from(const SegmentState& state, const Edge& keys) {
  const layout::EdgeFile file = state->edges();
  const Range type = file.type_names().equal_range(keys.type);
  if (type.empty()) {
    return type.begin == file.types().size ? file.size() : file.types()[type.begin].edges.begin;
  }
  const Range source = state->nodes().equal_range(split_id(keys.source));
  const uint64_t target = state->nodes().equal_range(split_id(keys.target)).begin;
  return partition_point(file.types()[type.begin].edges, [&](uint64_t edge) {
    const layout::EdgeRecord record = file.record_holding(edge);
    if (!source.contains(record.node)) return record.node < source.begin;
    const uint64_t position = edge - record.first_edge;
    const int64_t time = file.time_at(record, position);
    return time != keys.time ? time > keys.time : record.part->neighbors[position] < target;
  });
}

SearchPage search_edges(const gpu::Context& context, const Snapshot& snapshot,
                        const Search& request, const SearchCursor& from, uint64_t limit) {
  const Edge start{from.id, from.type, from.target, from.time};
  std::vector<EdgePlace> passed;
  if (from.copies != 0) {
    const std::vector<ParallelEdge> tied = find_tied_edges(snapshot, start);
    const uint64_t count = from.ordinal != 0 ? count_before(tied, from.ordinal) : from.copies;
    for (size_t i = 0; i < count && i < tied.size(); ++i) passed.push_back(tied[i].place);
    std::ranges::sort(passed);
  }
  const uint64_t wanted = one_more_than(std::min(limit, kNone - passed.size()) + passed.size());
  std::vector<EdgePlace> places;
  for (const SegmentState& state : snapshot.segments()) {
    for (const uint64_t edge :
         scan_of(context, state, request.subject, first_edge_from(state, start)).take(wanted)) {
      places.push_back({&state, edge});
    }
  }
  for (const LoggedEdge* edge : logged_members(context, snapshot, request.subject).edges) {
    places.push_back({.logged = edge});
  }
  const Reservation memory(context.budget, places.size() * sizeof(Edge));
  const std::vector<Edge> keys = read_edges(context, places, std::vector<std::string>());
  std::vector<size_t> order(places.size());
  std::iota(order.begin(), order.end(), 0);
  std::erase_if(order, [&](size_t i) { return is_listed_before(keys[i], start); });
  std::stable_sort(order.begin(), order.end(), [&](size_t left, size_t right) {
    return is_listed_before(keys[left], keys[right]);
  });

  size_t at = 0;
  while (at < order.size() && std::ranges::binary_search(passed, places[order[at]])) ++at;
  std::vector<EdgePlace> listed;
  for (; at < order.size() && listed.size() < limit; ++at) listed.push_back(places[order[at]]);
  SearchPage page{read_items(context, request, listed)};
  if (at == order.size()) return page;
  const Edge& next = keys[order[at]];
  page.next = SearchCursor{next.source, next.type, next.target, next.time};
  const std::vector<ParallelEdge> tied = find_tied_edges(snapshot, next);
  const auto own = std::ranges::find(tied, places[order[at]], &ParallelEdge::place);
  page.next->copies = own - tied.begin();
  if (own != tied.begin()) page.next->ordinal = own->ordinal;
  return page;
}

}  // namespace

SearchPage search(const gpu::Context& context, const Snapshot& snapshot, const Search& request,
                  const std::optional<SearchCursor>& from, uint64_t limit) {
  const SearchCursor start = from.value_or(SearchCursor());
  if (request.subject.of_edges) return search_edges(context, snapshot, request, start, limit);
  return search_nodes(context, snapshot, request, start.id, limit);
}

uint64_t count(const gpu::Context& context, const Snapshot& snapshot, const Subject& subject) {
  uint64_t count = logged_members(context, snapshot, subject).size();
  for (const SegmentState& state : snapshot.segments()) {
    count += scan_of(context, state, subject).count();
  }
  return count;
}

Plan explain(const gpu::Context& context, const Snapshot& snapshot, const Search& request,
             std::optional<uint64_t> limit) {
  const bool is_sorted = !request.order_by.empty();
  Plan plan{is_sorted ? "top_k" : limit ? "limit" : "count"};
  if (limit) plan.with("limit", static_cast<int64_t>(*limit));
  List order;
  for (const OrderKey& key : request.order_by) {
    order.emplace_back(std::string(plain_name(key.key)) + (key.descending ? " desc" : " asc"));
  }
  if (is_sorted) plan.with("order_by", std::move(order));
  plan.inputs.push_back(
      explain_subject(context, snapshot, request.subject, limit && !is_sorted ? *limit : kNone));
  return plan;
}

}  // namespace zipgraph::query
