#include "cluster/query/sharded_paths.h"

#include <algorithm>

#include "base/names.h"
#include "cluster/query/sharded_traversal.h"

namespace zipgraph::cluster {
namespace {

using Nodes = Subgraph::Nodes;
using Result = query::PathQuery::Result;

// A forward search for end nodes exchanges only frontiers. Any other query gathers the
// edges that it meets, and is answered from those.
class ShardedPaths final : public query::PathResults {
 public:
  ShardedPaths(const Shards& shards, const gpu::Context& context, query::PathQuery query,
               KeyChoice keys)
      : shards_(shards),
        context_(context),
        query_(std::move(query)),
        keys_(std::move(keys)),
        restriction_{query_.edge_where, query_.min_time, query_.max_time},
        subgraph_(shards, context, restriction_, query_.weight),
        is_backward_(is_cheaper_backward()),
        traversal_(subgraph_, is_backward_ ? inverse(query_.path) : query_.path) {}

  query::Plan explain() override {
    return query::Plan{"exchange_frontiers"}
        .with("path", to_string(query_.path))
        .with("direction", std::string(is_backward_ ? "backward" : "forward"))
        .with("shards", int64_t{shards_.count()})
        .with("gathers", std::string(keeps_edges() ? "edges" : "nodes"));
  }

  uint64_t count() override { return keeps_edges() ? local().count() : ends().size(); }

  std::vector<Node> next_nodes(uint64_t most) override {
    Ids ids;
    if (keeps_edges()) {
      for (Node& node : local().next_nodes(most)) ids.push_back(std::move(node.id));
    } else {
      for (Ids& all = ends(); ids.size() < most && next_end_ < all.size(); ++next_end_) {
        ids.push_back(std::move(all[next_end_]));
      }
    }
    const auto records = shards_.records(context_, ids, keys_);
    std::vector<Node> nodes;
    for (size_t i = 0; i < ids.size(); ++i) {
      nodes.emplace_back(decode_record(records[i].value())).id = std::move(ids[i]);
    }
    return nodes;
  }

  std::vector<std::pair<std::string, std::string>> next_pairs(uint64_t most) override {
    return local().next_pairs(most);
  }

  std::vector<query::Walk> next_walks(uint64_t most) override {
    std::vector<query::Walk> walks = local().next_walks(most);
    std::map<std::tuple<std::string, std::string, std::string>, std::vector<Edge*>> uses;
    for (query::Walk& walk : walks) {
      for (Edge& edge : walk.edges) uses[{edge.source, edge.type, edge.target}].push_back(&edge);
    }
    std::vector<EdgeKey> keys;
    for (const auto& [key, edges] : uses) keys.push_back(std::make_from_tuple<EdgeKey>(key));
    const std::vector<std::vector<Edge>> stored = shards_.edges(context_, keys);
    auto parallel = stored.begin();
    for (const auto& [key, edges] : uses) {
      for (Edge* edge : edges) *edge = stored_form(*edge, *parallel);
      ++parallel;
    }
    return walks;
  }

 private:
  bool keeps_edges() const { return query_.result != Result::nodes || is_backward_; }

  bool is_cheaper_backward() const {
    if (query_.to.is_everything() || (query_.from.ids && !query_.to.ids)) return false;
    if (query_.from.is_everything()) return true;
    return expected_nodes(shards_, context_, query_.to) <
           expected_nodes(shards_, context_, query_.from) / 2;
  }

  // Returns the nodes at the end that it starts from, and those found at the other.
  std::pair<Nodes, Nodes> explore() {
    const query::Selector& far_end = is_backward_ ? query_.from : query_.to;
    Nodes origins = traversal_.origins(is_backward_ ? query_.to : query_.from);
    ShardedTraversal::Rules rules{keeps_edges(), query_.through};
    // A later level could hold another origin's walk, or a lighter one.
    const bool first_walk_will_do = !keeps_edges() || (origins.size() == 1 && !query_.weight);
    if (far_end.ids && first_walk_will_do) rules.wanted = subgraph_.select(far_end);
    Nodes found = subgraph_.narrow(traversal_.run(origins, rules), far_end);
    return {std::move(origins), std::move(found)};
  }

  Ids& ends() {
    if (!ends_) {
      ends_ = subgraph_.ids_of(explore().second);
      std::ranges::sort(*ends_, [](const std::string& left, const std::string& right) {
        return compare_ids(left, right) < 0;
      });
    }
    return *ends_;
  }

  query::PathResults& local() {
    if (local_) return *local_;
    auto [from, to] = explore();
    if (is_backward_) std::swap(from, to);
    query::PathQuery gathered{.path = query_.path,
                              .from = {subgraph_.ids_of(from)},
                              .to = {subgraph_.ids_of(to)},
                              .result = query_.result,
                              .weight = query_.weight};
    if (!query_.through.is_everything()) gathered.through = {subgraph_.ids_of(traversal_.passed())};
    graph_ = subgraph_.finish();
    local_ = graph_->paths(context_, std::move(gathered), std::nullopt);
    return *local_;
  }

  // A gathered edge has only its weight, if that. Any parallel edge with the same weight can stand
  // for it.
  Edge stored_form(const Edge& gathered, const std::vector<Edge>& parallel) const {
    const auto found = std::ranges::find_if(parallel, [&](const Edge& edge) {
      const auto is_shared = [&](const auto& property) {
        return std::ranges::count(edge.properties, property) != 0;
      };
      return edge.time >= restriction_.min_time && edge.time <= restriction_.max_time &&
             restriction_.where.holds(edge) && std::ranges::all_of(gathered.properties, is_shared);
    });
    if (found == parallel.end()) {
      fail(ErrorCode::internal, "two shards disagree about an edge from {} to {}",
           quote(gathered.source), quote(gathered.target));
    }
    Edge edge = *found;
    std::erase_if(edge.properties, [&](const auto& property) {
      return keys_ && std::ranges::count(*keys_, property.first) == 0;
    });
    return edge;
  }

  const Shards& shards_;
  gpu::Context context_;
  const query::PathQuery query_;
  const KeyChoice keys_;
  const query::EdgeRestriction restriction_;
  Subgraph subgraph_;
  const bool is_backward_;
  ShardedTraversal traversal_;

  std::optional<Ids> ends_;
  size_t next_end_ = 0;
  std::shared_ptr<const query::Graph> graph_;
  std::unique_ptr<query::PathResults> local_;
};

}  // namespace

std::unique_ptr<query::PathResults> sharded_paths(const Shards& shards, const gpu::Context& context,
                                                  query::PathQuery query, KeyChoice keys) {
  return std::make_unique<ShardedPaths>(shards, context, std::move(query), std::move(keys));
}

}  // namespace zipgraph::cluster
