#pragma once

namespace zipgraph::cli {

// Makes the allocator give large freed blocks back to the system at once. It otherwise keeps them
// for the thread that used them, which is quicker, but can hold tens of megabytes for each thread.
void return_freed_memory_at_once();

}  // namespace zipgraph::cli
