#include "query/path/relation.h"

#include <numeric>

#include "base/error.h"
#include "gpu/runtime/dispatch.h"
#include "query/path/reach.h"

namespace zipgraph::query {
namespace {

constexpr uint64_t kMaxOrigins = uint64_t{1} << 18;
// Building a product graph costs about as much as this many plain searches.
constexpr uint64_t kMinOrigins = 8;
// The most links that one worker passes between two checks of the budget.
constexpr uint64_t kLinksPerLaunch = uint64_t{1} << 24;

// Returns one origin's ends, as a graph of one vertex.
ProductGraph search_alone(const BoundPath& path, NodeSpan origin, NodeSet& allowed_ends) {
  Workspace& workspace = path.workspace();
  NodeList ends = reach(path, origin);
  allowed_ends.narrow(ends);
  if (ends.size() >= UINT32_MAX) {
    fail(ErrorCode::resource_limit, "a node has too many ends to list");
  }
  Vector<uint32_t> links(ends.size(), &workspace);
  std::iota(links.begin(), links.end(), 1);
  return {Vector<uint64_t>({0, ends.size()}, &workspace), std::move(links),
          Vector<uint32_t>(1, 0, &workspace), std::move(ends)};
}

}  // namespace

Relation::Relation(const BoundPath& path, NodeSpan origins, NodeSet& allowed_ends)
    : workspace_(&path.workspace()),
      origins_(origins.first(std::min(origins.size(), kMaxOrigins))),
      graph_(search(path, allowed_ends)) {}

ProductGraph Relation::search(const BoundPath& path, NodeSet& allowed_ends) {
  while (origins_.size() >= kMinOrigins && !path.states().empty()) {
    try {
      return build_product_graph(path, origins_, allowed_ends);
    } catch (const Error& error) {
      if (error.code() != ErrorCode::resource_limit) throw;
      origins_ = origins_.first(divide_up(origins_.size(), 16));
    }
  }
  origins_ = origins_.first(1);
  return search_alone(path, origins_, allowed_ends);
}

gpu::Work Relation::work_of(Range run) const {
  return {.name = "pairs",
          .items = divide_up(run.size(), 64),
          .steps_per_item = static_cast<double>(graph_.links.size()) / 8,
          .copied_bytes = staged_[0] ? 0 : graph_.starts.size() * 8 + graph_.links.size() * 4};
}

// Takes the staged graph from its cache, or stages it. spread() puts it back only after launches
// that succeed, since only those leave the scratch memory zero.
Relation::Staged Relation::take_staged(const gpu::Context& on) {
  if (std::optional<Staged>& kept = staged_[on.device.is_host() ? 1 : 0]) {
    Staged taken = std::move(*kept);
    kept.reset();
    return taken;
  }
  gpu::Staging staging(on);
  const gpu::AcyclicGraph graph{staging.input(graph_.starts), staging.input(graph_.links),
                                staging.input(graph_.origins), graph_.ends.size()};
  uint64_t spare_bytes = on.budget.memory_bytes() - on.budget.reserved_bytes();
  if (gpu::Accelerator* gpu = on.device.accelerator()) {
    spare_bytes = std::min(spare_bytes, gpu->memory().budget_bytes());
  }
  const uint64_t workers =
      std::min({workers_on(on), divide_up(origins_.size(), 64),
                std::max<uint64_t>(1, spare_bytes / 32 / graph.scratch_words())});
  return {std::move(staging), graph, zeroed_buffer(on, workers * graph.scratch_words())};
}

// make_report(staging, slice) gives the kernel's Report for a slice of the run, counted from 0.
template <typename MakeReport>
void Relation::spread(const gpu::Context& on, Range run, MakeReport make_report) {
  if (graph_.ends.empty()) return;
  Staged staged = take_staged(on);
  const uint64_t workers = staged.scratch.size() / staged.graph.scratch_words();
  const uint64_t stride = 64 * workers * divide_up(kLinksPerLaunch, staged.graph.links.size);
  for (uint64_t first = 0; first < run.size(); first += stride) {
    on.budget.check();
    const Range slice = {first, std::min(first + stride, run.size())};
    gpu::Staging staging(on);
    auto report = make_report(staging, slice);
    gpu::launch(
        on, std::min(workers, divide_up(slice.size(), 64)),
        gpu::SpreadKernel<decltype(report)>{staged.graph,
                                            {run.begin + slice.begin, run.begin + slice.end},
                                            staged.scratch.span(),
                                            report});
    staging.finish();
  }
  staged_[on.device.is_host() ? 1 : 0].emplace(std::move(staged));
}

Vector<uint64_t> Relation::sum(Range run, std::span<const uint64_t> weights) {
  return gpu::dispatch(workspace_->context, work_of(run), [&](const gpu::Context& on) {
    Vector<uint64_t> sums(run.size(), workspace_);
    spread(on, run, [&](gpu::Staging& staging, Range slice) {
      return gpu::SumEnds{staging.input(weights),
                          staging.output(std::span(sums).subspan(slice.begin, slice.size()))};
    });
    return sums;
  });
}

Vector<uint64_t> Relation::returns() {
  Vector<uint64_t> origin_of_end(ends().size(), workspace_);
  for (size_t i = 0; i < ends().size(); ++i) origin_of_end[i] = position_of(origins_, ends()[i]);
  const Range all = {0, origins_.size()};
  return gpu::dispatch(workspace_->context, work_of(all), [&](const gpu::Context& on) {
    Vector<uint64_t> flags(origins_.size(), workspace_);
    spread(on, all, [&](gpu::Staging& staging, Range slice) {
      return gpu::FindReturns{staging.input(origin_of_end),
                              staging.output(std::span(flags).subspan(slice.begin, slice.size()))};
    });
    return flags;
  });
}

Rows Relation::rows(const gpu::Context& context, Range run, std::span<const uint64_t> counts) {
  gpu::Array<uint64_t> starts(gpu::host_of(context), counts.size() + 1);
  starts.span()[0] = 0;
  std::partial_sum(counts.begin(), counts.end(), starts.span().data + 1);
  return gpu::dispatch(context, work_of(run), [&](const gpu::Context& on) {
    gpu::Array<uint32_t> ends(on, starts.on_host().back());
    spread(on, run, [&](gpu::Staging&, Range slice) {
      return gpu::ListEnds{starts.slice(slice).on(on), ends.span()};
    });
    return Rows{starts, ends};
  });
}

void for_each_relation(const BoundPath& path, NodeSpan origins, NodeSet& allowed_ends,
                       const std::function<void(Relation&, uint64_t)>& visit) {
  if (path.states().empty()) return;
  // If memory cut one run short, the next starts no more than twice as long.
  for (uint64_t first = 0, size = origins.size(); first < origins.size();) {
    Relation relation(path, origins.subspan(first, std::min(size, origins.size() - first)),
                      allowed_ends);
    visit(relation, first);
    first += relation.origins().size();
    size = 2 * relation.origins().size();
  }
}

NodeList origins_that_reach(const BoundPath& path, NodeSpan origins, NodeSet& ends) {
  NodeList kept(&path.workspace());
  for_each_relation(path, origins, ends, [&](Relation& relation, uint64_t /*first*/) {
    const Vector<uint64_t> counts = relation.sum({0, relation.origins().size()});
    for (size_t i = 0; i < counts.size(); ++i) {
      if (counts[i] != 0) kept.push_back(relation.origins()[i]);
    }
  });
  return kept;
}

}  // namespace zipgraph::query
