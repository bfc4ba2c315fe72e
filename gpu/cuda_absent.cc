#include "base/error.h"
#include "gpu/cuda_device.h"

namespace zipgraph::gpu {

Device& cuda_device() {
  fail(ErrorCode::unavailable, "no CUDA device: this zipgraph was built without CUDA");
}

}  // namespace zipgraph::gpu
