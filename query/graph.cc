#include "query/graph.h"

#include "query/exec/graph/snapshot_access.h"
#include "query/path/workspace.h"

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

class LocalGraph final : public Graph {
 public:
  explicit LocalGraph(std::shared_ptr<const Snapshot> snapshot) : snapshot_(std::move(snapshot)) {}

  const void* identity() const override { return snapshot_.get(); }
  std::shared_ptr<const Snapshot> snapshot() const override { return snapshot_; }
  std::shared_ptr<const Snapshot> sample() const override { return snapshot_; }
  uint64_t sequence() const override { return snapshot_->sequence(); }

  std::unique_ptr<GraphAccess> access(const Context& context, size_t least_batch,
                                      Transaction* writes) const override {
    return std::make_unique<SnapshotAccess>(
        context, snapshot_, writes != nullptr ? &writes->snapshot_for({}) : nullptr, least_batch);
  }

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

  std::shared_ptr<Workspace> workspace(const Context& context) const override {
    return std::make_shared<Workspace>(context, *snapshot_);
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
