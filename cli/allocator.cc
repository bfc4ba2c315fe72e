// The program allocates with mimalloc, whose own operator new aborts when memory runs out. These
// throw instead, so that only the request that asked for too much fails.

#include "cli/allocator.h"

#include <mimalloc.h>

#include <new>

namespace {

void* checked(void* memory) {
  if (memory == nullptr) throw std::bad_alloc();
  return memory;
}

}  // namespace

void zipgraph::cli::return_freed_memory_at_once() {
#if MI_MALLOC_VERSION >= 212
  mi_option_set(mi_option_purge_delay, 0);
#else
  mi_option_set(mi_option_decommit_delay, 0);
  mi_option_set(mi_option_segment_decommit_delay, 0);
#endif
}

void* operator new(size_t size) { return checked(mi_malloc(size)); }
void* operator new[](size_t size) { return checked(mi_malloc(size)); }

void* operator new(size_t size, std::align_val_t alignment) {
  return checked(mi_malloc_aligned(size, static_cast<size_t>(alignment)));
}
void* operator new[](size_t size, std::align_val_t alignment) {
  return operator new(size, alignment);
}
