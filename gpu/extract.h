#pragma once

#include <span>

#include "base/string_column.h"
#include "gpu/index_walk.h"
#include "layout/text.h"

namespace zipgraph::gpu {

// Decodes each value into its slot of `out`, as far as it fits, and reports its whole length.
struct ExtractKernel {
  static constexpr uint64_t kGrain = 4;

  layout::Text text;
  Span<const uint64_t> values;
  uint64_t per_item;
  Span<const uint64_t> slots;  // Offsets in `out`, and its size.
  Span<char> out;
  Span<uint64_t> lengths;

  ZG_PORTABLE void operator()(uint64_t item) const {
    const Range mine = share_of(item, per_item, values.size);
    if (text.has_tokens()) {
      read_tokens(mine);
    } else {
      read_index(mine);
    }
  }

 private:
  struct Lane {
    uint64_t row;
    uint64_t at;
    uint64_t length;
  };

  ZG_PORTABLE Span<char> slot(uint64_t at) const {
    return {out.data + slots[at], slots[at + 1] - slots[at]};
  }

  ZG_PORTABLE void read_tokens(Range mine) const {
    constexpr uint64_t kAhead = 4;
    const layout::TokenLayer& layer = text.tokens;
    for (uint64_t at = mine.begin; at < mine.end; ++at) {
      if (at + 2 * kAhead < mine.end) {
        layer.starts.prefetch_header(values[at + 2 * kAhead]);
        layer.tokens.prefetch_at(layer.starts[values[at + kAhead]]);
      }
      const Span<char> into = slot(at);
      uint64_t length = 0;
      text.for_each_token(values[at], [&](uint64_t token) {
        length = text.grammar.expand(token, into, length);
        return true;
      });
      lengths[at] = length;
    }
  }

  ZG_PORTABLE void read_index(Range mine) const {
    walk_index(
        text.index, mine,
        [&](uint64_t at) { return Lane{text.index.first_rows[values[at]], at, 0}; },
        [&](const Lane& lane) {
          if (lane.row >= text.index.values) return false;
          lengths[lane.at] = lane.length;
          return true;
        },
        [&](Lane& lane, uint64_t token) {
          lane.length = text.grammar.expand(token, slot(lane.at), lane.length);
        });
  }
};

// The text of each of `values`, in that order.
StringColumn extract(const Context& context, const layout::Text& text,
                     std::span<const uint64_t> values);

}  // namespace zipgraph::gpu
