#pragma once

#include <string>
#include <utility>
#include <vector>

#include "loaders/environment.h"
#include "loaders/source.h"

// Reads and drafts mapping files, which docs/mapping.md describes.
namespace zipgraph::loaders {

// Options as the user gave them, in order.
using GivenOptions = std::vector<std::pair<const NamedOption*, std::string>>;

struct Mapping {
  LoadOptions options;  // What all inputs share.
  std::vector<Source> sources;
};

// Reads a mapping file and opens its inputs. `given` overrides the options that all inputs share,
// but not an input's own. Throws invalid_request, naming the file and the place in it.
Mapping read_mapping(const std::string& path, const GivenOptions& given,
                     const std::string& scratch_directory);

// Returns the text of a mapping file for a load, to be saved at `path`. Id spaces and foreign keys
// are guessed from the names of files and columns.
std::string draft_mapping(const Plan& plan, const GivenOptions& given, const std::string& path);

}  // namespace zipgraph::loaders
