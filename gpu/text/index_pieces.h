#pragma once

#include <span>

#include "base/string_column.h"
#include "gpu/device.h"
#include "layout/text/text.h"

// Decodes long values of the index layer with many threads for each. A value is one chain of
// next-pointers, but the first level of samples names the value of one row in 32. Those rows cut
// the chain into pieces, which are measured in parallel, put in order, and then written in
// parallel. Only the ordering is serial, and it takes one step for each piece rather than each
// token.
namespace zipgraph::gpu {

// The values to decode and their pieces, which the kernels below share.
struct ValuePieces {
  struct Piece {
    uint64_t next;  // The next piece, or kNone for a value's last.
    uint64_t bytes;
    uint64_t offset;  // Within its value.
  };
  struct Start {
    uint64_t row;
    uint64_t owner;  // A position in `values`; kNone if the piece is not wanted.
  };

  layout::Grammar grammar;
  layout::TextIndex index;
  Span<const uint64_t> values;  // Ascending and distinct.
  Span<Piece> pieces;           // First each value's opening piece, then one for each sample.

  ZG_PORTABLE Start start_of(uint64_t piece) const {
    if (piece < values.size) return {index.first_rows[values[piece]], piece};
    const uint64_t slot = piece - values.size;
    const uint64_t first = slot << layout::TextIndex::slot_shift(0);
    const uint64_t row = first + layout::TextIndex::sampled_place(first);
    if (row < index.values || row >= index.rows) return {row, kNone};
    const uint64_t value = index.samples[0][slot];
    const uint64_t at =
        partition_point({0, values.size}, [&](uint64_t i) { return values[i] < value; });
    return {row, at != values.size && values[at] == value ? at : kNone};
  }

  // Calls visit(token) along a piece, and returns the next one. An opening piece is empty if its
  // first row is sampled.
  template <typename Visit>
  ZG_PORTABLE uint64_t walk(uint64_t piece, uint64_t row, Visit visit) const {
    for (bool may_end = piece < values.size; row >= index.values; may_end = true) {
      const layout::TextIndex::Sample sample = layout::TextIndex::sample_of(row);
      if (may_end && sample.level == 0) return values.size + sample.slot;
      const layout::TextIndex::Step step = index.follow(row);
      visit(step.token);
      row = step.row;
    }
    return kNone;
  }
};

// Finds each piece's length in bytes, and the piece that follows it.
struct MeasurePiecesKernel {
  static constexpr uint64_t kGrain = 256;

  ValuePieces job;

  ZG_PORTABLE void operator()(uint64_t i) const {
    const ValuePieces::Start start = job.start_of(i);
    if (start.owner == kNone) return;
    uint64_t bytes = 0;
    const uint64_t next =
        job.walk(i, start.row, [&](uint64_t token) { bytes += job.grammar.rule(token).size; });
    job.pieces[i] = {next, bytes, 0};
  }
};

// Follows each value's pieces, to find their offsets and the value's length. An item is a value.
struct OrderPiecesKernel {
  static constexpr uint64_t kGrain = 16;

  Span<ValuePieces::Piece> pieces;
  Span<uint64_t> lengths;

  ZG_PORTABLE void operator()(uint64_t i) const {
    uint64_t length = 0;
    for (uint64_t at = i; at != kNone; at = pieces[at].next) {
      pieces[at].offset = length;
      length += pieces[at].bytes;
    }
    lengths[i] = length;
  }
};

// Decodes each piece to its place in `out`.
struct WritePiecesKernel {
  static constexpr uint64_t kGrain = 256;

  ValuePieces job;
  Span<const uint64_t> offsets;  // Where each value starts in `out`.
  Span<char> out;

  ZG_PORTABLE void operator()(uint64_t i) const {
    const ValuePieces::Start start = job.start_of(i);
    if (start.owner == kNone) return;
    const Span<char> slot = {out.data + offsets[start.owner] + job.pieces[i].offset,
                             job.pieces[i].bytes};
    uint64_t length = 0;
    job.walk(i, start.row,
             [&](uint64_t token) { length = job.grammar.expand(token, slot, length); });
  }
};

// Returns the text of each of `values`, in that order. The index must have its first level of
// samples.
StringColumn extract_in_pieces(const Context& on, const layout::Text& text,
                               std::span<const uint64_t> values);

}  // namespace zipgraph::gpu
