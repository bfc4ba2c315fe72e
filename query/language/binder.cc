#include "query/language/binder.h"

#include "query/language/binding.h"

namespace zipgraph::query {

StatementPlan bind_statement(const syntax::Statement& statement, std::string_view text,
                             const Procedures& procedures, const Budget& budget) {
  return Binding(text, procedures, budget).statement(statement);
}

}  // namespace zipgraph::query
