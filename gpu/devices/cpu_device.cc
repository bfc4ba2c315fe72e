#include <tbb/global_control.h>
#include <tbb/info.h>
#include <tbb/task_arena.h>
#include <thrust/for_each.h>
#include <thrust/iterator/counting_iterator.h>
#include <thrust/system/tbb/execution_policy.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <numeric>
#include <optional>

#include "base/error.h"
#include "base/time_slice.h"
#include "gpu/device.h"
#include "gpu/sort/radix_sort.h"
#include "gpu/spare_thread.h"

namespace zipgraph::gpu {
namespace {

unsigned available_threads() {
#ifdef __SANITIZE_THREAD__
  return 1;  // ThreadSanitizer cannot see the synchronisation inside a packaged oneTBB.
#else
  return tbb::info::default_concurrency();
#endif
}

unsigned chosen_threads = 0;

class CpuDevice final : public Device {
 public:
  std::string_view name() const override { return "cpu"; }
  bool is_host() const override { return true; }

  void* allocate(uint64_t bytes) override { return ::operator new(bytes); }
  void release(void* memory) noexcept override { ::operator delete(memory); }
  void upload(void* to, const void* from, uint64_t bytes) override { download(to, from, bytes); }
  void download(void* to, const void* from, uint64_t bytes) override {
    if (bytes != 0) std::memcpy(to, from, bytes);
  }

  void run(const KernelCall& call, const Budget& budget) override {
    if (call.count <= call.grain) return call.run_on_host(call.kernel, {0, call.count});
    run_tasks(divide_up(call.count, call.grain), [&](uint64_t task) {
      budget.check();
      const uint64_t begin = task * call.grain;
      call.run_on_host(call.kernel, {begin, std::min(begin + call.grain, call.count)});
    });
  }

  // This is serial, since one pass runs at the speed of memory and a parallel scan reads everything
  // twice.
  uint64_t exclusive_scan(Span<uint64_t> values) override {
    uint64_t total = 0;
    for (uint64_t& value : values) total += std::exchange(value, total);
    return total;
  }

  void sort(uint64_t* words, uint64_t count, unsigned key_words) override {
    radix_sort_on_host(words, count, key_words);
  }
};

}  // namespace

Device& cpu_device() {
  static CpuDevice instance;
  return instance;
}

void set_thread_count(unsigned threads) {
  static std::optional<tbb::global_control> limit;
  limit.reset();
  chosen_threads = std::min(threads, available_threads());
  if (threads != 0) limit.emplace(tbb::global_control::max_allowed_parallelism, chosen_threads);
}

unsigned thread_count() {
  static const unsigned available = available_threads();
  return chosen_threads != 0 ? chosen_threads : available;
}

void run_sparing_a_thread(const std::function<void()>& work) {
  if (thread_count() == 1) return work();
  tbb::task_arena(static_cast<int>(thread_count()) - 1).execute(work);
}

void run_tasks(uint64_t count, const std::function<void(uint64_t)>& task) {
  if (count == 1 || thread_count() == 1) {
    for (uint64_t i = 0; i < count; ++i) task(i);
    return;
  }
  // The tasks are isolated, so that a thread waiting for its own tasks never takes up another
  // query's. In a cancelled group oneTBB skips tasks silently, so they are counted.
  std::atomic<uint64_t> done = 0;
  tbb::this_task_arena::isolate([&] {
    thrust::for_each_n(thrust::tbb::par, thrust::counting_iterator<uint64_t>(0), count,
                       [&](uint64_t i) {
                         if (tbb::this_task_arena::current_thread_index() != 0) {
                           static thread_local const TimeSlice of_a_worker(kBulkSlice);
                         }
                         task(i);
                         done.fetch_add(1, std::memory_order_relaxed);
                       });
  });
  if (done != count) fail(ErrorCode::unavailable, "the work was cancelled");
}

}  // namespace zipgraph::gpu
