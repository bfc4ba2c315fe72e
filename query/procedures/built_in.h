#pragma once

#include "query/procedures/procedure.h"

// Each family of procedures has a file, which adds them to a table.
namespace zipgraph::query {

void add_database_procedures(Procedures& table);
void add_schema_procedures(Procedures& table);
// These two add what the commands SHOW and TERMINATE run.
void add_rule_commands(Procedures& table);
void add_server_commands(Procedures& table);

inline Procedures built_in_procedures() {
  Procedures table;
  for (const auto add :
       {add_database_procedures, add_schema_procedures, add_rule_commands, add_server_commands})
    add(table);
  return table;
}

inline RuntimeValue text_value(std::string_view text) {
  return RuntimeValue::string(std::string(text));
}

}  // namespace zipgraph::query
