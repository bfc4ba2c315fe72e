#include "query/match/join.h"

#include <algorithm>
#include <numeric>

#include "gpu/runtime/dispatch.h"

namespace zipgraph::query {
namespace {

// This many steps take a few milliseconds, after which the budget is checked.
constexpr int64_t kStepsBetweenChecks = 1 << 20;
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

Plan Join::explain(bool for_counting) const {
  const PatternGraph& graph = domains_.graph;
  Plan plan{wanted_levels_ == 0 ? "exists" : "join"};
  plan.with("removes_repeats", first_hidden_ < wanted_levels_);
  const std::vector<double>& rows = order_.estimated_rows;
  const gpu::Work work = count_work(std::min<double>(rows[0], kMaxBlockRoots),
                                    std::accumulate(rows.begin() + 1, rows.end(), 0.0));
  plan.with("device", for_counting && counts_blocks()
                          ? gpu::planned_device(workspace_.context, work)
                          : std::string(gpu::cpu_device().name()));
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
// use(context) is called on the block that fits.
bool Join::next_block(const std::function<void(const gpu::Context&)>& use) {
  const NodeSpan rest = domains_.of(order_.variables[0]).list().subspan(next_root_);
  if (rest.empty()) return false;
  const uint64_t room = std::min(kMaxBlockPairs, workspace_.context.budget.memory_bytes() / 32);
  while (true) {
    const uint64_t roots = std::min(block_roots_, rest.size());
    const uint64_t most = roots == 1 ? kNone : room;
    gpu::pipeline(workspace_.context, "join", [&](const gpu::Context& on) {
      block_.emplace(on, domains_, order_.variables, rest.first(roots), most);
      if (block_->pairs() <= most) use(on);
    });
    const double growth = 0.5 * room / std::max<uint64_t>(block_->pairs(), 1);
    block_roots_ = std::clamp<uint64_t>(roots * std::min(growth, 16.0), 1, kMaxBlockRoots);
    if (block_->pairs() > most) continue;
    next_root_ += roots;
    return true;
  }
}

bool Join::next() {
  while (true) {
    int64_t steps_left = kStepsBetweenChecks;
    const gpu::JoinCursor::Outcome outcome = cursor_.next(problem_, steps_left);
    workspace_.tick(kStepsBetweenChecks - steps_left);
    if (outcome == gpu::JoinCursor::Outcome::found) {
      if (wanted_levels_ == 0) next_root_ = domains_.of(order_.variables[0]).list().size();
      if (is_new_row()) return true;
    } else if (outcome == gpu::JoinCursor::Outcome::finished) {
      // Rows are listed in order, which is one thread's work.
      const auto fetch = [&](const gpu::Context& context) {
        gpu::Staging staging(gpu::host_of(context));
        problem_ = block_->problem(gpu::host_of(context), staging, wanted_levels_);
      };
      if (!next_block(fetch)) return false;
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
  if (!counts_blocks()) {
    while (next()) count = gpu::saturating_sum(count, cursor_.weight(problem_));
    return count;
  }
  const auto add = [&](const gpu::Context& context) {
    count = gpu::saturating_sum(
        count, gpu::dispatch(context, block_->work(),
                             [&](const gpu::Context& on) { return count_block(on); }));
  };
  while (next_block(add)) {
  }
  return count;
}

// One word comes back after each launch, and the workers' counts at the end.
uint64_t Join::count_block(const gpu::Context& on) {
  gpu::Staging staging(on);
  const gpu::Buffer<gpu::JoinWorker> workers(on, std::min(workers_on(on), block_->roots()));
  const gpu::Buffer<uint64_t> counts(on, workers.size());
  const gpu::Buffer<uint64_t> next_root = zeroed_buffer(on, 1);
  gpu::CountJoinKernel kernel = {block_->problem(on, staging, wanted_levels_),
                                 workers.span(),
                                 counts.span(),
                                 next_root.span().data,
                                 kStepsBetweenChecks,
                                 /*is_first_launch=*/true};
  while (next_root.to_vector()[0] != block_->roots() + workers.size()) {
    on.budget.check();
    gpu::launch(on, workers.size(), kernel);
    kernel.is_first_launch = false;
  }
  uint64_t count = 0;
  for (const uint64_t more : counts.to_vector()) count = gpu::saturating_sum(count, more);
  return count;
}

}  // namespace zipgraph::query
