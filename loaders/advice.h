#pragma once

#include <set>
#include <string>
#include <string_view>

namespace zipgraph::loaders {

// Explains why an id is repeated or unknown. An option that drops or joins rows is suggested only
// together with what it does, and never when a misreading is the likelier cause.
struct Advice {
  // The id spaces that the load's nodes have, and those that only its edges name. Ids without a
  // space count as the space "".
  std::set<std::string> node_spaces;
  std::set<std::string> unknown_spaces;
  // The table being read has no id column, so its first column serves as one.
  bool id_is_guessed = false;

  std::string for_duplicate(std::string_view id) const;
  std::string for_missing(std::string_view id, bool is_target) const;
  // Returns the likely reason why no node has this id, or "" if none is apparent.
  std::string cause_of_missing(std::string_view id) const;
};

}  // namespace zipgraph::loaders
