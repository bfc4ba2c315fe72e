#pragma once

#include <cstdint>

namespace zipgraph::layout {

// Which layers a segment stores. Flushes and compactions keep a database's profile.
enum class Profile : uint8_t {
  balanced,  // The index layer for nodes' strings, and the token layer for other text.
  smallest,  // Whichever of the two is smaller, for nodes' strings.
  fastest,   // Both for all strings, dense samples for long values, and plain edge lists.
};

}  // namespace zipgraph::layout
