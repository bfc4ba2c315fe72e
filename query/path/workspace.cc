#include "query/path/workspace.h"

#include <algorithm>

#include "base/sort_unique.h"
#include "gpu/graph/expand.h"
#include "gpu/runtime/dispatch.h"
#include "gpu/runtime/staging.h"

namespace zipgraph::query {

void* Workspace::do_allocate(size_t bytes, size_t alignment) {
  reservation_.grow(bytes);
  return std::pmr::new_delete_resource()->allocate(bytes, alignment);
}

void Workspace::do_deallocate(void* memory, size_t bytes, size_t alignment) {
  std::pmr::new_delete_resource()->deallocate(memory, bytes, alignment);
  reservation_.resize(reservation_.bytes() - bytes);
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
