#pragma once

#include <cstring>
#include <span>
#include <string>
#include <string_view>

#include "layout/integers/int_sequence.h"

namespace zipgraph::layout {

// Some literal bytes, then a copy of earlier text.
struct LzSequence {
  static constexpr uint32_t kMaxLiterals = 63;
  static constexpr uint32_t kMaxMatch = 1023;

  uint32_t bits;  // source:16 match:10 literals:6

  ZG_PORTABLE uint32_t literals() const { return bits & kMaxLiterals; }
  ZG_PORTABLE uint32_t match() const { return bits >> 6 & kMaxMatch; }
  // Returns the match's offset in the dictionary followed by the block. A match lies wholly in one
  // of the two.
  ZG_PORTABLE uint32_t source() const { return bits >> 16; }
};

// The LZ form: Gompresso's byte-coded form, for long values with long repeats. The values, end to
// end, are cut into blocks that are decoded independently, with a dictionary sampled from all of
// them.
//
// Sequences have one size, so that each lane of a warp can find its own, and come in groups of 32.
// No match reads what its own group writes (dependency elimination), so a warp decodes a group at
// once.
struct LzLayer {
  static constexpr uint32_t kBlockBytes = 32768;
  static constexpr uint32_t kMaxDictionaryBytes = 32768;
  static constexpr uint32_t kGroupSequences = 32;
  static constexpr uint32_t kCopyBytes = 16;  // The dictionary and the literals are padded by this.

  IntSequence starts;  // Each value's first byte, then the number of bytes.
  Span<const char> dictionary;
  IntSequence sequence_starts;  // Each block's first sequence, then the number of sequences.
  IntSequence literal_starts;   // Each block's first literal.
  Span<const LzSequence> sequences;
  Span<const char> literals;

  template <typename Visit>
  void fields(Visit visit) {
    visit("starts", starts);
    visit("dictionary", dictionary);
    visit("sequence_starts", sequence_starts);
    visit("literal_starts", literal_starts);
    visit("sequences", sequences);
    visit("literals", literals);
  }

  ZG_PORTABLE const char* source_of(LzSequence sequence, const char* block) const {
    const uint64_t size = dictionary.size - kCopyBytes;
    return sequence.source() < size ? dictionary.data + sequence.source()
                                    : block + (sequence.source() - size);
  }

  // Decodes at least the first `wanted` bytes of a block into `out`, which has kBlockBytes.
  ZG_PORTABLE void decode(uint64_t block, uint32_t wanted, char* out) const {
    const LzSequence* next = &sequences[sequence_starts[block]];
    const char* literal = &literals[literal_starts[block]];
    for (uint32_t at = 0; at < wanted;) {
      const LzSequence sequence = *next++;
      const uint32_t end = at + sequence.literals() + sequence.match();
      const bool has_slack = end + kCopyBytes <= kBlockBytes;
      copy(out + at, literal, sequence.literals(), has_slack);
      copy(out + end - sequence.match(), source_of(sequence, out), sequence.match(), has_slack);
      literal += sequence.literals();
      at = end;
    }
  }

  // Decodes one value. gpu::extract is faster for many.
  std::string read(uint64_t value) const;

 private:
  // With `has_slack`, copies whole vectors, and so may write past `size`. The next copy overwrites
  // those bytes.
  ZG_PORTABLE static void copy(char* to, const char* from, uint32_t size, bool has_slack) {
    if (!has_slack) {
      for (uint32_t i = 0; i < size; ++i) to[i] = from[i];
      return;
    }
    uint32_t done = 0;
    do {
      char vector[kCopyBytes];
      memcpy(vector, from + done, kCopyBytes);
      memcpy(to + done, vector, kCopyBytes);
      done += kCopyBytes;
    } while (done < size);
  }
};

LzLayer build_lz_layer(std::span<const std::string_view> values, Arena& arena);

// Estimates the size of the values' LzLayer by compressing a few blocks.
uint64_t estimate_lz_bytes(std::span<const std::string_view> values);

}  // namespace zipgraph::layout
