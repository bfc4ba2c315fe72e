#pragma once

#include "gpu/device.h"

namespace zipgraph::gpu {

// The first CUDA device. Throws `unavailable`, with the reason, when there is none.
Device& cuda_device();

}  // namespace zipgraph::gpu
