#include "cluster/query/sharded_graph.h"

#include <algorithm>
#include <numeric>

#include "cluster/query/merged_search.h"
#include "cluster/query/sharded_match.h"
#include "cluster/query/sharded_paths.h"

namespace zipgraph::cluster {
namespace {

std::vector<std::string> target_keys(const query::Aggregate& request) {
  std::vector<std::string> keys;
  const auto add = [&](const query::Attribute& attribute) {
    if (attribute.of == query::Attribute::Of::target) keys.push_back(attribute.key);
  };
  std::ranges::for_each(request.group_by, add);
  for (const query::Metric& metric : request.metrics)
    add(metric.attribute.value_or(query::Attribute()));
  return keys;
}

class ShardedGraph final : public query::Graph {
 public:
  ShardedGraph(std::shared_ptr<const Shards> shards, GraphState state)
      : shards_(std::move(shards)), state_(state) {}

  std::optional<uint64_t> position() const override {
    return state_.is_pending ? std::nullopt : std::optional(state_.position);
  }

  std::optional<Node> node(const Context& context, const std::string& id,
                           const KeyChoice& keys) const override {
    return std::move(nodes(context, {&id, 1}, keys)[0]);
  }

  std::vector<std::optional<Node>> nodes(const Context& context, std::span<const std::string> ids,
                                         const KeyChoice& keys) const override {
    const auto records = shards_->records(context, ids, keys);
    std::vector<std::optional<Node>> nodes(ids.size());
    for (size_t i = 0; i < ids.size(); ++i) {
      if (records[i]) nodes[i].emplace(decode_record(*records[i])).id = ids[i];
    }
    return nodes;
  }

  std::optional<uint64_t> degree(const Context& context, const std::string& id,
                                 const EdgeFilter& filter) const override {
    return shards_->ask(context, shards_->owner_of(id), CountEdges{id, filter});
  }

  std::optional<EdgePage> edges(const Context& context, const std::string& id,
                                const EdgeFilter& filter, const EdgePaging& paging,
                                const KeyChoice& keys) const override {
    return shards_->ask(context, shards_->owner_of(id), ListEdges{id, filter, paging, keys});
  }

  query::SearchPage search(const Context& context, const query::Search& request,
                           const std::optional<query::SearchCursor>& from,
                           uint64_t limit) const override {
    return merged_search(*shards_, context, request, from, limit);
  }

  std::unique_ptr<query::SortedResults> sort(const Context& context,
                                             query::Search request) const override {
    return merged_sort(*shards_, context, std::move(request));
  }

  uint64_t count(const Context& context, const query::Subject& subject) const override {
    const std::vector<uint64_t> counts = shards_->ask_all(context, Count{subject});
    return std::accumulate(counts.begin(), counts.end(), uint64_t{0});
  }

  query::Plan explain(const Context& context, const query::Search& request,
                      std::optional<uint64_t> limit) const override {
    return merge_of(shards_->ask(context, 0, ExplainSearch{request, limit}));
  }

  std::unique_ptr<query::PathResults> paths(const Context& context, query::PathQuery query,
                                            KeyChoice keys) const override {
    return sharded_paths(*shards_, context, std::move(query), std::move(keys));
  }

  std::unique_ptr<query::MatchResults> match(
      const Context& context, std::vector<query::Conjunction> alternatives) const override {
    return sharded_match(*shards_, context, std::move(alternatives));
  }

  std::unique_ptr<query::Groups> group(const Context& context,
                                       const query::Aggregate& request) const override {
    std::vector<ShardTask<Tally>> tasks;
    for (uint32_t shard = 0; shard < shards_->count(); ++shard) tasks.push_back({shard, {request}});
    Reservation memory(context.budget);
    if (const std::vector<std::string> keys = target_keys(request); !keys.empty()) {
      // An edge is stored with its source, so only its target's properties may be elsewhere.
      std::vector<Ids> stubs = shards_->ask_all(context, ListStubTargets{request.subject});
      for (auto& [shard, tally] : tasks) {
        const auto records = shards_->records(context, stubs[shard], keys);
        for (size_t i = 0; i < records.size(); ++i) {
          memory.grow(2 *
                      (sizeof tally.stubs[0] + stubs[shard][i].size() + records[i].value().size()));
          tally.stubs.emplace_back(std::move(stubs[shard][i]), *records[i]);
        }
      }
    }
    return std::make_unique<query::Groups>(context, request,
                                           shards_->ask_each(context, std::move(tasks)));
  }

  query::Plan explain(const Context& context, const query::Aggregate& request) const override {
    return merge_of(shards_->ask(context, 0, ExplainAggregate{request}));
  }

  query::Schema schema(const Context& context) const override {
    query::Schema schema;
    for (const query::Schema& part : shards_->ask_all(context, ReadSchema())) schema.add(part);
    return schema;
  }

  bool has_key(const Context& context, const query::KeyQuery& key) const override {
    return std::ranges::count(shards_->ask_all(context, HasKey{key}), 1) != 0;
  }

  query::Summary summary(const Context& context, bool with_storage) const override {
    query::Summary all{.sequence = state_.position, .next_id = state_.next_id};
    for (const query::Summary& part : shards_->ask_all(context, Summarise{with_storage})) {
      all.nodes += part.nodes;
      all.edges += part.edges;
      all.segments += part.segments;
      all.log_store_bytes += part.log_store_bytes;
      all.storage.add(part.storage);
    }
    return all;
  }

 private:
  // Each shard plans for itself. The first one's plan stands for all.
  query::Plan merge_of(query::Plan plan) const {
    return query::Plan{"merge_shards", {}, {std::move(plan)}}.with("shards",
                                                                   int64_t{shards_->count()});
  }

  std::shared_ptr<const Shards> shards_;
  GraphState state_;
};

}  // namespace

std::shared_ptr<const query::Graph> sharded_graph(std::shared_ptr<const Shards> shards,
                                                  GraphState state) {
  return std::make_shared<ShardedGraph>(std::move(shards), state);
}

}  // namespace zipgraph::cluster
