#pragma once

#include "base/scratch.h"
#include "gpu/device.h"

namespace zipgraph::gpu {

// Sorts keys of `key_words` words that are in host memory, or in a file mapped into it. More than
// `chunk_bytes` of them are sorted on the device a chunk at a time, and the CPU merges the sorted
// runs into a new vector in `space`. It takes up to `chunk_bytes` of other memory.
void sort_in_chunks(const Context& context, ScratchVector<uint64_t>& words, unsigned key_words,
                    ScratchSpace& space, uint64_t chunk_bytes);

}  // namespace zipgraph::gpu
