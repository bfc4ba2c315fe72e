#include "query/match/join.h"
#include "gpu/dispatch.h"

#include <algorithm>

namespace zipgraph::query {
namespace {

constexpr int64_t kFuel = 1 << 20;  // A few milliseconds between checks of the budget.
constexpr uint64_t kMaxBlockPairs = uint64_t{1} << 26;
constexpr uint64_t kMaxBlockRoots = uint64_t{1} << 18;

}  // namespace

Join::Join(Domains& domains, const std::vector<uint32_t>& variables)
    : domains_(domains),
      workspace_(domains.workspace()),
      order_(choose_join_order(domains, variables)),
      seen_(&workspace_) {
  for (uint32_t level = 0; level < variables.size(); ++level) {
    if (is_returned(level)) wanted_levels_ = level + 1;
  }
  while (first_hidden_ < wanted_levels_ && is_returned(first_hidden_)) ++first_hidden_;
}

bool Join::is_returned(size_t level) const {
  return domains_.graph.variables[order_.variables[level]].role == PatternGraph::Role::returned;
}

Plan Join::explain() const {
  const PatternGraph& graph = domains_.graph;
  Plan plan{wanted_levels_ == 0 ? "exists" : "join"};
  plan.with("removes_repeats", first_hidden_ < wanted_levels_);
  for (size_t level = 0; level < order_.variables.size(); ++level) {
    const uint32_t variable = order_.variables[level];
    const auto earlier = std::span(order_.variables).first(level);
    List intersected;
    for (const PatternGraph::Atom& atom : graph.atoms) {
      if (atom.touches(variable) && std::ranges::count(earlier, atom.other(variable)) != 0) {
        intersected.emplace_back(graph.describe(atom));
      }
    }
    plan.inputs.push_back(Plan{"bind"}
                              .with("variable", graph.variables[variable].name)
                              .with("nodes", rounded(domains_.of(variable).estimate()))
                              .with("by", std::move(intersected))
                              .with("estimated_rows", rounded(order_.estimated_rows[level])));
  }
  return plan;
}

// Blocks grow while they fit, so that the first rows come soon and the rest share their searches.
bool Join::next_block() {
  const NodeSpan rest = domains_.of(order_.variables[0]).list().subspan(next_root_);
  if (rest.empty()) return false;
  const uint64_t room = std::min(kMaxBlockPairs, workspace_.context.budget.memory_bytes() / 32);
  while (true) {
    const uint64_t roots = std::min(block_roots_, rest.size());
    block_.emplace(domains_, order_.variables, rest.first(roots), roots == 1 ? kNone : room);
    const double growth = 0.5 * room / std::max<uint64_t>(block_->pairs(), 1);
    block_roots_ = std::clamp<uint64_t>(roots * std::min(growth, 16.0), 1, kMaxBlockRoots);
    if (roots > 1 && block_->pairs() > room) continue;
    next_root_ += roots;
    return true;
  }
}

bool Join::next() {
  while (true) {
    int64_t fuel = kFuel;
    const gpu::JoinCursor::Outcome outcome = cursor_.next(problem_, fuel);
    workspace_.tick(kFuel - fuel);
    if (outcome == gpu::JoinCursor::Outcome::found) {
      if (wanted_levels_ == 0) next_root_ = domains_.of(order_.variables[0]).list().size();
      if (is_new_row()) return true;
    } else if (outcome == gpu::JoinCursor::Outcome::finished) {
      if (!next_block()) return false;
      // Rows are listed in order, which is one thread's work.
      gpu::Staging on_host({gpu::cpu_device(), workspace_.context.budget});
      problem_ = block_->problem(on_host, wanted_levels_);
      cursor_.start({0, block_->roots()});
    }
  }
}

bool Join::is_new_row() {
  if (first_hidden_ == wanted_levels_) return true;
  prefix_.resize(first_hidden_, kNone);
  std::pmr::string rest(&workspace_);
  for (uint32_t level = 0; level < wanted_levels_; ++level) {
    const NodeNumber bound = cursor_.node(problem_, level);
    if (level >= first_hidden_) {
      if (is_returned(level)) rest.append(reinterpret_cast<const char*>(&bound), sizeof bound);
    } else if (std::exchange(prefix_[level], bound) != bound) {
      seen_ = decltype(seen_)(&workspace_);
    }
  }
  return seen_.insert(std::move(rest)).second;
}

NodeNumber Join::node(uint32_t variable) const {
  return cursor_.node(problem_,
                      std::ranges::find(order_.variables, variable) - order_.variables.begin());
}

uint64_t Join::count() {
  if (wanted_levels_ == 0) return next() ? 1 : 0;
  block_roots_ = kMaxBlockRoots;
  uint64_t count = 0;
  if (first_hidden_ < wanted_levels_) {
    while (next()) count = gpu::saturating_sum(count, cursor_.weight(problem_));
  } else {
    while (next_block()) count = gpu::saturating_sum(count, count_block());
  }
  return count;
}

uint64_t Join::count_block() {
  gpu::Work work = {.name = "join", .items = block_->roots(), .round_trips = 24};
  if (!workspace_.context.device.is_host()) {
    // Each pair of the relations is copied, and is likely to be tried a few times.
    gpu::Staging on_host({gpu::cpu_device(), workspace_.context.budget});
    for (const gpu::JoinLink& link : block_->problem(on_host, wanted_levels_).links) {
      work.copied_bytes += link.starts.size * 8 + link.rows.size * 4;
    }
    work.steps_per_item =
        static_cast<double>(work.copied_bytes) / std::max<uint64_t>(work.items, 1);
  }
  return gpu::dispatch(workspace_.context, work,
                       [&](const gpu::Context& on) { return count_block_on(on); });
}

uint64_t Join::count_block_on(const gpu::Context& context) {
  gpu::Staging resident(context);
  const gpu::JoinProblem problem = block_->problem(resident, wanted_levels_);
  Vector<gpu::JoinWorker> workers(std::min(workers_on(context), block_->roots()), &workspace_);
  const gpu::Buffer<uint64_t> next_root = zeroed_buffer(context, 1);
  while (!std::ranges::all_of(workers, &gpu::JoinWorker::is_finished)) {
    context.budget.check();
    gpu::Staging staging(context);
    gpu::launch(
        context, workers.size(),
        gpu::CountJoinKernel{problem, staging.output(workers), next_root.span().data, kFuel});
    staging.finish();
  }
  uint64_t count = 0;
  for (const gpu::JoinWorker& worker : workers) count = gpu::saturating_sum(count, worker.count);
  return count;
}

}  // namespace zipgraph::query
