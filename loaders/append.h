#pragma once

#include <span>

#include "engine/writable.h"
#include "loaders/load.h"

// Loads files into a database that is open, or tries a load without writing.
namespace zipgraph::loaders {

struct Added {
  uint64_t nodes = 0;
  uint64_t edges = 0;
};

// Does everything that a load into `graph` would, except write. A null `graph` means a new
// database.
Added try_load(Writable* graph, std::span<const Source> sources, const LoadOptions& options,
               const Environment& environment, Report& report);

// Adds the sources to `graph`, after a trial load, so that bad input changes nothing. The rows are
// written in batches, which readers see one by one; if a write fails, the error says how much was
// written. An existing node that has neither labels nor properties is filled in, and is not a
// duplicate.
Added append(Writable& graph, std::span<const Source> sources, const LoadOptions& options,
             const Environment& environment, Report& report);

}  // namespace zipgraph::loaders
