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
  // Holds the time on the CPU and then, on a GPU, the times with one thread an item and with
  // cooperative kernels.
  std::vector<double> milliseconds;
};

struct KernelUse {
  std::string name;
  uint64_t launches;
};

struct SelftestReport {
  std::vector<CheckResult> checks;
  std::vector<KernelUse> kernels;  // Every kernel on a GPU, and otherwise none.

  // Returns whether everything agreed, nothing fell back to the CPU, and every kernel ran.
  bool passed() const;
};

// Builds its databases in `directory`, which must be empty. Nothing else may use the device
// meanwhile.
SelftestReport run_selftest(gpu::Device& device, uint64_t nodes, const std::string& directory);

}  // namespace zipgraph::cli
