#pragma once

#include "gpu/text/scan_kernels.h"

// ScanKernel's vector form for the CPU: a value to a SIMD lane, which takes its next value as soon
// as it is done with one. It serves a run of values in the token layer, with a lifted DFA.
namespace zipgraph::gpu {

// Whether it serves this scan, on an instruction set where it was measured to be the faster form.
bool lanes_pay_for(const ScanKernel& scan);

void scan_in_lanes(const ScanKernel& scan, const Budget& budget);

}  // namespace zipgraph::gpu
