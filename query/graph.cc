#include "query/graph.h"

namespace zipgraph::query {
namespace {

class LocalSorted final : public SortedResults {
 public:
  LocalSorted(const gpu::Context& context, const Snapshot& snapshot, Search request)
      : search_(context, snapshot, std::move(request)) {}

  std::vector<SearchItem> take(uint64_t limit) override { return search_.take(limit); }

 private:
  SortedSearch search_;
};

class LocalPaths final : public PathResults {
 public:
  LocalPaths(const gpu::Context& context, const Snapshot& snapshot, PathQuery query, KeyChoice keys)
      : context_(context),
        snapshot_(snapshot),
        keys_(std::move(keys)),
        search_(context, snapshot, std::move(query)) {}

  Plan explain() override { return search_.explain(); }
  uint64_t count() override { return search_.count(); }

  std::vector<Node> next_nodes(uint64_t most) override {
    return read_nodes(context_, snapshot_, search_.next_nodes(most), keys_);
  }

  std::vector<std::pair<std::string, std::string>> next_pairs(uint64_t most) override {
    std::vector<std::pair<std::string, std::string>> pairs;
    NodeNumber last = kNone;
    for (const auto& [start, end] : search_.next_pairs(most)) {
      const bool repeats = std::exchange(last, start) == start;
      pairs.emplace_back(repeats ? pairs.back().first : snapshot_.id_of(start),
                         snapshot_.id_of(end));
    }
    return pairs;
  }

  std::vector<Walk> next_walks(uint64_t most) override { return search_.next_walks(most, keys_); }

 private:
  gpu::Context context_;
  const Snapshot& snapshot_;
  KeyChoice keys_;
  PathSearch search_;
};

class LocalMatches final : public MatchResults {
 public:
  LocalMatches(const gpu::Context& context, const Snapshot& snapshot,
               std::vector<Conjunction> alternatives)
      : search_(context, snapshot, std::move(alternatives)) {}

  const std::vector<MatchColumn>& columns() const override { return search_.columns(); }
  Plan explain(bool for_counting) override { return search_.explain(for_counting); }
  uint64_t count() override { return search_.count(); }
  std::vector<MatchRow> next_rows(uint64_t most) override { return search_.next_rows(most); }

 private:
  MatchSearch search_;
};

class LocalGraph final : public Graph {
 public:
  explicit LocalGraph(std::shared_ptr<const Snapshot> snapshot) : snapshot_(std::move(snapshot)) {}

  const void* identity() const override { return snapshot_.get(); }
  std::shared_ptr<const Snapshot> snapshot() const override { return snapshot_; }

  std::optional<Node> node(const Context& context, const std::string& id,
                           const KeyChoice& keys) const override {
    return read_node(context, *snapshot_, id, keys);
  }

  std::vector<std::optional<Node>> nodes(const Context& context, std::span<const std::string> ids,
                                         const KeyChoice& keys) const override {
    const std::vector<NodeNumber> numbers = snapshot_->find(context, ids);
    std::vector<NodeNumber> live = numbers;
    std::erase(live, kNone);
    std::vector<Node> found = read_nodes(context, *snapshot_, live, keys);
    std::vector<std::optional<Node>> nodes(ids.size());
    for (size_t i = 0, next = 0; i < ids.size(); ++i) {
      if (numbers[i] != kNone) nodes[i] = std::move(found[next++]);
    }
    return nodes;
  }

  std::optional<uint64_t> degree(const Context& /*context*/, const std::string& id,
                                 const EdgeFilter& filter) const override {
    const std::optional<NodePlace> place = snapshot_->locate(id);
    if (!place) return std::nullopt;
    return count_edges(*snapshot_, place->number, filter);
  }

  std::optional<EdgePage> edges(const Context& context, const std::string& id,
                                const EdgeFilter& filter, const EdgePaging& paging,
                                const KeyChoice& keys) const override {
    const std::optional<NodePlace> place = snapshot_->locate(id);
    if (!place) return std::nullopt;
    return list_edges(context, *snapshot_, place->number, filter, paging, keys);
  }

  SearchPage search(const Context& context, const Search& request,
                    const std::optional<SearchCursor>& from, uint64_t limit) const override {
    return query::search(context, *snapshot_, request, from, limit);
  }
  std::unique_ptr<SortedResults> sort(const Context& context, Search request) const override {
    return std::make_unique<LocalSorted>(context, *snapshot_, std::move(request));
  }
  uint64_t count(const Context& context, const Subject& subject) const override {
    return query::count(context, *snapshot_, subject);
  }
  Plan explain(const Context& context, const Search& request,
               std::optional<uint64_t> limit) const override {
    return query::explain(context, *snapshot_, request, limit);
  }

  std::unique_ptr<PathResults> paths(const Context& context, PathQuery query,
                                     KeyChoice keys) const override {
    return std::make_unique<LocalPaths>(context, *snapshot_, std::move(query), std::move(keys));
  }
  std::unique_ptr<MatchResults> match(const Context& context,
                                      std::vector<Conjunction> alternatives) const override {
    return std::make_unique<LocalMatches>(context, *snapshot_, std::move(alternatives));
  }

  std::unique_ptr<Groups> group(const Context& context, const Aggregate& request) const override {
    return std::make_unique<Groups>(context, *snapshot_, request);
  }
  Plan explain(const Context& context, const Aggregate& request) const override {
    return query::explain(context, *snapshot_, request);
  }

  Schema schema(const Context& context) const override { return read_schema(context, *snapshot_); }

  bool has_key(const Context& context, const KeyQuery& key) const override {
    return query::has_key(context, *snapshot_, key);
  }

  Summary summary(const Context& /*context*/, bool with_storage) const override {
    return {snapshot_->node_count(),
            snapshot_->edge_count(),
            snapshot_->segments().size(),
            snapshot_->unflushed_bytes(),
            snapshot_->sequence(),
            snapshot_->next_id(),
            with_storage ? report_storage(*snapshot_) : StorageReport()};
  }

 private:
  std::shared_ptr<const Snapshot> snapshot_;
};

}  // namespace

std::shared_ptr<const Graph> graph_of(std::shared_ptr<const Snapshot> snapshot) {
  return std::make_shared<LocalGraph>(std::move(snapshot));
}

}  // namespace zipgraph::query
