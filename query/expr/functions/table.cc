#include <map>

#include "query/expr/functions/families.h"
#include "query/expr/value_text.h"

namespace zipgraph::query {

Function& FunctionTable::add(std::string signature, std::string description, Function::Body body) {
  return functions.emplace_back(
      Function{Signature(std::move(signature)), family_, std::move(description), std::move(body)});
}

RuntimeValue Function::call(std::span<const RuntimeValue> values, Environment& environment) const {
  signature.check(values, /*takes_records=*/true);
  if (!takes_null && std::ranges::any_of(values, &RuntimeValue::is_null)) return {};
  return body({values, environment});
}

std::span<const Function> all_functions() {
  static const FunctionTable kTable = [] {
    FunctionTable table;
    for (const auto add : {add_graph_functions, add_scalar_functions, add_string_functions,
                           add_list_functions, add_math_functions, add_temporal_functions,
                           add_spatial_functions, add_aggregating_functions}) {
      add(table);
    }
    return table;
  }();
  return kTable.functions;
}

const Function* find_function(std::string_view name) {
  static const auto kByName = [] {
    std::map<std::string, const Function*> by_name;
    for (const Function& function : all_functions())
      by_name[to_ascii_upper(function.signature.name)] = &function;
    return by_name;
  }();
  const auto found = kByName.find(to_ascii_upper(name));
  return found != kByName.end() ? found->second : nullptr;
}

}  // namespace zipgraph::query
