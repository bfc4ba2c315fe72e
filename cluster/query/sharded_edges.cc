// Follows one step's edges for a ShardedWorkspace, on the shard of the node that they leave.

#include <cmath>
#include <deque>
#include <numeric>

#include "cluster/query/sharded_workspace.h"

namespace zipgraph::cluster {
namespace {

using query::HopDetail;
using query::NodeList;
using query::NodeSpan;
using VisitHops = std::function<void(const query::Hops&)>;

// Scales one shard's counts up. A shard has the edges at both ends of which it owns a node, and a
// node is there if the shard owns it or one of its neighbours.
query::EdgeCounts of_all_shards(const query::EdgeCounts& sample, double shards) {
  constexpr int kIterations = 8;
  const double absent = 1 - 1 / shards;
  const double edges = sample.edges / (1 - absent * absent);
  const auto nodes_from = [&](double sampled) {
    double nodes = sampled;
    for (int i = 0; i < kIterations && nodes != 0; ++i)
      nodes = sampled / (1 - std::pow(absent, 1 + edges / nodes));
    return static_cast<uint64_t>(nodes);
  };
  return {static_cast<uint64_t>(edges), nodes_from(sample.origins), nodes_from(sample.ends)};
}

// The edges of some origins, as compressed sparse rows.
struct EdgeLists {
  explicit EdgeLists(query::Workspace& workspace) : neighbors(&workspace), edges(&workspace) {}

  void visit_row(uint64_t origin, Range row, const VisitHops& visit) const {
    if (edges.empty() && !row.empty())
      return visit({origin, NodeSpan(neighbors).subspan(row.begin, row.size())});
    for (uint64_t i = row.begin; i < row.end; ++i)
      visit({origin, {&neighbors[i], 1}, {nullptr, edges[i]}});
  }

  NodeList neighbors;
  query::Vector<uint64_t> edges;  // Is empty for HopDetail::neighbors.
};

// A search from many origins passes the same nodes again and again, so their edges are kept,
// until those of all steps amount to a few waves.
class ShardedEdges final : public query::RemoteEdges {
 public:
  ShardedEdges(ShardedWorkspace& workspace, query::Step step,
               const query::EdgeRestriction& restriction, std::optional<std::string> weight)
      : workspace_(workspace),
        step_(std::move(step)),
        restriction_(restriction),
        weight_(std::move(weight)) {}
  ShardedEdges(const ShardedEdges&) = delete;
  ~ShardedEdges() override { workspace_.cached_edges -= cached_edges_; }

  // A failure is ignored, since the query may not need that shard.
  query::EdgeCounts counts() override {
    if (counts_) return *counts_;
    const JobResult sample = shards_.try_nearest(workspace_.context, EstimateEdges{step_});
    return counts_.emplace(
        sample.error ? query::EdgeCounts()
                     : of_all_shards(sample.result<query::EdgeCounts>(), shards_.count()));
  }

  void append_origins(NodeList& nodes) override {
    workspace_.append_nodes(shards_.try_all(workspace_.context, Select{{}, std::vector{step_}}),
                            nodes);
  }

  void append_neighbors(NodeSpan frontier, NodeList& neighbors) override {
    for (NodeSpan rest = frontier; !rest.empty();) {
      const NodeSpan wave = rest.first(std::min(rest.size(), workspace_.wave_size()));
      rest = rest.subspan(wave.size());
      std::map<uint32_t, Reach> tasks;
      for (const NodeNumber node : wave) {
        const auto [task, is_new] = tasks.try_emplace(owner_of(node));
        if (is_new) task->second = {{}, step_, restriction_};
        task->second.frontier.emplace_back(workspace_.names.id_of(node));
      }
      workspace_.append_nodes(shards_.try_each(workspace_.context, std::move(tasks)), neighbors);
      if (!rest.empty()) workspace_.sort_unique_nodes(neighbors);
    }
  }

  void gather(NodeSpan frontier, const VisitHops& visit, HopDetail detail) override {
    Cache& cache = caches_[static_cast<size_t>(detail)];
    Origins missing;
    for (uint64_t i = 0; i < frontier.size(); ++i) {
      if (const auto known = cache.rows.find(frontier[i]); known != cache.rows.end()) {
        cache.lists.visit_row(i, known->second, visit);
      } else {
        missing[owner_of(frontier[i])].push_back({frontier[i], i});
      }
    }
    workspace_.tick(frontier.size());
    if (weight_ && !missing.empty() && has_room()) add_likely_next(frontier.back(), cache, missing);
    while (!missing.empty()) fetch_wave(missing, visit, detail);
  }

 private:
  struct Origin {
    NodeNumber node;
    uint64_t position;  // In the frontier, or kNone if it is only fetched for the cache.
  };
  using Origins = std::map<uint32_t, std::deque<Origin>>;  // By shard.
  struct Cache {
    explicit Cache(query::Workspace& workspace) : rows(&workspace), lists(workspace) {}

    std::pmr::unordered_map<NodeNumber, Range> rows;
    EdgeLists lists;
  };

