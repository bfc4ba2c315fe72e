#pragma once

#include <algorithm>
#include <array>
#include <string_view>

namespace zipgraph {

// Returns whether a directory's entry is one that a filer, a file system or a desktop adds by
// itself. Most of those are hidden, like .snapshot and .zfs, so every hidden name counts.
inline bool is_system_entry(std::string_view name) {
  constexpr auto kVisibleNames = std::to_array<std::string_view>(
      {"lost+found", "aquota.user", "aquota.group", "~snapshot", "#snapshot", "#recycle", "@eaDir",
       "@Recycle", "@Recently-Snapshot", "$RECYCLE.BIN", "System Volume Information", "Thumbs.db",
       "desktop.ini"});
  return name.starts_with('.') || std::ranges::count(kVisibleNames, name) != 0;
}

}  // namespace zipgraph
