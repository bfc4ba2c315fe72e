#pragma once

#include <string_view>

namespace zipgraph {

// The build takes the project's version from this line.
inline constexpr std::string_view kVersion = "0.1.0";

}  // namespace zipgraph
