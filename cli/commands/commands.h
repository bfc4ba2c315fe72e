#pragma once

#include "cli/command.h"

// Each function adds its commands to the program.
namespace zipgraph::cli {

void add_load(Command program);
void add_serve(Command program);
void add_statements(Command program);
void add_get(Command program);
void add_edges(Command program);
void add_queries(Command program);
void add_stats(Command program);
void add_export(Command program);
void add_maintenance(Command program);
void add_generate(Command program);
void add_bench(Command program);
void add_selftest(Command program);

}  // namespace zipgraph::cli
