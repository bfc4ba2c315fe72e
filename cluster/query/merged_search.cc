#include "cluster/query/merged_search.h"

#include <algorithm>

#include "base/names.h"
#include "gpu/values/value_order.h"
#include "query/filtering/search_items.h"
#include "query/own_field.h"

namespace zipgraph::cluster {
namespace {

using query::SearchCursor;
using query::SearchItem;

// Hashing spreads results evenly, so a shard is asked for little more than its share.
uint64_t share_of(uint64_t wanted, uint32_t shards) {
  return std::min(wanted, wanted / shards + wanted / shards / 4 + 16);
}

// Items of different shards never tie: parallel edges all belong to their source's shard.
bool is_listed_before(const SearchItem& left, const SearchItem& right) {
  if (const Node* node = std::get_if<Node>(&left.element)) {
    return compare_ids(node->id, std::get<Node>(right.element).id) < 0;
  }
  return query::is_listed_before(std::get<Edge>(left.element), std::get<Edge>(right.element));
}

Properties& properties_of(SearchItem& item) {
  return std::visit([](auto& element) -> Properties& { return element.properties; }, item.element);
}

// The items that were last fetched from one shard.
template <typename Item>
struct Run {
  std::vector<Item> items;
  size_t taken = 0;
  bool is_last = false;

  bool is_spent() const { return taken == items.size(); }
  bool needs_more() const { return is_spent() && !is_last; }
};

// Returns the run whose next item comes first, or null. Every run must have been refilled.
template <typename AnyRun, typename Before>
AnyRun* first_of(std::vector<AnyRun>& runs, Before before) {
  AnyRun* first = nullptr;
  for (AnyRun& run : runs) {
    if (run.is_spent()) continue;
    if (first == nullptr || before(run.items[run.taken], first->items[first->taken])) first = &run;
  }
  return first;
}

class PageMerge {
 public:
  PageMerge(const Shards& shards, const gpu::Context& context, const query::Search& request,
            const std::optional<SearchCursor>& from)
      : shards_(shards), context_(context), request_(request), runs_(shards.count()) {
    for (PagedRun& run : runs_) run.next = from;
  }

  query::SearchPage page(uint64_t limit) {
    query::SearchPage page;
    while (true) {
      refill(limit - page.items.size() + 1);
      PagedRun* first = first_of(runs_, is_listed_before);
      if (first == nullptr) return page;
      if (page.items.size() == limit) {
        page.next = cursor_at(*first, page.items.back());
        return page;
      }
      page.items.push_back(std::move(first->items[first->taken++]));
    }
  }

 private:
  struct PagedRun : Run<SearchItem> {
    std::optional<SearchCursor> start;
    std::optional<SearchCursor> next;
  };

  void refill(uint64_t wanted) {
    std::vector<ShardTask<Find>> tasks;
    for (uint32_t shard = 0; shard < runs_.size(); ++shard) {
      if (!runs_[shard].needs_more()) continue;
      // A shard that is asked again has more than its share of the results.
      const uint64_t limit = runs_[shard].items.empty() ? share_of(wanted, runs_.size()) : wanted;
      tasks.push_back({shard, {request_, runs_[shard].next, limit}});
    }
    if (tasks.empty()) return;
    std::vector<query::SearchPage> pages = shards_.ask_each(context_, tasks);
    for (size_t i = 0; i < tasks.size(); ++i) {
      PagedRun& run = runs_[tasks[i].first];
      run = {{std::move(pages[i].items), 0, !pages[i].next}, run.next, pages[i].next};
    }
  }

  // Only the shard that holds parallel edges can place a cursor among them.
  std::optional<SearchCursor> cursor_at(const PagedRun& run, const SearchItem& previous) const {
    const SearchItem& item = run.items[run.taken];
    if (const Node* node = std::get_if<Node>(&item.element)) return SearchCursor{node->id};
    if (is_listed_before(previous, item)) {
      const Edge& edge = std::get<Edge>(item.element);
      return SearchCursor{edge.source, edge.type, edge.target, edge.time};
    }
    if (run.taken == 0) return run.start;
    const query::Search bare{request_.subject, std::vector<std::string>()};
    return shards_.ask(context_, &run - runs_.data(), Find{bare, run.start, run.taken}).next;
  }

