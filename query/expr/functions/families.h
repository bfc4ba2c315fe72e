#pragma once

#include "query/expr/function.h"

// Each family of functions has a file, which adds them to the table.
namespace zipgraph::query {

class FunctionTable {
 public:
  // Sets the family of the functions that are added next.
  void begin_family(std::string_view name) { family_ = name; }
  Function& add(std::string signature, std::string description, Function::Body body = {});

  std::vector<Function> functions;

 private:
  std::string_view family_;
};

void add_graph_functions(FunctionTable& table);
void add_scalar_functions(FunctionTable& table);
void add_string_functions(FunctionTable& table);
void add_list_functions(FunctionTable& table);
void add_math_functions(FunctionTable& table);
void add_temporal_functions(FunctionTable& table);
void add_spatial_functions(FunctionTable& table);
void add_aggregating_functions(FunctionTable& table);

}  // namespace zipgraph::query
