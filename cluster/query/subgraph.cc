#include "cluster/query/subgraph.h"

#include <sys/mman.h>

#include <algorithm>
#include <cerrno>

#include "base/sort_unique.h"
#include "cluster/rpc/descriptor_path.h"
#include "engine/building/segment_builder.h"
#include "engine/files/checkpoint.h"

namespace zipgraph::cluster {
namespace {

using Nodes = Subgraph::Nodes;

constexpr uint64_t kWaveNodes = uint64_t{1} << 17;

// The approximate memory that a node and an edge take until the segment is built.
constexpr uint64_t kNodeBytes = 96;
constexpr uint64_t kExpandedNodeBytes = 80;
constexpr uint64_t kEdgeBytes = 56;

}  // namespace

Nodes intersection(const Nodes& left, const Nodes& right) {
  Nodes both;
  std::ranges::set_intersection(left, right, std::back_inserter(both));
  return both;
}

Subgraph::Subgraph(const Shards& shards, const gpu::Context& context,
                   query::EdgeRestriction restriction, std::optional<std::string> weight)
    : shards_(shards),
      context_(context),
      restriction_(std::move(restriction)),
      weight_(std::move(weight)),
      memory_(context.budget),
      space_({}, Budget::kUnlimited),
      graph_(std::in_place, space_) {}

Ids Subgraph::ids_of(std::span<const Number> nodes) const {
  Ids ids;
  ids.reserve(nodes.size());
  for (const Number node : nodes) ids.emplace_back(graph_->ids[node]);
  return ids;
}

Subgraph::Number Subgraph::add(std::string_view id) {
  const uint64_t known = size();
  const Number node = graph_->add_id(id);
  if (node == known) memory_.grow(kNodeBytes + 2 * id.size());
  return node;
}

Nodes Subgraph::add_all(std::span<const Ids> lists) {
  Nodes nodes;
  for (const Ids& ids : lists) {
    context_.budget.check();
    for (const std::string& id : ids) nodes.push_back(add(id));
  }
  sort_unique(nodes);
  return nodes;
}

Nodes Subgraph::select(const query::Selector& selector,
                       const std::optional<std::vector<query::Step>>& steps) {
  if (!selector.ids) return add_all(shards_.ask_all(context_, Select{selector, steps}));
  std::map<uint32_t, Ids> owned;
  for (const std::string& id : *selector.ids) owned[shards_.owner_of(id)].push_back(id);
  std::vector<ShardTask<Select>> tasks;
  for (auto& [shard, ids] : owned) tasks.push_back({shard, {{std::move(ids), selector.condition}}});
  return add_all(shards_.ask_each(context_, std::move(tasks)));
}

Nodes Subgraph::narrow(Nodes nodes, const query::Selector& selector) {
  if (selector.ids) {
    Nodes given;
    for (const std::string& id : *selector.ids) given.push_back(graph_->ids.find(id));
    sort_unique(given);
    nodes = intersection(nodes, given);
  }
  if (selector.condition.is_always_true()) return nodes;
  Nodes kept;
  for (std::span<const Number> rest = nodes; !rest.empty();) {
    const std::span<const Number> wave = rest.first(std::min(rest.size(), kWaveNodes));
    std::ranges::copy(select({ids_of(wave), selector.condition}), std::back_inserter(kept));
    rest = rest.subspan(wave.size());
  }
  return kept;
}

void Subgraph::in_waves(std::span<const Move> moves,
                        const std::function<void(std::span<const Part>)>& send) {
  std::vector<Part> parts;
  std::map<std::pair<size_t, uint32_t>, size_t> part_of;
  uint64_t count = 0;
  for (size_t move = 0; move < moves.size(); ++move) {
    for (const Number node : *moves[move].frontier) {
      const uint32_t shard = shards_.owner_of(graph_->ids[node]);
      const auto [entry, is_new] = part_of.try_emplace({move, shard}, parts.size());
      if (is_new) parts.push_back({move, shard});
      parts[entry->second].nodes.push_back(node);
      if (++count % kWaveNodes != 0) continue;
      send(std::exchange(parts, {}));
      part_of.clear();
    }
  }
  if (!parts.empty()) send(parts);
}

std::vector<Nodes> Subgraph::reach(std::span<const Move> moves) {
  std::vector<Nodes> ends(moves.size());
  in_waves(moves, [&](std::span<const Part> parts) {
    std::vector<ShardTask<Reach>> tasks;
    for (const Part& part : parts) {
      tasks.push_back({part.shard, {ids_of(part.nodes), *moves[part.move].step, restriction_}});
    }
    const std::vector<JobResult> outcomes = shards_.try_each(context_, std::move(tasks));
    for (size_t i = 0; i < parts.size(); ++i) {
      context_.budget.check();
      for (const std::string& id : outcomes[i].result<Ids>())
        ends[parts[i].move].push_back(add(id));
    }
    for (Nodes& nodes : ends) sort_unique(nodes);
  });
  return ends;
}

std::vector<Nodes> Subgraph::expand(std::span<const Move> moves) {
  std::vector<Nodes> unknown(moves.size());
  std::vector<Move> fetches;
  for (size_t i = 0; i < moves.size(); ++i) {
    Neighbors& known = neighbors_[*moves[i].step];
    for (const Number node : *moves[i].frontier) {
      if (known.try_emplace(node).second) unknown[i].push_back(node);
    }
    memory_.grow(unknown[i].size() * kExpandedNodeBytes);
    fetches.push_back({moves[i].step, &unknown[i]});
  }
  in_waves(fetches, [&](std::span<const Part> parts) {
    std::vector<ShardTask<Expand>> tasks;
    for (const Part& part : parts) {
      tasks.push_back(
          {part.shard, {ids_of(part.nodes), *moves[part.move].step, restriction_, weight_}});
    }
    const std::vector<JobResult> outcomes = shards_.try_each(context_, std::move(tasks));
    for (size_t i = 0; i < parts.size(); ++i) {
      add_edges(*moves[parts[i].move].step, parts[i].nodes, outcomes[i].result<Expansion>());
    }
  });
  std::vector<Nodes> ends(moves.size());
  for (size_t i = 0; i < moves.size(); ++i) {
    context_.budget.check();
    Neighbors& known = neighbors_[*moves[i].step];
    for (const Number node : *moves[i].frontier) {
      std::ranges::copy(known[node], std::back_inserter(ends[i]));
    }
    sort_unique(ends[i]);
  }
  return ends;
}

void Subgraph::add_edges(const query::Step& step, const Nodes& frontier,
                         const Expansion& expansion) {
  context_.budget.check();
  std::vector<Number> ends;
  for (const std::string& id : expansion.ends) ends.push_back(add(id));
  Neighbors& known = neighbors_[step];
  for (const Expansion::OfType& edges : expansion.edges) {
    memory_.grow(edges.ends.size() * kEdgeBytes * (weight_ ? 2 : 1));
    const uint32_t type = graph_->add_type(edges.type);
    for (size_t i = 0; i < edges.ends.size(); ++i) {
      const Number origin = frontier.at(edges.origins.at(i));
      const Number end = ends.at(edges.ends[i]);
      known[origin].push_back(end);
      graph_->add_edge(step.backward ? end : origin, type, step.backward ? origin : end, 0,
                       weight_ ? edges.records.at(i) : std::string_view());
    }
  }
}

void Subgraph::fetch_properties(const Nodes& nodes, const std::vector<std::string>& keys) {
  for (std::span<const Number> rest = nodes; !rest.empty();) {
    const std::span<const Number> wave = rest.first(std::min(rest.size(), kWaveNodes));
    const auto records = shards_.records(context_, ids_of(wave), keys);
    for (size_t i = 0; i < wave.size(); ++i) {
      memory_.grow(2 * records[i].value().size());
      graph_->set_record(wave[i], *records[i]);
    }
    rest = rest.subspan(wave.size());
  }
}

std::shared_ptr<const query::Graph> Subgraph::finish() {
  neighbors_.clear();
  const Descriptor file(memfd_create("zipgraph-subgraph", MFD_CLOEXEC));
  if (file.get() < 0) fail_system(errno, "create", "a file in memory");
  const std::string path = descriptor_path(file);
  const EngineOptions options{
      .device = &context_.device, .profile = layout::Profile::fastest, .min_indexed_bytes = kNone};
  build_segment(*graph_, nullptr, *local_file_system().open(path), options, context_.budget);
  graph_.reset();
  auto snapshot = std::make_shared<const Snapshot>(open_lone_segment(local_file_system(), path));
  memory_.resize(segment_bytes(*snapshot));
  return query::graph_of(std::move(snapshot));
}

}  // namespace zipgraph::cluster
