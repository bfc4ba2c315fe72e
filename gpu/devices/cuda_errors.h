#pragma once

#include <cuda_runtime_api.h>

#include <string_view>

// Turns CUDA's statuses into DeviceErrors.
namespace zipgraph::gpu {

// If `status` is a failure, throws a DeviceError, and clears the thread's last error, which Thrust
// would take for its own.
void check_cuda(cudaError_t status, std::string_view what);

// Does the same for a call that opens the device. The cause is `absent` only if the machine has no
// GPU or no driver, and not if it has one that cannot be used.
void check_cuda_opened(cudaError_t status);

}  // namespace zipgraph::gpu
