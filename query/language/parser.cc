#include "query/language/parser.h"

#include "query/language/grammar.h"

namespace zipgraph::query {

syntax::Statement parse_statement(std::string_view text, Reservation& memory) {
  TokenStream tokens(text);
  memory.grow(text.size() + tokens.size() * sizeof(Expr));
  return Grammar(tokens, memory).statement();
}

}  // namespace zipgraph::query
