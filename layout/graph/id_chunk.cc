#include "layout/graph/id_chunk.h"

namespace zipgraph::layout {

void IdChunk::append_to(std::string& out, uint64_t position) const {
  const bool one_each = prefixes.size == integers.size;
  prefixes.append_to(out, prefixes.size == 1 ? 0
                          : one_each         ? position
                                             : prefix_starts.lower_bound(position + 1) - 1);
  if (const uint64_t count = digits[position]; count != 0) {
    append_integer(out, integers[position], count);
  }
}

void IdChunkBuilder::add(const IdParts& id) {
  if (size() == 0 || id.prefix != prefixes_.last()) {
    prefixes_.add(id.prefix);
    prefix_starts_.push_back(size());
  }
  integers_.push_back(id.integer);
  digits_.push_back(id.digits);
}

IdChunk IdChunkBuilder::finish(Arena& arena) {
  prefix_starts_.push_back(size());
  return {prefixes_.finish(arena), build_int_sequence(prefix_starts_, arena),
          build_int_sequence(integers_, arena), build_int_sequence(digits_, arena)};
}

}  // namespace zipgraph::layout
