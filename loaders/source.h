#pragma once

#include <memory>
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
};

}  // namespace zipgraph::loaders