  uint32_t owner_of(NodeNumber node) const {
    return shards_.owner_of(workspace_.names.id_of(node));
  }
  bool has_room() const { return workspace_.cached_edges < 4 * workspace_.wave_size(); }

  // Dijkstra's algorithm asks for one node at a time, mostly in the order in which they were met.
  void add_likely_next(NodeNumber last, const Cache& cache, Origins& missing) const {
    constexpr uint64_t kMostAhead = 1024;
    const NodeNumber end = std::min(workspace_.names.node_count(), last + kMostAhead);
    for (NodeNumber node = last + 1; node < end; ++node) {
      if (!cache.rows.contains(node)) missing[owner_of(node)].push_back({node, kNone});
    }
  }

  void fetch_wave(Origins& missing, const VisitHops& visit, HopDetail detail) {
    const uint64_t share = workspace_.wave_size() / missing.size() + 1;
    std::map<uint32_t, Expand> tasks;
    for (const auto& [shard, origins] : missing) {
      Expand& task = tasks[shard] = {{}, step_, restriction_, detail, weight_, share};
      for (size_t i = 0; i < std::min(origins.size(), share); ++i)
        task.frontier.emplace_back(workspace_.names.id_of(origins[i].node));
    }
    const std::vector<JobResult> replies = shards_.try_each(workspace_.context, std::move(tasks));
    auto reply = replies.begin();
    for (auto& [shard, origins] : missing) {
      const Reservation memory(workspace_.context.budget, 4 * reply->bytes.size());
      take(reply++->result<Expansion>(), origins, visit, detail);
    }
    std::erase_if(missing, [](const auto& each) { return each.second.empty(); });
  }

  // Visits and removes the first of `origins`, which the expansion covers.
  void take(const Expansion& expansion, std::deque<Origin>& origins, const VisitHops& visit,
            HopDetail detail) {
    Cache& cache = caches_[static_cast<size_t>(detail)];
    const bool is_kept = has_room();
    EdgeLists passing(workspace_);
    EdgeLists& lists = is_kept ? cache.lists : passing;
    const query::Vector<uint64_t> starts = append_rows(expansion, origins, detail, lists);
    for (uint64_t i = 0; is_kept && i < expansion.origins_done; ++i)
      cache.rows.try_emplace(origins[i].node, Range{starts[i], starts[i + 1]});
    const uint64_t added = is_kept ? expansion.origins_done + starts.back() - starts.front() : 0;
    cached_edges_ += added;
    workspace_.cached_edges += added;

    for (uint64_t i = 0; i < expansion.origins_done; ++i, origins.pop_front()) {
      if (origins.front().position != kNone)
        lists.visit_row(origins.front().position, {starts[i], starts[i + 1]}, visit);
    }
  }

  // Returns where each origin's row starts in `lists`, and where the last ends.
  query::Vector<uint64_t> append_rows(const Expansion& expansion, const std::deque<Origin>& origins,
                                      HopDetail detail, EdgeLists& lists) {
    RemoteNames& names = workspace_.names;
    NodeList ends(&workspace_);
    for (const std::string& id : expansion.ends) ends.push_back(names.node(id));
    query::Vector<uint64_t> starts(expansion.origins_done + 1, &workspace_);
    starts[0] = lists.neighbors.size();
    for (const Expansion::OfType& edges : expansion.edges) {
      for (const uint32_t origin : edges.origins) ++starts.at(origin);
    }
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    lists.neighbors.resize(starts.back());
    if (detail == HopDetail::edges) lists.edges.resize(starts.back());
    for (const Expansion::OfType& edges : expansion.edges) {
      const uint64_t type = names.type(edges.type);
      workspace_.tick(edges.origins.size());
      for (size_t i = edges.origins.size(); i-- > 0;) {
        const uint64_t at = --starts[edges.origins[i]];
        RemoteNames::EdgeParts parts{origins.at(edges.origins[i]).node, type,
                                     lists.neighbors[at] = ends.at(edges.ends.at(i))};
        if (detail != HopDetail::edges) continue;
        if (step_.backward) std::swap(parts.source, parts.target);
        parts.ordinal = edges.ordinals.at(i);
        lists.edges[at] = names.edge(parts);
        if (weight_) workspace_.weights[lists.edges[at]] = edges.weights.at(i);
      }
    }
    return starts;
  }

  ShardedWorkspace& workspace_;
  const Shards& shards_ = *workspace_.shards;
  const query::Step step_;
  const query::EdgeRestriction& restriction_;
  const std::optional<std::string> weight_;
  std::optional<query::EdgeCounts> counts_;
  uint64_t cached_edges_ = 0;
  std::array<Cache, 2> caches_{Cache(workspace_), Cache(workspace_)};  // By HopDetail.
};

}  // namespace

std::unique_ptr<query::RemoteEdges> ShardedWorkspace::remote_edges(
    const query::Step& step, const query::EdgeRestriction& restriction,
    const std::optional<std::string>& weight) {
  return std::make_unique<ShardedEdges>(*this, step, restriction, weight);
}

}  // namespace zipgraph::cluster
