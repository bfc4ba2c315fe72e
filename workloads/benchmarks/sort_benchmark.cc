// Compares the hybrid radix sort with thrust::sort and tbb::parallel_sort, on the CPU's threads.

#include <benchmark/benchmark.h>
#include <tbb/parallel_sort.h>
#include <thrust/sort.h>
#include <thrust/system/tbb/execution_policy.h>

#include <random>
#include <vector>

#include "gpu/sort/radix_sort.h"

namespace zipgraph::gpu {
namespace {

constexpr uint64_t kKeys = 10'000'000;

// Returns keys packed like an EdgeFile's: 20 bits of a skewed node, and then random bits for the
// time and the neighbour.
template <unsigned kWords>
std::vector<Key<kWords>> edge_keys() {
  std::mt19937_64 random(1);
  std::vector<Key<kWords>> keys(kKeys);
  for (Key<kWords>& key : keys) {
    const uint64_t draw = random() >> 44;
    const uint64_t node = (draw * draw * draw >> 40) * 0x9E3779B1 % 800'000;
    for (uint64_t& word : key.words) word = random();
    key.words[0] = node << 44 | key.words[0] >> 20;
  }
  return keys;
}

enum Algorithm { kRadixSort, kThrustSort, kParallelSort };

template <Algorithm kAlgorithm, unsigned kWords>
void sort_edges(benchmark::State& state) {
  static const std::vector<Key<kWords>> unsorted = edge_keys<kWords>();
  for ([[maybe_unused]] auto run : state) {
    state.PauseTiming();
    std::vector<Key<kWords>> keys = unsorted;
    state.ResumeTiming();
    if (kAlgorithm == kRadixSort) radix_sort_on_host(keys[0].words, kKeys, kWords);
    if (kAlgorithm == kThrustSort) thrust::sort(thrust::tbb::par, keys.data(), keys.data() + kKeys);
    if (kAlgorithm == kParallelSort) tbb::parallel_sort(keys.begin(), keys.end());
    benchmark::DoNotOptimize(keys.data());
  }
}

void configure(benchmark::internal::Benchmark* run) {
  run->UseRealTime()->Iterations(3)->Unit(benchmark::kMillisecond);
}

BENCHMARK(sort_edges<kRadixSort, 1>)->Apply(configure);
BENCHMARK(sort_edges<kThrustSort, 1>)->Apply(configure);
BENCHMARK(sort_edges<kParallelSort, 1>)->Apply(configure);
BENCHMARK(sort_edges<kRadixSort, 2>)->Apply(configure);
BENCHMARK(sort_edges<kThrustSort, 2>)->Apply(configure);
BENCHMARK(sort_edges<kParallelSort, 2>)->Apply(configure);

}  // namespace
}  // namespace zipgraph::gpu

BENCHMARK_MAIN();
