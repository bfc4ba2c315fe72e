#include "gpu/sort/chunked_sort.h"

#include <algorithm>
#include <vector>

#include "gpu/runtime/dispatch.h"
#include "gpu/runtime/staging.h"
#include "gpu/sort/sort.h"

namespace zipgraph::gpu {
namespace {

constexpr uint64_t kMergeTasksPerThread = 16;

template <typename K>
using Runs = std::vector<std::span<K>>;

// Returns keys that cut the merged order into about equal parts.
template <typename K>
std::vector<K> choose_splitters(const Runs<K>& runs, uint64_t parts) {
  std::vector<K> sample;
  for (const std::span<K> run : runs) {
    for (uint64_t part = 1; part < parts; ++part) sample.push_back(run[run.size() * part / parts]);
  }
  std::sort(sample.begin(), sample.end());
  std::vector<K> splitters;
  for (uint64_t i = runs.size() / 2; i < sample.size(); i += runs.size()) {
    splitters.push_back(sample[i]);
  }
  return splitters;
}

// Merges sorted runs into `out`. The runs form a binary heap by their first keys.
template <typename K>
void merge(Runs<K> heap, K* out) {
  std::erase_if(heap, [](std::span<K> run) { return run.empty(); });
  std::sort(heap.begin(), heap.end(), [](std::span<K> a, std::span<K> b) { return a[0] < b[0]; });
  while (heap.size() > 1) {
    *out++ = heap[0][0];
    std::span<K> run = heap[0].subspan(1);
    if (run.empty()) {
      run = heap.back();
      heap.pop_back();
    }
    size_t hole = 0;
    for (size_t child = 1; child < heap.size(); child = 2 * hole + 1) {
      child += child + 1 < heap.size() && heap[child + 1][0] < heap[child][0];
      if (!(heap[child][0] < run[0])) break;
      heap[std::exchange(hole, child)] = heap[child];
    }
    heap[hole] = run;
  }
  if (!heap.empty()) std::copy(heap[0].begin(), heap[0].end(), out);
}

template <typename K>
void merge_in_parallel(const Runs<K>& runs, K* merged, const Budget& budget) {
  const std::vector<K> splitters = choose_splitters(runs, thread_count() * kMergeTasksPerThread);
  run_tasks(splitters.size() + 1, [&](uint64_t part) {
    budget.check();
    Runs<K> slices;
    K* out = merged;
    for (const std::span<K> run : runs) {
      const auto cut = [&](uint64_t i) {
        return i == splitters.size() ? run.end()
                                     : std::lower_bound(run.begin(), run.end(), splitters[i]);
      };
      const auto begin = part == 0 ? run.begin() : cut(part - 1);
      out += begin - run.begin();
      slices.emplace_back(begin, cut(part));
    }
    merge(std::move(slices), out);
  });
}

Work sort_work(uint64_t keys, unsigned key_words) {
  return {
      .name = "sort", .items = keys, .steps_per_item = 4, .copied_bytes = keys * key_words * 16};
}

template <typename K>
void sort_run(const Context& context, std::span<K> keys) {
  dispatch(context, sort_work(keys.size(), sizeof(K) / 8), [&](const Context& on) {
    Staging staging(on);
    sort(on, staging.output(keys));
    staging.finish();
  });
}

}  // namespace

void sort_in_chunks(const Context& context, ScratchVector<uint64_t>& words, unsigned key_words,
                    ScratchSpace& space, uint64_t chunk_bytes) {
  // A GPU is given two chunks at a time, so that one is copied while the other is sorted. Sorting a
  // chunk takes twice its size.
  uint64_t at_once = 1;
  if (Accelerator* gpu = context.device.accelerator()) {
    const uint64_t bytes = std::min(chunk_bytes / 2, gpu->memory().budget_bytes() / 5);
    if (gpu->would_accept(sort_work(std::min(bytes / 8, words.size()) / key_words, key_words))) {
      chunk_bytes = bytes;
      at_once = 2;
    }
  }
  with_key_type(key_words, [&]<typename K>(K) {
    const std::span keys(reinterpret_cast<K*>(words.data()), words.size() / key_words);
    const uint64_t chunks = divide_up(keys.size(), std::max<uint64_t>(chunk_bytes / sizeof(K), 1));
    Runs<K> runs;
    for (uint64_t chunk = 0, begin = 0; chunk < chunks; begin += runs[chunk++].size()) {
      runs.push_back(keys.subspan(begin, (keys.size() - begin) / (chunks - chunk)));
    }
    run_tasks(at_once, [&](uint64_t first) {
      for (uint64_t chunk = first; chunk < chunks; chunk += at_once) sort_run(context, runs[chunk]);
    });
    if (chunks < 2) return;
    ScratchVector<uint64_t> merged(space, words.size());
    merge_in_parallel(runs, reinterpret_cast<K*>(merged.data()), context.budget);
    words = std::move(merged);
  });
}

}  // namespace zipgraph::gpu
