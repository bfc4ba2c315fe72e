#include "query/path/product_graph.h"

#include <algorithm>
#include <numeric>

#include "query/path/explorer.h"

namespace zipgraph::query {
namespace {

using Vertex = Explorer::Vertex;
constexpr Vertex kNoVertex = VertexTable::kNoVertex;

struct Arc {
  Vertex from;
  Vertex to;
};

struct Successors {
  Vector<uint64_t> starts;
  Vector<Vertex> vertices;
};

Successors group_by_source(Workspace& workspace, std::span<const Arc> arcs, uint64_t sources) {
  Successors grouped{Vector<uint64_t>(sources + 1, &workspace),
                     Vector<Vertex>(arcs.size(), &workspace)};
  for (const Arc& arc : arcs) ++grouped.starts[arc.from];
  std::partial_sum(grouped.starts.begin(), grouped.starts.end(), grouped.starts.begin());
  workspace.tick(arcs.size());
  for (const Arc& arc : arcs) {
    grouped.vertices[--grouped.starts[arc.from]] = arc.to;
    workspace.tick();
  }
  return grouped;
}

// Tarjan's algorithm, with its recursion in a vector. An edge never leads to a higher component.
class Components {
 public:
  Components(Workspace& workspace, const Successors& graph)
      : of(graph.starts.size() - 1, kNoVertex, &workspace),
        graph_(graph),
        lowest_(of.size(), kNoVertex, &workspace),
        open_(&workspace),
        calls_(&workspace) {
    for (Vertex root = 0; root < of.size(); ++root) {
      if (lowest_[root] == kNoVertex) enter(root);
      for (; !calls_.empty(); workspace.tick()) step();
    }
  }

  Vector<Vertex> of;
  Vertex count = 0;

 private:
  struct Call {
    Vertex vertex;
    Vertex depth;  // Its place in open_.
    uint64_t next;
  };

  void enter(Vertex vertex) {
    lowest_[vertex] = static_cast<Vertex>(open_.size());
    calls_.push_back({vertex, lowest_[vertex], graph_.starts[vertex]});
    open_.push_back(vertex);
  }

  void step() {
    Call& call = calls_.back();
    for (; call.next < graph_.starts[call.vertex + 1]; ++call.next) {
      const Vertex successor = graph_.vertices[call.next];
      if (lowest_[successor] == kNoVertex) return enter(successor);
      lowest_[call.vertex] = std::min(lowest_[call.vertex], lowest_[successor]);
    }
    if (lowest_[call.vertex] == call.depth) {
      for (; open_.size() > call.depth; open_.pop_back()) {
        of[open_.back()] = count;
        // Marks it as seen, and is too high to be any minimum.
        lowest_[open_.back()] = kNoVertex - 1;
      }
      ++count;
    }
    calls_.pop_back();
  }

  const Successors& graph_;
  Vector<Vertex> lowest_;
  Vector<Vertex> open_;
  Vector<Call> calls_;
};

void drop_repeated_links(Workspace& workspace, Successors& graph, uint64_t targets) {
  Vector<Vertex> last_source(targets, kNoVertex, &workspace);
  uint64_t kept = 0;
  for (Vertex vertex = 0; vertex + 1 < graph.starts.size(); ++vertex) {
    for (uint64_t at = std::exchange(graph.starts[vertex], kept); at < graph.starts[vertex + 1];
         ++at) {
      const Vertex target = graph.vertices[at];
      if (std::exchange(last_source[target], vertex) != vertex) graph.vertices[kept++] = target;
    }
  }
  graph.starts.back() = kept;
  graph.vertices.resize(kept);
}

NodeList end_nodes(const Explorer& explorer, NodeSet& allowed) {
  NodeList ends(&explorer.path().workspace());
  for (Vertex vertex = 0; vertex < explorer.vertices().size(); ++vertex) {
    if (explorer.is_accepting(vertex)) ends.push_back(explorer.vertices().node(vertex));
  }
  explorer.path().workspace().sort_unique_nodes(ends);
  allowed.narrow(ends);
  return ends;
}

}  // namespace

ProductGraph build_product_graph(const BoundPath& path, NodeSpan origins, NodeSet& allowed_ends) {
  Workspace& workspace = path.workspace();
  Explorer explorer(path, origins, Explorer::Keep::every_vertex);
  Vector<Arc> arcs(&workspace);
  while (!explorer.level().empty()) {
    explorer.advance([&](Vertex from, Vertex to, EdgeHandle, bool) { arcs.push_back({from, to}); });
  }
  const Successors explored = group_by_source(workspace, arcs, explorer.vertices().size());
  const Components components(workspace, explored);
  const auto place = [&](Vertex vertex) { return components.count - 1 - components.of[vertex]; };

  for (Arc& arc : arcs) arc = {place(arc.from), place(arc.to)};
  std::erase_if(arcs, [](const Arc& arc) { return arc.from == arc.to; });
  NodeList ends = end_nodes(explorer, allowed_ends);
  for (uint32_t state = 0; state < path.states().size(); ++state) {
    for (Vertex end = 0; path.states()[state].accepting && end < ends.size(); ++end) {
      const Vertex vertex = explorer.find(ends[end], state);
      if (vertex != kNoVertex) arcs.push_back({place(vertex), components.count + end});
      workspace.tick();
    }
  }
  Successors condensed = group_by_source(workspace, arcs, components.count);
  drop_repeated_links(workspace, condensed, components.count + ends.size());
  Vector<uint32_t> origin_places(origins.size(), &workspace);
  for (Vertex origin = 0; origin < origins.size(); ++origin) origin_places[origin] = place(origin);
  return {std::move(condensed.starts), std::move(condensed.vertices), std::move(origin_places),
          std::move(ends)};
}

}  // namespace zipgraph::query
