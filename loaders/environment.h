#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "gpu/device.h"
#include "loaders/input/input.h"

namespace zipgraph::loaders {

struct Plan;

// A row that cannot be loaded.
struct Problem {
  std::string file;
  uint64_t line = 0;
  std::string message;
  std::string text;  // The row, which may not be UTF-8.

  std::string describe() const { return file + ":" + std::to_string(line) + ": " + message; }
};

// The resources and callbacks that the caller gives a load.
struct Environment {
  gpu::Context context;
  std::string scratch_directory;
  // Bounds the rows that have to be held back; the rest spill to disk.
  uint64_t memory_bytes = uint64_t{256} << 20;
  size_t partition_bytes = size_t{4} << 20;
  uint64_t max_text_bytes = Budget::kUnlimited;  // For one file or archive, decompressed.
  // `not_last` keeps what comes from pipes, so that the sources can be loaded again.
  Pass pass = Pass::last;

  // If this is set, each bad row is passed to it and skipped. Otherwise the first bad row ends the
  // load.
  std::function<void(const Problem&)> reject;
  // Is called with the file being read, and the share of all input that is done.
  std::function<void(std::string_view file, double share)> progress;
  // Is called with lines of text that describe how each file is being read.
  std::function<void(std::string_view)> describe;
  // Is called once the format and the columns of each file are known, before any row is read.
  std::function<void(const Plan&)> planned;
};

// What a load tells its caller afterwards.
struct Report {
  uint64_t input_bytes = 0;
  uint64_t created_nodes = 0;  // For edges whose endpoints were missing.
  uint64_t skipped_duplicates = 0;
  uint64_t merged_duplicates = 0;
  uint64_t skipped_edges = 0;
  uint64_t rejected_rows = 0;
  // These say what was guessed, converted, skipped or kept as text.
  std::vector<std::string> notes;
};

}  // namespace zipgraph::loaders
