#include "cli/allocator.h"

// A sanitizer's allocator has no such setting.
void zipgraph::cli::return_freed_memory_at_once() {}
