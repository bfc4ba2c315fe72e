#include "query/path/workspace.h"

#include <algorithm>

#include "base/record.h"
#include "base/sort_unique.h"
#include "gpu/graph/expand.h"
#include "gpu/runtime/dispatch.h"
#include "gpu/runtime/staging.h"
#include "query/path/adjacency.h"

namespace zipgraph::query {

void* Workspace::do_allocate(size_t bytes, size_t alignment) {
  reservation_.grow(bytes);
  return std::pmr::new_delete_resource()->allocate(bytes, alignment);
}

void Workspace::do_deallocate(void* memory, size_t bytes, size_t alignment) {
  std::pmr::new_delete_resource()->deallocate(memory, bytes, alignment);
  reservation_.resize(reservation_.bytes() - bytes);
}

NodeList Workspace::select(const Selector& selector) {
  return list(select_nodes(context, snapshot, selector));
}

void Workspace::keep_selected(const Selector& selector, NodeList& nodes) {
  const std::vector<NodeNumber> kept =
      filter_nodes(context, snapshot, selector, {nodes.begin(), nodes.end()});
  nodes.assign(kept.begin(), kept.end());
}

// Each call is planned anew.
bool Workspace::cost_as_much_as_select(uint64_t calls, uint64_t nodes) const {
  constexpr uint64_t kPlanningCost = 64;
  return nodes + calls * kPlanningCost > snapshot.number_limit() / 8;
}

double Workspace::estimate(const Selector& selector) {
  return selector.is_everything() ? snapshot.node_count()
                                  : estimate_nodes(context, snapshot, selector);
}

void Workspace::read_fields(NodeSpan nodes, const KeyChoice& keys,
                            const FieldReader::Visit& visit) {
  FieldReader reader(context, keys, visit);
  for (size_t i = 0; i < nodes.size(); ++i) reader.read(snapshot.locate(nodes[i]).value(), i);
  reader.finish();
}

std::vector<Node> Workspace::read_nodes(NodeSpan nodes, const KeyChoice& keys) {
  return zipgraph::read_nodes(context, snapshot, nodes, keys);
}

std::vector<Edge> Workspace::read_edges(std::span<const EdgePlace> edges, const KeyChoice& keys) {
  return zipgraph::read_edges(context, edges, keys);
}

std::vector<double> Workspace::read_weights(std::span<const EdgePlace> edges,
                                            const std::string& key) {
  std::vector<double> weights(edges.size(), -1);
  const KeyChoice keys(std::in_place, 1, key);
  FieldReader reader(context, keys, [&](size_t i, const Field& field) {
    const Value value = value_of(field);
    if (const auto* integer = value.get_if<int64_t>()) weights[i] = *integer;
    if (const auto* real = value.get_if<double>()) weights[i] = *real;
  });
  for (size_t i = 0; i < edges.size(); ++i) {
    reader.read(edges[i], i);
    tick();
  }
  reader.finish();
  return weights;
}

std::unique_ptr<RemoteEdges> Workspace::remote_edges(const Step& /*step*/,
                                                     const EdgeRestriction& /*restriction*/,
                                                     const std::optional<std::string>& /*weight*/) {
  return nullptr;
}

void Workspace::sort_unique_nodes(NodeList& nodes) {
  tick(nodes.size());
  if (std::adjacent_find(nodes.begin(), nodes.end(), std::greater_equal()) == nodes.end()) return;
  if (nodes.size() > bitmap_words() / 16) {
    Vector<uint64_t> bitmap(bitmap_words(), this);
    for (const NodeNumber node : nodes) bitmap[node / 64] |= uint64_t{1} << node % 64;
    nodes = nodes_in(bitmap);
    return;
  }
  sort_unique(nodes);
}

gpu::Buffer<uint64_t> Workspace::bitmap_of(const gpu::Context& on, NodeSpan nodes) const {
  gpu::Buffer<uint64_t> bitmap = zeroed_buffer(on, bitmap_words());
  gpu::Staging staging(on);
  gpu::launch(on, divide_up(bitmap.size(), gpu::kBitmapBlockWords),
              gpu::SetBitsKernel{staging.input(nodes), bitmap.span()});
  return bitmap;
}

NodeList Workspace::nodes_in(std::span<const uint64_t> bitmap) {
  Vector<uint64_t> ones_before(this);
  uint64_t count = 0;
  for (uint64_t word = 0; word < bitmap.size(); ++word) {
    if (word % gpu::kBitmapBlockWords == 0) ones_before.push_back(count);
    count += layout::count_ones(bitmap[word]);
  }
  NodeList nodes(count, this);
  const gpu::Work work = {"list nodes", ones_before.size(), gpu::kBitmapBlockWords,
                          (bitmap.size() + count) * 8};
  gpu::dispatch(context, work, [&](const gpu::Context& on) {
    gpu::Staging staging(on);
    gpu::launch(on, ones_before.size(),
                gpu::ListBitsKernel{staging.input(bitmap), staging.input(ones_before),
                                    staging.result(nodes)});
    staging.finish();
  });
  return nodes;
}

uint64_t position_of(NodeSpan nodes, NodeNumber node) {
  const auto found = std::lower_bound(nodes.begin(), nodes.end(), node);
  return found != nodes.end() && *found == node ? found - nodes.begin() : kNone;
}

void intersect(NodeList& nodes, NodeSpan others) {
  const bool should_bisect = others.size() / 16 > nodes.size();
  auto other = others.begin();
  size_t kept = 0;
  for (const NodeNumber node : nodes) {
    if (should_bisect) other = std::lower_bound(other, others.end(), node);
    while (other != others.end() && *other < node) ++other;
    if (other != others.end() && *other == node) nodes[kept++] = node;
  }
  nodes.resize(kept);
}

}  // namespace zipgraph::query
