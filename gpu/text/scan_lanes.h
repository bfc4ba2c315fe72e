#pragma once

#include "gpu/text/scan_kernels.h"

// ScanKernel's vector form for the CPU. Each SIMD lane scans one value, and takes the next as soon
// as it is done. This form handles only a run of values in the token layer, with a lifted DFA.
namespace zipgraph::gpu {

// Returns whether scan_in_lanes() can do this scan, and was measured to be faster than ScanKernel
// on this CPU's instruction set.
bool lanes_pay_for(const ScanKernel& scan);

void scan_in_lanes(const ScanKernel& scan, const Budget& budget);

}  // namespace zipgraph::gpu
