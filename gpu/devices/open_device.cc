#include "gpu/device.h"

#include "gpu/devices/accelerator.h"
#include "gpu/devices/cuda_driver.h"

namespace zipgraph::gpu {

Device& open_device(DeviceChoice choice, uint64_t memory_bytes,
                    const std::function<void(std::string_view)>& warn) {
  if (choice == DeviceChoice::cpu) return cpu_device();
  try {
    // Never destroyed: threads may still use it while the process ends.
    static Device& device =
        *new Accelerator(open_cuda_driver(), {.memory_bytes = memory_bytes, .warn = warn});
    return device;
  } catch (const DeviceError& error) {
    if (choice == DeviceChoice::cuda) throw;
    if (error.cause() != DeviceError::Cause::absent && warn) {
      warn(fmt::format("the GPU is not used: {}", error.what()));
    }
    return cpu_device();
  }
}

}  // namespace zipgraph::gpu
