#include <cuda_runtime.h>
#include <thrust/execution_policy.h>
#include <thrust/for_each.h>
#include <thrust/iterator/counting_iterator.h>
#include <thrust/scan.h>
#include <thrust/sort.h>
#include <thrust/system_error.h>

#include "gpu/devices/cuda_driver.h"
#include "gpu/devices/cuda_errors.h"
#include "gpu/devices/cuda_streams.h"
#include "gpu/kernel_list.h"
#include "gpu/sort/sort.h"

namespace zipgraph::gpu {
namespace {

constexpr unsigned kAllLanes = 0xFFFFFFFF;
constexpr uint64_t kMaxGridBlocks = 0x7FFFFFFF;
// Every driver allows this; since Volta, 32,764 can be.
constexpr size_t kMaxParameterBytes = 4096;
constexpr size_t kMaxCopiedKernelBytes = 1024;
constexpr size_t kMaxStaticSharedBytes = 48 << 10;

// Kernels are compiled for both sides, and only the device's side has these intrinsics.
#ifdef __CUDA_ARCH__
#define ZG_ON_DEVICE(expression) (expression)
#else
#define ZG_ON_DEVICE(expression) 0
#endif

// The Thread of a cooperative kernel, on CUDA. See gpu/runtime/warp.h.
struct CudaThread {
  ZG_PORTABLE uint64_t block() const { return ZG_ON_DEVICE(blockIdx.x); }
  ZG_PORTABLE unsigned rank() const { return ZG_ON_DEVICE(threadIdx.x); }
  ZG_PORTABLE void sync_block() { (void)ZG_ON_DEVICE(__syncthreads()); }
  ZG_PORTABLE void sync_warp() { (void)ZG_ON_DEVICE(__syncwarp(kAllLanes)); }
  ZG_PORTABLE uint32_t ballot(bool vote) { return ZG_ON_DEVICE(__ballot_sync(kAllLanes, vote)); }
  ZG_PORTABLE uint64_t shuffle(uint64_t value, unsigned lane) {
    return ZG_ON_DEVICE(__shfl_sync(kAllLanes, static_cast<unsigned long long>(value), lane));
  }
  ZG_PORTABLE uint32_t peers(uint32_t value) {
    return ZG_ON_DEVICE(__match_any_sync(kAllLanes, value));
  }
  ZG_PORTABLE uint32_t increment(uint32_t& counter) {
    return ZG_ON_DEVICE(atomicAdd(&counter, 1U));
  }
};

// As a grid constant, the kernel is read in place rather than copied into each thread's memory.
template <typename Kernel>
__global__ void __launch_bounds__(Kernel::kThreads, 1)
    run_block(const __grid_constant__ Kernel kernel) {
  __shared__ typename Kernel::Shared shared;
  CudaThread thread;
  kernel(thread, shared);
}

// Runs an ordinary kernel as a cooperative one. Thrust passes a kernel by value, which would give
// each thread its own copy of a large one.
template <typename Kernel>
struct ItemPerThread : WarpPerItem {
  Kernel kernel;
  uint64_t count;

  ZG_PORTABLE void operator()(CudaThread& thread, Shared&) const {
    const uint64_t item = thread.block() * kThreads + thread.rank();
    if (item < count) kernel(item);
  }
};

template <typename Kernel>
void run_on(const CudaStream& stream, const Kernel& kernel, uint64_t count) {
  static_assert(sizeof(Kernel) + 64 <= kMaxParameterBytes);
  if constexpr (Cooperative<Kernel>) {
    static_assert(Kernel::kThreads % kWarpLanes == 0 && Kernel::kThreads <= 1024);
    static_assert(sizeof(typename Kernel::Shared) <= kMaxStaticSharedBytes);
    if (count > kMaxGridBlocks) check_cuda(cudaErrorInvalidConfiguration, "too many blocks");
    run_block<<<static_cast<unsigned>(count), Kernel::kThreads, 0, stream.get()>>>(kernel);
    check_cuda(cudaGetLastError(), "cannot launch a kernel");
  } else if constexpr (sizeof(Kernel) > kMaxCopiedKernelBytes) {
    run_on(stream, ItemPerThread<Kernel>{{}, kernel, count},
           divide_up(count, WarpPerItem::kThreads));
  } else {
    thrust::for_each_n(thrust::cuda::par.on(stream.get()), thrust::counting_iterator<uint64_t>(0),
                       count, kernel);
  }
}

// Allocates Thrust's temporary memory from the pool and within the budget.
struct PoolAllocator {
  using value_type = char;

  Device& owner;
  cudaStream_t stream;

