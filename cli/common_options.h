#pragma once

#include <cstdint>
#include <string>

#include "cli/command.h"
#include "engine/options.h"

namespace zipgraph::cli {

// What every command on a database takes.
struct CommonOptions {
  std::string database;
  uint64_t threads = 0;
  uint64_t memory_bytes = EngineOptions{}.build_memory_bytes;
  std::string device = "auto";

  // Declares DB, --threads, --memory and --device. Call it first, since DB comes first.
  void declare(Command command);
  // Sets the process's thread count and opens the device. Warnings go to standard error.
  EngineOptions start_engine() const;
};

}  // namespace zipgraph::cli
