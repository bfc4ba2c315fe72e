#pragma once

#include <cstdint>

namespace zipgraph::bolt {

// What a connection has agreed on.
struct Version {
  bool is_at_least(uint8_t wanted_major, uint8_t wanted_minor) const {
    return major > wanted_major || (major == wanted_major && minor >= wanted_minor);
  }
  bool has_element_ids() const { return is_at_least(5, 0); }
  bool has_utc_datetimes() const { return is_at_least(5, 0) || has_utc_patch; }

  uint8_t major = 5;
  uint8_t minor = 4;
  bool has_utc_patch = false;
};

}  // namespace zipgraph::bolt
