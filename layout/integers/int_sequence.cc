#include "layout/integers/int_sequence.h"

#include <algorithm>

namespace zipgraph::layout {

IntSequence build_int_sequence(std::span<const uint64_t> values, Arena& arena, bool plain) {
  if (values.empty()) return {};
  uint64_t least = kNone;
  uint64_t most = 0;
  for (const uint64_t value : values) {
    least = std::min(least, value);
    most = std::max(most, value);
  }
  IntSequence sequence{.size = values.size(), .domain = {least, width_of(most - least)}};

  struct Header {
    uint64_t head;
    uint64_t base;
  };
  std::vector<Header> headers;
  BitWriter words;
  for (size_t at = 0; at < values.size(); at += kBlockInts) {
    const uint64_t offset = words.word_count();
    const IntBlock block =
        write_int_block(values.subspan(at, std::min<size_t>(kBlockInts, values.size() - at)),
                        sequence.domain, plain, words);
    const uint64_t tag = static_cast<uint64_t>(block.codec) | block.width << 2;
    headers.push_back({tag | offset << IntSequence::kTagWidth, block.base - least});
  }
  sequence.offset_width = width_of(words.word_count());
  sequence.words = words.finish(arena);

  BitWriter packed;
  for (const Header& header : headers) {
    packed.write(header.head, IntSequence::kTagWidth + sequence.offset_width);
    packed.write(header.base, sequence.domain.width);
  }
  sequence.headers = packed.finish(arena);
  return sequence;
}

}  // namespace zipgraph::layout
