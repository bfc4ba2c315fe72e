#include "cli/common_options.h"

#include "base/error.h"

namespace zipgraph::cli {

void CommonOptions::declare(Command command) {
  const std::string heading = "Resources";
  command.option("DB", database, "The database's directory").required();
  command.option("--threads", threads, "CPU threads for building and queries (default: all)")
      .range(1, 4096)
      .group(heading);
  command.size("--memory", memory_bytes, "Working memory for a build, or for one query")
      .range(uint64_t{1} << 20, uint64_t{1} << 50)
      .group(heading);
  command.option("--device", device, "Where kernels run")
      .choices({"auto", "cpu", "cuda"})
      .group(heading);
}

EngineOptions CommonOptions::start_engine() const {
  using gpu::DeviceChoice;
  gpu::set_thread_count(threads);
  EngineOptions options;
  options.device = &gpu::open_device(device == "cuda"  ? DeviceChoice::cuda
                                     : device == "cpu" ? DeviceChoice::cpu
                                                       : DeviceChoice::automatic);
  options.build_memory_bytes = memory_bytes;
  options.warn = [](std::string_view text) { fmt::print(stderr, "zipgraph: warning: {}\n", text); };
  return options;
}

}  // namespace zipgraph::cli
