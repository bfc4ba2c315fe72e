#include "cli/selftest/selftest.h"

#include <filesystem>

#include "cli/commands/commands.h"
#include "cli/common_options.h"
#include "cli/output/table.h"
#include "gpu/devices/accelerator.h"

namespace zipgraph::cli {
namespace {

struct SelftestOptions {
  CommonOptions common;
  uint64_t nodes = 10'000;
};

class TemporaryDirectory {
 public:
  TemporaryDirectory() {
    if (::mkdtemp(path.data()) == nullptr) fail_system(errno, "create", path);
  }
  TemporaryDirectory(const TemporaryDirectory&) = delete;
  ~TemporaryDirectory() {
    std::error_code ignored;
    std::filesystem::remove_all(path, ignored);
  }

  std::string path = std::filesystem::temp_directory_path() / "zipgraph-selftest-XXXXXX";
};

void print_device(gpu::Device& device) {
  gpu::Accelerator* accelerator = device.accelerator();
  if (accelerator == nullptr) {
    return fmt::print("Device: the CPU, {} threads. No GPU is being tested.\n\n",
                      gpu::thread_count());
  }
  const gpu::Calibration& found = accelerator->calibration();
  fmt::print("Device: {}, with {} MiB to use\n", accelerator->driver().description(),
             accelerator->memory().budget_bytes() >> 20);
  fmt::print(
      "A launch takes {:.1f} us, copies run at {:.1f} GB/s, and scattered loads at {:.1f} times "
      "the CPU's rate.\n\n",
      found.round_trip * 1e6, 1e-9 / found.copied_byte, found.cpu_step / found.gpu_step);
}

void print_report(const SelftestReport& report) {
  static constexpr std::string_view kTimings[] = {"CPU ms", "threads ms", "warps ms"};
  Table checks;
  for (const CheckResult& check : report.checks) {
    checks.add_row();
    checks.set("check", check.name, false);
    for (size_t i = 0; i < check.milliseconds.size(); ++i) {
      checks.set(kTimings[i], fmt::format("{:.1f}", check.milliseconds[i]), true);
    }
    checks.set("result", check.mismatch.empty() ? "agrees" : "FAILED: " + check.mismatch, false);
  }
  fmt::print("{}", checks.render(terminal_columns()));
  Table kernels;
  for (const KernelUse& kernel : report.kernels) {
    kernels.add_row();
    kernels.set("kernel", kernel.name, false);
    kernels.set("launches", kernel.launches != 0 ? std::to_string(kernel.launches) : "NEVER RAN",
                true);
  }
  if (!report.kernels.empty()) fmt::print("\n{}", kernels.render(terminal_columns()));
}

void selftest(const SelftestOptions& options) {
  gpu::Device& device = *options.common.start_engine().device;
  print_device(device);
  const TemporaryDirectory directory;
  const SelftestReport report = run_selftest(device, options.nodes, directory.path);
  print_report(report);
  if (!report.passed()) {
    fail(ErrorCode::internal, "the self-test failed; --device cpu avoids the GPU");
  }
}

}  // namespace

void add_selftest(Command program) {
  Command command =
      program.add_command("selftest", "Check every kernel on a device against a reference");
  auto& options = command.state<SelftestOptions>();
  options.common.declare_device(command);
  command.option("--nodes", options.nodes, "The size of its graph").range(2000, 1'000'000);
  command.examples({"zipgraph selftest --device cuda"});
  command.action([&options] { selftest(options); });
}

}  // namespace zipgraph::cli