  char* allocate(size_t bytes) { return static_cast<char*>(owner.allocate(bytes)); }
  // Thrust's radix sort frees memory before it waits for its kernels, and the pool may give that
  // memory to another stream at once. A fault found here is sticky, so the wait that follows
  // reports it.
  void deallocate(char* memory, size_t) {
    if (cudaStreamSynchronize(stream) != cudaSuccess) cudaGetLastError();
    owner.release(memory);
  }
};

class CudaDriver final : public Driver {
 public:
  explicit CudaDriver(const cudaDeviceProp& properties) : properties_(properties) {}

  std::string_view name() const override { return "cuda"; }
  std::string description() const override {
    return std::string(properties_.name) + ", sm_" + std::to_string(properties_.major) +
           std::to_string(properties_.minor) + (is_managed() ? ", managed memory" : "");
  }

  // An integrated GPU's memory is the machine's, which the page cache needs too.
  uint64_t usable_bytes() override {
    size_t free = 0;
    size_t total = 0;
    check_cuda(cudaMemGetInfo(&free, &total), "cannot measure the device's memory");
    return properties_.integrated != 0 ? total / 4 : free / 10 * 8;
  }
  uint64_t cache_bytes() const override { return static_cast<uint64_t>(properties_.l2CacheSize); }

  // Only kernels touch a buffer, and managed memory adds cache maintenance to each launch.
  void* allocate(uint64_t bytes, Use use) override {
    void* memory = nullptr;
    const cudaError_t status = use == Use::section && is_managed()
                                   ? cudaMallocManaged(&memory, bytes)
                                   : cudaMalloc(&memory, bytes);
    if (status == cudaErrorMemoryAllocation) {
      cudaGetLastError();
      return nullptr;
    }
    check_cuda(status, "cannot allocate device memory");
    return memory;
  }

  // cudaFree fails only after a sticky fault, which the next call reports, or while the process
  // ends.
  void release(void* memory) noexcept override {
    if (cudaFree(memory) != cudaSuccess) cudaGetLastError();
  }

  void upload(void* to, const void* from, uint64_t bytes) override {
    streams_.borrow()->upload(static_cast<char*>(to), static_cast<const char*>(from), bytes);
  }
  void download(void* to, const void* from, uint64_t bytes) override {
    streams_.borrow()->download(static_cast<char*>(to), static_cast<const char*>(from), bytes);
  }

  void run(const KernelCall& call) override {
    on_stream("a kernel failed", [&](const CudaStream& stream) {
      const bool is_listed = with_kernel_type(*call.type, [&]<typename Kernel>(const Kernel*) {
        run_on(stream, *static_cast<const Kernel*>(call.kernel), call.count);
      });
      ZG_CHECK(is_listed);
    });
  }

  void exclusive_scan(Span<uint64_t> values, Device& owner) override {
    on_stream("a scan failed", [&](const CudaStream& stream) {
      PoolAllocator pool = {owner, stream.get()};
      thrust::exclusive_scan(thrust::cuda::par(pool).on(stream.get()), values.begin(), values.end(),
                             values.begin(), uint64_t{0});
    });
  }

  void sort(uint64_t* words, uint64_t count, unsigned key_words, Device& owner) override {
    on_stream("a sort failed", [&](const CudaStream& stream) {
      PoolAllocator pool = {owner, stream.get()};
      with_key_type(key_words, [&]<typename K>(K) {
        // Plain integers get Thrust's radix sort, and anything else its merge sort.
        auto* keys = reinterpret_cast<std::conditional_t<sizeof(K) == 8, uint64_t, K>*>(words);
        thrust::sort(thrust::cuda::par(pool).on(stream.get()), keys, keys + count);
      });
    });
  }

 private:
  // An integrated GPU that shares managed memory concurrently with the CPU does not cache it.
  bool is_managed() const {
    return properties_.integrated != 0 && properties_.managedMemory != 0 &&
           properties_.concurrentManagedAccess == 0;
  }

  template <typename Action>
  void on_stream(std::string_view what, Action action) {
    const CudaStreams::Loan stream = streams_.borrow();
    try {
      action(*stream);
    } catch (const thrust::system_error& error) {
      check_cuda(static_cast<cudaError_t>(error.code().value()), what);
      throw;
    }
    stream->wait(what);
  }

  cudaDeviceProp properties_;
  CudaStreams streams_;
};

}  // namespace

// Device 0 is every thread's default, so no thread has to select it.
std::unique_ptr<Driver> open_cuda_driver() {
  check_cuda_opened(cudaSetDevice(0));
  cudaDeviceProp properties;
  check_cuda_opened(cudaGetDeviceProperties(&properties, 0));
  return std::make_unique<CudaDriver>(properties);
}

}  // namespace zipgraph::gpu
