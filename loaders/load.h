#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "engine/graph_sink.h"
#include "gpu/device.h"
#include "loaders/input/input.h"
#include "loaders/options.h"
#include "loaders/tables/header.h"

// Reads files of any supported format into a GraphSink.
namespace zipgraph::loaders {

// Files that belong together. Tables after the first may do without a header.
struct Source {
  Role role = Role::automatic;
  std::vector<std::string> labels;  // For every node of a table.
  std::string type;                 // For edges that have none.
  std::vector<std::unique_ptr<Input>> inputs;
};

// From [NAME=]FILE[,FILE...], where NAME is a type, or labels joined by colons. A path that exists
// is taken whole, whatever it holds.
Source open_source(Role role, const std::string& argument, const std::string& scratch_directory);

// A row that cannot be loaded.
struct Problem {
  std::string file;
  uint64_t line = 0;
  std::string message;
  std::string text;  // The row, which may not be UTF-8.

  std::string describe() const;
};

struct Environment {
  gpu::Context context;
  std::string scratch_directory;
  uint64_t memory_bytes = uint64_t{256} << 20;  // For what has to be held back; the rest spills.
  size_t partition_bytes = size_t{4} << 20;
  uint64_t max_text_bytes = Budget::kUnlimited;  // Of one file, once decompressed.
  // `not_last` keeps what comes from pipes, so that the sources can be loaded again.
  Pass pass = Pass::last;

  // If set, a bad row is handed to it and skipped. Otherwise the first one ends the load.
  std::function<void(const Problem&)> reject;
  // Hears the file being read, and the share of all input that is done.
  std::function<void(std::string_view file, double share)> progress;
  // Hears how each file is being read, as lines of text.
  std::function<void(std::string_view)> describe;
};

struct Report {
  uint64_t input_bytes = 0;
  uint64_t created_nodes = 0;  // For edges whose endpoints were missing.
  uint64_t skipped_duplicates = 0;
  uint64_t merged_duplicates = 0;
  uint64_t skipped_edges = 0;
  uint64_t rejected_rows = 0;
  // Whatever was guessed, converted, skipped or kept as text.
  std::vector<std::string> notes;
};

// Nodes are loaded before the edges that need them, whatever the order of the sources. Bad input
// throws invalid_request, naming file and line; `report` then holds what was done until then.
void load(std::span<const Source> sources, const LoadOptions& options,
          const Environment& environment, GraphSink& sink, Report& report);

}  // namespace zipgraph::loaders
