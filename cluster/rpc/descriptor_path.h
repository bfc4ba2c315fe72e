#pragma once

#include <string>

#include "base/descriptor.h"

namespace zipgraph::cluster {

// Opens the same file again, even one that has no name.
inline std::string descriptor_path(const Descriptor& file) {
  return "/proc/self/fd/" + std::to_string(file.get());
}

}  // namespace zipgraph::cluster
