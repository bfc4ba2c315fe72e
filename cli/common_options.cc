#include "cli/common_options.h"

#include <sys/resource.h>

#include <algorithm>

#include "base/error.h"
#include "base/memory.h"
#include "cluster/shards/stored_shards.h"

namespace zipgraph::cli {

uint64_t default_working_bytes() {
  constexpr unsigned kMebibyteShift = 20;
  const uint64_t half = available_memory_bytes() / 2 >> kMebibyteShift << kMebibyteShift;
  return std::min(EngineOptions().build_memory_bytes, half);
}

void CommonOptions::declare(Command command, const std::string& memory_help,
                            const std::string& database_help) {
  command.option("DB", database, database_help).required();
  command.size("--memory", memory_bytes, memory_help)
      .range(uint64_t{1} << 20, uint64_t{1} << 50)
      .group("Resources");
  declare_device(command);
}

void CommonOptions::declare_device(Command command) {
  command.option("--threads", threads, "CPU threads for building and queries (default: all)")
      .range(1, 4096)
      .group("Resources");
  command.option("--device", device, "Where kernels run")
      .choices({"auto", "cpu", "cuda"})
      .group("Resources");
  command
      .size("--device-memory", device_memory_bytes,
            "The most of a GPU's memory to use (default: 80% of what is free)")
      .range(uint64_t{16} << 20, uint64_t{1} << 50)
      .group("Resources");
}

EngineOptions CommonOptions::start_engine(std::function<void(std::string_view)> warn) const {
  if (!takes_shards && !database.empty() && cluster::StoredShards::are_in(database)) {
    fail(ErrorCode::invalid_request,
         "{} holds shards of a cluster, which only serve --etcd, verify and export take", database);
  }
  using gpu::DeviceChoice;
  gpu::set_thread_count(threads);
  EngineOptions options;
  options.build_memory_bytes = memory_bytes;
  options.warn = [](std::string_view text) { fmt::print(stderr, "zipgraph: warning: {}\n", text); };
  if (warn) options.warn = std::move(warn);
  const DeviceChoice choice = device == "cuda"  ? DeviceChoice::cuda
                              : device == "cpu" ? DeviceChoice::cpu
                                                : DeviceChoice::automatic;
  options.device = &gpu::open_device(choice, device_memory_bytes, options.warn);
  return options;
}

layout::Profile profile_named(std::string_view name) {
  if (name == "smallest") return layout::Profile::smallest;
  return name == "fastest" ? layout::Profile::fastest : layout::Profile::balanced;
}

uint64_t raise_file_limit() {
  rlimit limit{};
  getrlimit(RLIMIT_NOFILE, &limit);
  limit.rlim_cur = limit.rlim_max;
  if (setrlimit(RLIMIT_NOFILE, &limit) != 0) getrlimit(RLIMIT_NOFILE, &limit);
  return limit.rlim_cur;
}

}  // namespace zipgraph::cli
