#include "query/procedures/procedure.h"

#include "query/expr/value_text.h"

namespace zipgraph::query {

Procedure& Procedures::add(std::string signature, std::string description, Procedure::Body body) {
  Procedure procedure{Signature(std::move(signature)), std::move(description), std::move(body)};
  const std::string key = to_ascii_upper(procedure.signature.name);
  return by_name_.insert_or_assign(key, std::move(procedure)).first->second;
}

void Procedures::add_command(std::string signature, size_t usual_results, Procedure::Body body) {
  Procedure& command = add(std::move(signature), "", std::move(body));
  command.is_command = true;
  command.usual_results = usual_results;
}

const Procedure* Procedures::find(std::string_view name) const {
  const auto found = by_name_.find(to_ascii_upper(name));
  return found != by_name_.end() ? &found->second : nullptr;
}

std::vector<std::string> Procedures::names() const {
  std::vector<std::string> names;
  for (const auto& [key, procedure] : by_name_) {
    if (!procedure.is_command) names.push_back(procedure.signature.name);
  }
  return names;
}

}  // namespace zipgraph::query
