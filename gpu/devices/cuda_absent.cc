#include "gpu/devices/cuda_driver.h"

namespace zipgraph::gpu {

std::unique_ptr<Driver> open_cuda_driver() {
  throw DeviceError(DeviceError::Cause::absent,
                    "no CUDA device: this zipgraph was built without CUDA");
}

}  // namespace zipgraph::gpu
