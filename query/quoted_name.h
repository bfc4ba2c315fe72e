#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace zipgraph::query {

// Takes a name in backquotes, in which a doubled backquote is one, from the start of `text`.
// Returns nothing if the name is never closed.
inline std::optional<std::string> take_quoted_name(std::string_view& text) {
  std::string name;
  for (size_t at = 1; at < text.size(); ++at) {
    if (text[at] == '`' && text.substr(++at, 1) != "`") {
      text.remove_prefix(at);
      return name;
    }
    name += text[at];
  }
  return std::nullopt;
}

}  // namespace zipgraph::query
