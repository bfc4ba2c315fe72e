#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "gpu/device.h"

// Runs every kernel and some whole queries on a device, and compares the answers with a reference:
// the standard library for sorts and scans, and for queries the same graph left uncompressed.
namespace zipgraph::cli {

struct CheckResult {
  std::string name;
  std::string mismatch;  // Empty if all agree.
  // On the CPU; then, on a GPU, with a thread to an item and with cooperative kernels.
  std::vector<double> milliseconds;
};

struct KernelUse {
  std::string name;
  uint64_t launches;
};

struct SelftestReport {
  std::vector<CheckResult> checks;
  std::vector<KernelUse> kernels;  // On a GPU, all of them.

  // Everything agreed, nothing fell back to the CPU, and no kernel was left out.
  bool passed() const;
};

// Builds its databases in `directory`, which is empty. Nothing else may use the device meanwhile.
SelftestReport run_selftest(gpu::Device& device, uint64_t nodes, const std::string& directory);

}  // namespace zipgraph::cli
