#pragma once

#include <string>

#include "base/descriptor.h"

namespace zipgraph::cluster {

// Returns a path that opens the same file again, even if the file has no name.
inline std::string descriptor_path(const Descriptor& file) {
  return "/proc/self/fd/" + std::to_string(file.get());
}

}  // namespace zipgraph::cluster
