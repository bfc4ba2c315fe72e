#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace zipgraph::loaders {

// One line of N-Triples, with escapes resolved. An IRI has no brackets, and a blank node keeps its
// "_:".
struct Triple {
  std::string subject;
  std::string predicate;
  std::string object;
  bool is_literal = false;
  std::string datatype;
  std::string language;
};

// Returns nothing for a comment or a blank line. Accepts relative IRIs. Throws invalid_request.
std::optional<Triple> parse_triple(std::string_view line);

// Returns the IRI of a line such as "@base <http://example.org/> .", or nothing for any other line.
std::optional<std::string> parse_base(std::string_view line);

}  // namespace zipgraph::loaders
