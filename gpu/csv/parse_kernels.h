#pragma once

#include <cstring>

#include "base/portable.h"

// These kernels follow ParPaRaw: delimited text is cut into chunks at arbitrary bytes. Each chunk
// is summarised for every state that it could start in, a prefix scan composes the summaries, and
// each chunk, now knowing its state, record and field, writes down where its fields end.
namespace zipgraph::gpu {

enum class ParseState : uint8_t {
  record_start,
  field_start,
  bare,
  quoted,
  quote_seen,  // Inside quotes, just after a quote: it either closes the field or is doubled.
  escaped,
  comment,
};
inline constexpr unsigned kParseStates = 7;

// The automaton has a word for each input byte, and in it a byte for each state: the next state
// times 8, and two flags. So a step is one shift, and no load depends on the state.
inline constexpr uint64_t kEndsField = 0x40;
inline constexpr uint64_t kEndsRecord = 0x80;

ZG_PORTABLE inline uint64_t parse_step(Span<const uint64_t> automaton, uint64_t last, char byte) {
  return automaton[static_cast<uint8_t>(byte)] >> (last & 63);
}

// The state in which some text ends, from one start state, and the fields and records that end
// within it.
struct ParseProgress {
  uint32_t fields = 0;
  uint32_t records = 0;
  uint32_t state = 0;

  ZG_PORTABLE ParseProgress then(ParseProgress next) const {
    return {fields + next.fields, records + next.records, next.state};
  }
};

// One chunk's ParseProgress from each state in which it could start.
struct ChunkSummary {
  ParseProgress from[kParseStates];
};

struct ChunkedText {
  Span<const char> text;
  Span<const uint64_t> automaton;
  uint64_t chunk_bytes;
  int quote;
  int escape;

  ZG_PORTABLE Range chunk(uint64_t number) const {
    return {number * chunk_bytes, smaller((number + 1) * chunk_bytes, text.size)};
  }

  ZG_PORTABLE ParseProgress run(Range bytes, uint32_t state) const {
#ifndef __CUDA_ARCH__
    // In text with few quotes, this is half of all runs, and memchr is far quicker.
    const auto lacks = [&](int byte) {
      return byte > 0x7F || std::memchr(text.data + bytes.begin, byte, bytes.size()) == nullptr;
    };
    if (ParseState(state) == ParseState::quoted && lacks(quote) && lacks(escape)) {
      return {0, 0, state};
    }
#endif
    uint64_t step = state * 8;
    uint64_t fields = 0;
    uint64_t records = 0;
    for (uint64_t at = bytes.begin; at < bytes.end; ++at) {
      step = parse_step(automaton, step, text[at]);
      fields += step & kEndsField;
      records += step & kEndsRecord;
    }
    return {static_cast<uint32_t>(fields / kEndsField),
            static_cast<uint32_t>(records / kEndsRecord), static_cast<uint32_t>(step / 8 % 8)};
  }
};

// Computes each chunk's summary.
struct SummariseChunksKernel {
  static constexpr uint64_t kGrain = 4;
  ChunkedText input;
  Span<ChunkSummary> summaries;

  // The runs from different start states soon converge on one or two states, and runs that have
  // converged are continued only once. Strides start small, so that little is read before then.
  ZG_PORTABLE void operator()(uint64_t chunk) const {
    ChunkSummary total;
    for (uint32_t state = 0; state < kParseStates; ++state) total.from[state].state = state;
    Range rest = input.chunk(chunk);
    for (uint64_t size = 16; !rest.empty(); size *= 4) {
      const Range stride = {rest.begin, smaller(rest.begin + size, rest.end)};
      ChunkSummary next;
      unsigned known = 0;
      for (ParseProgress& progress : total.from) {
        if ((known >> progress.state & 1) == 0)
          next.from[progress.state] = input.run(stride, progress.state);
        known |= 1U << progress.state;
        progress = progress.then(next.from[progress.state]);
      }
      rest.begin = stride.end;
    }
    summaries[chunk] = total;
  }
};

// Performs one round of an inclusive scan by doubling.
struct ComposeSummariesKernel {
  static constexpr uint64_t kGrain = 4096;
  Span<const ChunkSummary> before;
  Span<ChunkSummary> after;
  uint64_t distance;

  ZG_PORTABLE void operator()(uint64_t chunk) const {
    if (chunk < distance) {
      after[chunk] = before[chunk];
      return;
    }
    for (unsigned state = 0; state < kParseStates; ++state) {
      const ParseProgress first = before[chunk - distance].from[state];
      after[chunk].from[state] = first.then(before[chunk].from[first.state]);
    }
  }
};

// Records where each chunk's fields and records end, given the scanned summaries.
struct MarkFieldsKernel {
  static constexpr uint64_t kGrain = 4;
  ChunkedText input;
  Span<const ChunkSummary> scanned;
  Span<uint32_t> field_ends;   // The position of the byte that ends each field.
  Span<uint32_t> record_ends;  // The number of the field after each record.

  // Each slot is overwritten until its end is met, which needs no branch. The loops stop at this
  // chunk's last end, since the slots after it are another chunk's.
  ZG_PORTABLE void operator()(uint64_t chunk) const {
    const ParseProgress start = chunk == 0 ? ParseProgress{} : scanned[chunk - 1].from[0];
    const ParseProgress end = scanned[chunk].from[0];
    const MarkFieldsKernel self = *this;  // A copy that the stores cannot alias.
    uint64_t step = start.state * 8;
    uint64_t at = input.chunk(chunk).begin;
    uint64_t field = start.fields;
    const auto advance = [&] {
      step = parse_step(self.input.automaton, step, self.input.text[at]);
      self.field_ends[field] = static_cast<uint32_t>(at++);
      field += step / kEndsField % 2;
    };
    for (uint64_t record = start.records; record < end.records; record += step / kEndsRecord % 2) {
      advance();
      self.record_ends[record] = static_cast<uint32_t>(field);
    }
    while (field < end.fields) advance();
  }
};

}  // namespace zipgraph::gpu
