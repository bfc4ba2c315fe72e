#pragma once

#include <algorithm>

namespace zipgraph {

// Sorts a vector and removes its repeated items.
template <typename Vector>
void sort_unique(Vector& items) {
  std::sort(items.begin(), items.end());
  items.erase(std::unique(items.begin(), items.end()), items.end());
}

}  // namespace zipgraph
