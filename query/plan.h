#pragma once

#include <string>
#include <utility>
#include <vector>

#include "base/value.h"

namespace zipgraph::query {

// What `explain` shows: an operator, the planner's choices and estimates for it, and the operators
// that feed it. In JSON, {"operator": ..., each detail, "inputs": [...]}.
struct Plan {
  std::string name;
  std::vector<std::pair<std::string, Value>> details;
  std::vector<Plan> inputs;

  template <typename T = Value>
  Plan& with(std::string key, T value) {
    details.emplace_back(std::move(key), std::move(value));
    return *this;
  }
};

}  // namespace zipgraph::query
