#include "gpu/device.h"

#include "base/error.h"
#include "gpu/cuda_device.h"

namespace zipgraph::gpu {

Device& open_device(DeviceChoice choice) {
  if (choice == DeviceChoice::cpu) return cpu_device();
  try {
    return cuda_device();
  } catch (const Error&) {
    if (choice == DeviceChoice::cuda) throw;
    return cpu_device();
  }
}

}  // namespace zipgraph::gpu
