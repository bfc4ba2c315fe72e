#include <cuda_runtime.h>
#include <thrust/execution_policy.h>
#include <thrust/for_each.h>
#include <thrust/iterator/counting_iterator.h>
#include <thrust/scan.h>
#include <thrust/sort.h>

#include "base/error.h"
#include "gpu/cuda_device.h"
#include "gpu/kernel_list.h"
#include "gpu/sort.h"

namespace zipgraph::gpu {
namespace {

void check(cudaError_t status, std::string_view what) {
  if (status == cudaSuccess) return;
  throw Error(ErrorCode::unavailable, std::string(what) + ": " + cudaGetErrorString(status));
}

template <typename Kernel>
bool run_if_same(const KernelCall& call) {
  if (*call.type != typeid(Kernel)) return false;
  thrust::for_each_n(thrust::cuda::par, thrust::counting_iterator<uint64_t>(0), call.count,
                     *static_cast<const Kernel*>(call.kernel));
  return true;
}

template <typename... Kernels>
bool run_listed([[maybe_unused]] const KernelCall& call, KernelList<Kernels...>) {
  return (run_if_same<Kernels>(call) || ...);
}

class CudaDevice final : public Device {
 public:
  CudaDevice() { check(cudaSetDevice(0), "no CUDA device"); }

  std::string_view name() const override { return "cuda"; }
  bool is_host() const override { return false; }

  void* allocate(uint64_t bytes) override {
    void* memory = nullptr;
    check(cudaMalloc(&memory, bytes), "cannot allocate device memory");
    return memory;
  }
  void release(void* memory) noexcept override { cudaFree(memory); }
  void upload(void* to, const void* from, uint64_t bytes) override {
    check(cudaMemcpy(to, from, bytes, cudaMemcpyHostToDevice), "cannot copy to the device");
  }
  void download(void* to, const void* from, uint64_t bytes) override {
    check(cudaMemcpy(to, from, bytes, cudaMemcpyDeviceToHost), "cannot copy from the device");
  }

  void run(const KernelCall& call, const Budget& budget) override {
    budget.check();
    const bool listed = run_listed(call, AllKernels{});
    ZG_CHECK(listed);
  }

  uint64_t exclusive_scan(Span<uint64_t> values) override {
    if (values.size == 0) return 0;
    uint64_t last = 0;
    uint64_t before_last = 0;
    download(&last, values.end() - 1, sizeof last);
    thrust::exclusive_scan(thrust::cuda::par, values.begin(), values.end(), values.begin());
    download(&before_last, values.end() - 1, sizeof before_last);
    return before_last + last;
  }

  void sort(uint64_t* words, uint64_t count, unsigned key_words) override {
    with_key_type(key_words, [&]<typename K>(K) {
      auto* keys = reinterpret_cast<K*>(words);
      thrust::sort(thrust::cuda::par, keys, keys + count);
    });
  }
};

}  // namespace

Device& cuda_device() {
  static CudaDevice instance;
  return instance;
}

}  // namespace zipgraph::gpu
