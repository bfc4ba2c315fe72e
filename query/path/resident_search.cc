#include "query/path/resident_search.h"

#include <map>

#include "gpu/graph/frontier.h"
#include "gpu/runtime/dispatch.h"
#include "gpu/runtime/staging.h"
#include "query/path/blocked_edges.h"

namespace zipgraph::query {
namespace {

constexpr size_t kMaxStates = 64;
constexpr unsigned kMaxLevels = 256;

using Bitmap = gpu::Buffer<uint64_t>;

class ResidentSearch {
 public:
  ResidentSearch(const gpu::Context& on, const BoundPath& path)
      : on_(on),
        path_(path),
        workspace_(path.workspace()),
        kept_(on),
        blocked_(on, workspace_, path.rules().edges),
        ends_(new_bitmap()),
        live_(on, 1) {
    NodeSet& through = path.rules().through;
    if (!through.is_everything()) through_ = workspace_.bitmap_of(on, through.list());
    for (const Automaton::State& state : path.states()) {
      frontiers_.push_back(new_bitmap());
      if (!groups_.contains(state.group)) {
        groups_.emplace(state.group, Group{new_bitmap(), new_bitmap()});
      }
    }
  }

  std::optional<NodeList> run(NodeSpan origins) {
    frontiers_[0] = workspace_.bitmap_of(on_, origins);
    if (path_.matches_empty()) ends_ = workspace_.bitmap_of(on_, origins);
    uint64_t live_states = 1;
    for (unsigned level = 0; live_states != 0; ++level) {
      if (level == kMaxLevels) return std::nullopt;
      live_states = advance(expand(live_states));
    }
    return workspace_.nodes_in(ends_.to_vector());
  }

 private:
  struct Group {
    Bitmap visited;
    Bitmap settled;
  };

  Bitmap new_bitmap() const { return zeroed_buffer(on_, workspace_.bitmap_words()); }
  Group& group_of(uint32_t state) { return groups_.at(path_.states()[state].group); }

  // Returns the states that were entered.
  uint64_t expand(uint64_t states) {
    uint64_t entered = 0;
    for (; states != 0; states &= states - 1) {
      const unsigned state = layout::lowest_one(states);
      for (const Automaton::Move& move : path_.states()[state].moves) {
        for (const uint32_t target : move.targets) {
          follow(path_.edges(move), frontiers_[state].span(), {group_of(target).visited.span()});
          entered |= uint64_t{1} << target;
        }
      }
    }
    return entered;
  }

  void follow(const Adjacency& edges, Span<const uint64_t> frontier,
              const gpu::VisitMarker& marker) {
    for (const SegmentEdges& edge_set : edges.segments()) {
      for (const layout::PartEntry& entry : edge_set.parts(edge_set.side)) {
        const Span<const uint64_t> blocked = blocked_.in(edges, edge_set, entry);
        gpu::Staging staging(on_);
        const gpu::NeighborView part = staging.view(edge_set.view(entry));
        const Range nodes = part.numbers.is_identity() ? entry.nodes : part.numbers.present.extent;
        gpu::launch_warps(on_, divide_up(nodes.size(), gpu::kWarpLanes),
                          gpu::ExpandFrontierKernel{{}, part, nodes, blocked, frontier, marker});
      }
    }
    const Span<const gpu::Hop> hops = logged_hops(edges);
    gpu::launch(on_, hops.size, gpu::FollowHopsKernel{hops, frontier, marker});
  }

  // Returns the states that have a frontier.
  uint64_t advance(uint64_t entered) {
    uint64_t live_states = 0;
    live_.upload({&live_states, 1});
    for (; entered != 0; entered &= entered - 1) {
      const unsigned number = layout::lowest_one(entered);
      const Automaton::State& state = path_.states()[number];
      const Group& group = group_of(number);
      gpu::launch(on_, ends_.size(),
                  gpu::AdvanceKernel{group.visited.span(), group.settled.span(),
                                     state.accepting ? ends_.span() : Span<uint64_t>(),
                                     through_ ? through_->span() : Span<uint64_t>(),
                                     frontiers_[number].span(), live_.span().data,
                                     uint64_t{!state.moves.empty()} << number});
    }
    live_.download({&live_states, 1});
    return live_states;
  }

  // Returns the LogStore's edges for a step. They are copied to the device on the first call.
  Span<const gpu::Hop> logged_hops(const Adjacency& edges) {
    const auto [found, is_new] = hops_.try_emplace(&edges);
    if (!is_new) return found->second;
    const layout::Side side = edges.step().backward ? layout::kReverse : layout::kForward;
    NodeList origins(&workspace_);
    workspace_.snapshot.log_store().edges(side).for_each(
        [&](const LoggedEdge& edge) { origins.push_back(edge.ends[side]); });
    workspace_.sort_unique_nodes(origins);
    Vector<gpu::Hop> hops(&workspace_);
    edges.gather_logged(origins, [&](const Hops& edge) {
      hops.push_back({origins[edge.origin], edge.neighbors[0]});
    });
    return found->second = kept_.input(hops);
  }

  const gpu::Context& on_;
  const BoundPath& path_;
  Workspace& workspace_;
  gpu::Staging kept_;  // Copies its inputs, so they need not outlive it.
  BlockedEdges blocked_;
  std::optional<Bitmap> through_;
  std::vector<Bitmap> frontiers_;  // By state.
  std::map<uint32_t, Group> groups_;
  Bitmap ends_;
  gpu::Buffer<uint64_t> live_;
  std::map<const Adjacency*, Span<const gpu::Hop>> hops_;
};

}  // namespace

bool can_stay_resident(const gpu::Context& on, const BoundPath& path) {
  return gpu::runs_warps(on) && path.states().size() <= kMaxStates;
}

std::optional<NodeList> resident_search(const gpu::Context& on, const BoundPath& path,
                                        NodeSpan origins) {
  return ResidentSearch(on, path).run(origins);
}

}  // namespace zipgraph::query
