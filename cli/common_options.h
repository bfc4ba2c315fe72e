#pragma once

#include <cstdint>
#include <string>

#include "cli/command.h"
#include "engine/options.h"

namespace zipgraph::cli {

// Returns 2 GiB, or half of what the machine or the control group has if that is less.
uint64_t default_working_bytes();

// The options that every command on a database takes.
struct CommonOptions {
  std::string database;
  uint64_t threads = 0;
  uint64_t memory_bytes = default_working_bytes();
  std::string device = "auto";
  uint64_t device_memory_bytes = 0;
  bool takes_shards = false;  // Otherwise start_engine() refuses a cluster's directory.

  // Declares DB, --threads, --memory and the device options. Call it first, since DB comes first.
  void declare(Command command,
               const std::string& memory_help = "Working memory for a build, or for one query",
               const std::string& database_help = "The database's directory");
  // Declares only --threads and the device options.
  void declare_device(Command command);
  // Sets the process's thread count and opens the device. By default, warnings go to standard
  // error.
  EngineOptions start_engine(std::function<void(std::string_view)> warn = {}) const;
};

// `name` is one of the choices of --profile.
layout::Profile profile_named(std::string_view name);

// Raises the limit on open files as far as allowed, and returns it.
uint64_t raise_file_limit();

}  // namespace zipgraph::cli
