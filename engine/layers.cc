#include "engine/layers.h"

#include <array>

namespace zipgraph {

std::string_view name_of(LayerOwner owner) {
  return std::array{"nodes", "edges", "type"}.at(static_cast<size_t>(owner));
}

std::string_view name_of(LayerKind kind) {
  return std::array{"tokens",    "index",     "samples_32", "samples_16",
                    "samples_8", "samples_4", "directory",  "values"}
      .at(static_cast<size_t>(kind));
}

std::string_view name_of(LayerRule rule) {
  return std::array{"auto", "pin", "forbid"}.at(static_cast<size_t>(rule));
}

}  // namespace zipgraph
