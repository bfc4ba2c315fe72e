#pragma once

#include <string_view>

namespace zipgraph {

// Returns the length of the well-formed UTF-8 sequence that `text` starts with, or 0 if there is
// none.
size_t utf8_length(std::string_view text);
bool is_utf8(std::string_view text);

}  // namespace zipgraph