  const Shards& shards_;
  const gpu::Context& context_;
  const query::Search& request_;
  std::vector<PagedRun> runs_;
};

// One `order_by` value of an item, which owns its bytes.
struct SortKey {
  SortKey(const SearchItem& item, const std::string& key) {
    const std::optional<Value> value = std::visit(
        [&](const auto& element) { return query::value_at(element, key); }, item.element);
    if (!value) return;
    std::string record;
    put_property(record, {}, *value);
    ByteReader in(record);
    const Field field = read_field(in);
    datum = {field.bits, value_kind(field.kind), true};
    text = field.bytes;
  }

  gpu::ValueView view() const { return {datum, {text.data(), text.size()}}; }

  gpu::Datum datum;
  std::string text;
};

class SortedMerge final : public query::SortedResults {
 public:
  SortedMerge(const Shards& shards, const gpu::Context& context, query::Search request)
      : shards_(shards),
        context_(context),
        request_(std::move(request)),
        runs_(shards.count()),
        memory_(context.budget) {
    KeyChoice& keys = request_.properties;
    for (const query::OrderKey& order : request_.order_by) {
      if (!keys || std::ranges::count(*keys, order.key) != 0) continue;
      keys->push_back(order.key);
      unasked_keys_.push_back(order.key);
    }
  }

  std::vector<SearchItem> take(uint64_t limit) override {
    const auto before = [&](const Keyed& left, const Keyed& right) {
      return comes_before(left, right);
    };
    std::vector<SearchItem> items;
    while (items.size() < limit) {
      refill(limit - items.size());
      SortedRun* first = first_of(runs_, before);
      if (first == nullptr) break;
      SearchItem& item = items.emplace_back(std::move(first->items[first->taken++].item));
      for (const std::string& key : unasked_keys_) properties_of(item).erase(key);
    }
    return items;
  }

 private:
  struct Keyed {
    SearchItem item;
    std::vector<SortKey> keys;
  };
  struct SortedRun : Run<Keyed> {
    uint64_t fetched = 0;
    uint64_t bytes = 0;
  };

  // A shard sorts again for each request, so each request doubles the items fetched from it.
  void refill(uint64_t wanted) {
    constexpr uint64_t kMostBuffered = uint64_t{1} << 17;
    std::vector<ShardTask<FindSorted>> tasks;
    for (uint32_t shard = 0; shard < runs_.size(); ++shard) {
      const SortedRun& run = runs_[shard];
      const uint64_t limit = std::max(share_of(wanted, runs_.size()),
                                      std::min(run.fetched, kMostBuffered / runs_.size()));
      if (run.needs_more()) tasks.push_back({shard, {request_, run.fetched, limit}});
    }
    if (tasks.empty()) return;
    const std::vector<JobResult> outcomes = shards_.try_each(context_, tasks);
    for (size_t i = 0; i < tasks.size(); ++i) {
      load(runs_[tasks[i].first], outcomes[i], tasks[i].second.limit);
    }
  }

  void load(SortedRun& run, const JobResult& outcome, uint64_t limit) {
    auto items = outcome.result<std::vector<SearchItem>>();
    const uint64_t bytes = 2 * outcome.bytes.size() + items.size() * 2 * sizeof(Keyed);
    memory_.resize(memory_.bytes() - run.bytes + bytes);
    run = {{.is_last = items.size() < limit}, run.fetched + items.size(), bytes};
    for (SearchItem& item : items) {
      Keyed& keyed = run.items.emplace_back(Keyed{std::move(item)});
      for (const query::OrderKey& order : request_.order_by) {
        keyed.keys.emplace_back(keyed.item, order.key);
      }
    }
  }

  bool comes_before(const Keyed& left, const Keyed& right) const {
    for (size_t k = 0; k < left.keys.size(); ++k) {
      const int order = gpu::compare_values<gpu::kSortOrder>(
          left.keys[k].view(), right.keys[k].view(), request_.order_by[k].descending);
      if (order != 0) return order < 0;
    }
    return is_listed_before(left.item, right.item);
  }

  const Shards& shards_;
  gpu::Context context_;
  query::Search request_;
  std::vector<std::string> unasked_keys_;  // Fetched only to sort by.
  std::vector<SortedRun> runs_;
  Reservation memory_;
};

}  // namespace

query::SearchPage merged_search(const Shards& shards, const gpu::Context& context,
                                const query::Search& request,
                                const std::optional<SearchCursor>& from, uint64_t limit) {
  return PageMerge(shards, context, request, from).page(limit);
}

std::unique_ptr<query::SortedResults> merged_sort(const Shards& shards, const gpu::Context& context,
                                                  query::Search request) {
  return std::make_unique<SortedMerge>(shards, context, std::move(request));
}

}  // namespace zipgraph::cluster
