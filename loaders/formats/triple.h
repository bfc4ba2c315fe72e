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

// Empty for a comment. Relative IRIs are let through. Throws invalid_request.
std::optional<Triple> parse_triple(std::string_view line);

// The IRI of a line such as "@base <http://example.org/> .", if it is one.
std::optional<std::string> parse_base(std::string_view line);

}  // namespace zipgraph::loaders
