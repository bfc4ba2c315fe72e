#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "loaders/input/input.h"
#include "loaders/tables/header.h"

namespace zipgraph::loaders {

// Files that belong together. Tables after the first may do without a header.
struct Source {
  Role role = Role::automatic;
  std::vector<std::string> labels;  // For every node of a table.
  std::string type;                 // For edges that have none.
  std::vector<std::unique_ptr<Input>> inputs;
  std::vector<std::string> skipped;    // The files of a directory that hold no data.
  std::vector<std::string> members;    // If there are any, only these are read from an archive.
  std::optional<LoadOptions> options;  // A mapping file's, in place of those of the load.
};

}  // namespace zipgraph::loaders
