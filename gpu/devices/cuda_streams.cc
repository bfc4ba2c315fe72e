#include "gpu/devices/cuda_streams.h"

#include <algorithm>
#include <cstring>
#include <exception>

namespace zipgraph::gpu {
namespace {

constexpr uint64_t kStageBytes = uint64_t{2} << 20;

}  // namespace

CudaStream::CudaStream() {
  cudaStream_t stream = nullptr;
  check_cuda(cudaStreamCreateWithFlags(&stream, cudaStreamNonBlocking), "cannot create a stream");
  stream_.reset(stream);
  for (Stage& stage : stages_) {
    void* memory = nullptr;
    check_cuda(cudaMallocHost(&memory, kStageBytes), "cannot pin memory");
    stage.memory.reset(memory);
    cudaEvent_t event = nullptr;
    check_cuda(cudaEventCreateWithFlags(&event, cudaEventDisableTiming), "cannot create an event");
    stage.copied.reset(event);
  }
}

// The direction is always named, so that managed memory is reached from the device's side: some
// integrated GPUs forbid the CPU to touch it while any kernel runs.
void CudaStream::start_copy(Stage& stage, void* to, const void* from, uint64_t bytes,
                            cudaMemcpyKind kind) {
  check_cuda(cudaMemcpyAsync(to, from, bytes, kind, get()), "cannot start a copy");
  check_cuda(cudaEventRecord(stage.copied.get(), get()), "cannot record an event");
}

void CudaStream::upload(char* device_memory, const char* host_memory, uint64_t bytes) {
  for (uint64_t at = 0; at < bytes; at += kStageBytes) {
    Stage& stage = stages_[at / kStageBytes % 2];
    const uint64_t size = std::min(kStageBytes, bytes - at);
    if (at >= 2 * kStageBytes) {
      check_cuda(cudaEventSynchronize(stage.copied.get()), "cannot copy to the device");
    }
    std::memcpy(stage.memory.get(), host_memory + at, size);
    start_copy(stage, device_memory + at, stage.memory.get(), size, cudaMemcpyHostToDevice);
  }
  wait("cannot copy to the device");
}

void CudaStream::download(char* host_memory, const char* device_memory, uint64_t bytes) {
  const auto start = [&](uint64_t at) {
    Stage& stage = stages_[at / kStageBytes % 2];
    start_copy(stage, stage.memory.get(), device_memory + at, std::min(kStageBytes, bytes - at),
               cudaMemcpyDeviceToHost);
  };
  start(0);
  for (uint64_t at = 0; at < bytes; at += kStageBytes) {
    if (at + kStageBytes < bytes) start(at + kStageBytes);
    const Stage& stage = stages_[at / kStageBytes % 2];
    check_cuda(cudaEventSynchronize(stage.copied.get()), "cannot copy from the device");
    std::memcpy(host_memory + at, stage.memory.get(), std::min(kStageBytes, bytes - at));
  }
}

CudaStreams::CudaStreams() {
  for (CudaStream& stream : streams_) idle_.push_back(&stream);
}

CudaStreams::Loan CudaStreams::borrow() {
  MutexLock lock(mutex_);
  returned_.wait(lock, [&]() ZG_REQUIRES(mutex_) { return !idle_.empty(); });
  Loan loan(idle_.back(), {this});
  idle_.pop_back();
  return loan;
}

void CudaStreams::GiveBack::operator()(CudaStream* stream) const {
  // A call that is failing may have left work behind. Its own error is the one that is reported.
  if (std::uncaught_exceptions() != 0 && cudaStreamSynchronize(stream->get()) != cudaSuccess) {
    cudaGetLastError();
  }
  const MutexLock lock(owner->mutex_);
  owner->idle_.push_back(stream);
  owner->returned_.notify_one();
}

}  // namespace zipgraph::gpu
