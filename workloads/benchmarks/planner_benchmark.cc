// Compares the filter planner's choice with each forced access, over a sweep of selectivities, on
// WordNet.
//
//   planner_benchmark DB

#include <array>

#include "base/error.h"
#include "engine/database.h"
#include "query/selection.h"
#include "workloads/benchmarks/stopwatch.h"

namespace zipgraph::query {
namespace {

struct Sweep {
  gpu::Context context;
  const Snapshot& snapshot;
  double worst = 0;

  // With a `stride`, only every stride-th node is a candidate, as a path's ends would be.
  void measure(const std::string& name, const Filter& filter, uint64_t stride = 0) {
    constexpr std::array kAccesses = {Access::cheapest, Access::index, Access::scan,
                                      Access::random};
    std::vector<NodeNumber> candidates;
    for (uint64_t node = 0; stride != 0 && node < snapshot.number_limit(); node += stride)
      candidates.push_back(node);
    size_t found = 0;
    std::array<double, 4> seconds = {1e9, 1e9, 1e9, 1e9};
    // Take the best of several interleaved rounds, since noise only ever adds time.
    for (int round = 0; round < 3; ++round) {
      for (size_t i = 0; i < kAccesses.size(); ++i) {
        const auto query = [&] {
          const Selector selector{{}, Condition(filter, kAccesses[i])};
          found = (stride == 0 ? select_nodes(context, snapshot, selector)
                               : filter_nodes(context, snapshot, selector, candidates))
                      .size();
        };
        // Short queries are repeated, so that the cache that the previous access left does not
        // matter.
        const int runs = std::clamp(static_cast<int>(0.005 / median_seconds(1, query)), 1, 50);
        seconds[i] = std::min(seconds[i], median_seconds(runs, query));
      }
    }
    const double ratio = seconds[0] / std::min({seconds[1], seconds[2], seconds[3]});
    worst = std::max(worst, ratio);
    fmt::print("| {} | {} | {} | {:.3f} | {:.3f} | {:.3f} | {:.3f} | {:.2f} |\n", name,
               stride == 0 ? snapshot.node_count() : candidates.size(), found, seconds[0] * 1e3,
               seconds[1] * 1e3, seconds[2] * 1e3, seconds[3] * 1e3, ratio);
  }
};

Filter text_test(const char* key, Operator op, const std::string& text) {
  return Filter::of({key, op, text});
}

void run(const std::string& path) {
  Budget unlimited;
  const std::shared_ptr<const Snapshot> snapshot = Database(path, OpenMode::read_only).snapshot();
  Sweep sweep{{gpu::cpu_device(), unlimited}, *snapshot};
  fmt::print(
      "| Filter | Candidates | Matches | Planner, ms | Index | Scan | Random | Planner / best |\n");
  fmt::print("|---|---|---|---|---|---|---|---|\n");
  for (const char* text : {"domesticated", "water", "tion", "ing", " of ", "the", "s", "e"}) {
    sweep.measure(fmt::format("contains `{}`", text), text_test("gloss", Operator::contains, text));
  }
  for (const char* text : {"born in [A-Z][a-z]+", "ing [a-z]+ly", "the [a-z]+s of", "[aeiou]{4}",
                           "(?i)united kingdom"}) {
    sweep.measure(fmt::format("regex `{}`", text), text_test("gloss", Operator::regex, text));
  }
  for (const char* text : {"a small", "a"}) {
    sweep.measure(fmt::format("prefix `{}`", text), text_test("gloss", Operator::prefix, text));
  }
  for (const char* text : {"B", "b", "t"})
    sweep.measure(fmt::format("name < `{}`", text), text_test("name", Operator::lt, text));
  for (const uint64_t stride : {10'000, 1000, 100, 10, 2}) {
    for (const char* text : {"domesticated", "tion"}) {
      sweep.measure(fmt::format("contains `{}`", text),
                    text_test("gloss", Operator::contains, text), stride);
    }
  }
  for (const int64_t limit : {1, 6, 30}) {
    sweep.measure(fmt::format("lexfile < {} and contains `tion`", limit),
                  Filter::all({Filter::of({"lexfile", Operator::lt, limit}),
                               text_test("gloss", Operator::contains, "tion")}));
  }
  fmt::print("\nThe planner's worst ratio to the best forced access: {:.2f}\n", sweep.worst);
}

}  // namespace
}  // namespace zipgraph::query

int main(int argc, char** argv) try {
  if (argc != 2)
    zipgraph::fail(zipgraph::ErrorCode::invalid_request, "usage: planner_benchmark DB");
  zipgraph::query::run(argv[1]);
} catch (const std::exception& error) {
  fmt::print(stderr, "{}\n", error.what());
  return 1;
}
