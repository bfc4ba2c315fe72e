#pragma once

#include <cuda_runtime_api.h>

#include <array>
#include <memory>
#include <string_view>
#include <vector>

#include "base/mutex.h"
#include "gpu/devices/cuda_errors.h"

// Each call on the CUDA driver borrows a stream and waits for it. So one thread's copies overlap
// another's kernels, and nothing is ever in flight on memory that its caller has released.
namespace zipgraph::gpu {

// A stream, with two pinned buffers through which it copies: the CPU fills or empties one while the
// copy engine works on the other.
class CudaStream {
 public:
  CudaStream();

  cudaStream_t get() const { return stream_.get(); }
  void wait(std::string_view what) const { check_cuda(cudaStreamSynchronize(get()), what); }

  void upload(char* device_memory, const char* host_memory, uint64_t bytes);
  void download(char* host_memory, const char* device_memory, uint64_t bytes);

 private:
  template <typename T>
  using Owned = std::unique_ptr<T, cudaError_t (*)(T*)>;
  struct Stage {
    Owned<void> memory = {nullptr, cudaFreeHost};
    Owned<CUevent_st> copied = {nullptr, cudaEventDestroy};
  };

  void start_copy(Stage& stage, void* to, const void* from, uint64_t bytes, cudaMemcpyKind kind);

  Owned<CUstream_st> stream_ = {nullptr, cudaStreamDestroy};
  std::array<Stage, 2> stages_;
};

// A bounded set of streams. Thread-safe.
class CudaStreams {
 public:
  struct GiveBack {
    CudaStreams* owner;
    void operator()(CudaStream* stream) const;
  };
  using Loan = std::unique_ptr<CudaStream, GiveBack>;

  CudaStreams();
  // Waits while all streams are in use. No caller holds two, so the wait lasts about one driver
  // call.
  Loan borrow();

 private:
  std::array<CudaStream, 8> streams_;
  Mutex mutex_;
  ConditionVariable returned_;
  std::vector<CudaStream*> idle_ ZG_GUARDED_BY(mutex_);
};

}  // namespace zipgraph::gpu
