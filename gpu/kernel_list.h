#pragma once

#include "gpu/cell_kernels.h"
#include "gpu/device.h"
#include "gpu/parse_kernels.h"

namespace zipgraph::gpu {

template <typename... Kernels>
struct KernelList {};

// Every kernel that launch() may be given. Only devices include this header.
using AllKernels = KernelList<
    // clang-format off
    SummariseChunks, ComposeSummaries, MarkFields, ReadColumn
    // clang-format on
    >;

}  // namespace zipgraph::gpu
