#pragma once

#include "cli/command.h"

// Each function adds its commands to the program, and is defined in a file of its own.
namespace zipgraph::cli {

void add_load(Command program);
void add_export(Command program);

}  // namespace zipgraph::cli
