#pragma once

#include <span>
#include <string>

#include "engine/graph_sink.h"
#include "loaders/environment.h"
#include "loaders/options.h"
#include "loaders/source.h"

// Reads files of any supported format into a GraphSink.
namespace zipgraph::loaders {

// Opens [NAME=]FILE[,FILE...], where NAME is a type, or labels joined by colons. An argument that
// is an existing path is not split, whatever characters it holds. A FILE may be a directory.
Source open_source(Role role, const std::string& argument, const std::string& scratch_directory);

// Loads the sources into `sink`. Nodes are loaded before the edges that need them, whatever the
// order of the sources. Bad input throws invalid_request, naming file and line; `report` then holds
// what was done until then.
void load(std::span<const Source> sources, const LoadOptions& options,
          const Environment& environment, GraphSink& sink, Report& report);

}  // namespace zipgraph::loaders
