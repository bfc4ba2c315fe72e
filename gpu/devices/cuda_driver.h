#pragma once

#include <memory>

#include "gpu/devices/driver.h"

namespace zipgraph::gpu {

// Opens the first CUDA device. Throws a DeviceError, with the reason, when there is none or it
// cannot be used.
std::unique_ptr<Driver> open_cuda_driver();

}  // namespace zipgraph::gpu
