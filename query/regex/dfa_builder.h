#pragma once

#include <optional>
#include <string>

#include "gpu/text/dfa.h"
#include "layout/arena.h"
#include "query/regex/syntax.h"

// Both builders give up, returning nothing, after a few milliseconds' work.
namespace zipgraph::query::regex {

// Builds a DFA that accepts the texts that hold a match.
std::optional<gpu::Dfa> build_dfa(const Tree& tree, layout::Arena& arena);

// The strings from `least` up to, but without, `limit`, in byte order.
struct StringInterval {
  std::string least;
  std::optional<std::string> limit;

  bool contains(std::string_view text) const { return text >= least && (!limit || text < *limit); }
};

std::optional<gpu::Dfa> build_dfa(const StringInterval& interval, layout::Arena& arena);

}  // namespace zipgraph::query::regex
