#pragma once

#include "gpu/device.h"

namespace zipgraph::gpu {

template <typename... Kernels>
struct KernelList {};

// Every kernel that launch() may be given. Only devices include this header.
using AllKernels = KernelList<
    // clang-format off
    // clang-format on
    >;

}  // namespace zipgraph::gpu
