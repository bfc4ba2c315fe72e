#pragma once

#include "cli/command.h"

// Each function adds its commands to the program, and is defined in a file of its own.
namespace zipgraph::cli {}  // namespace zipgraph::cli
