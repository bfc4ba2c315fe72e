#pragma once

#include <optional>
#include <vector>

#include "query/regex/syntax.h"

namespace zipgraph::query::regex {

// Thompson's automaton over the bytes of valid UTF-8. Node 0 accepts.
struct Nfa {
  struct Node {
    enum class Kind : uint8_t { accept, bytes, fork, assertion };

    Kind kind = Kind::accept;
    uint8_t first = 0;
    uint8_t last = 0;
    Assertion assertion = Assertion::text_start;
    uint32_t next = 0;
    uint32_t other = 0;  // A fork's second successor.
  };

  std::vector<Node> nodes;
  uint32_t start = 0;
};

// Returns nothing if the automaton would be too large.
std::optional<Nfa> build_nfa(const Tree& tree);

}  // namespace zipgraph::query::regex
