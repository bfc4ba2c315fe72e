#pragma once

#include <span>

#include "base/string_column.h"
#include "gpu/devices/calibration.h"
#include "gpu/runtime/item_range.h"
#include "gpu/runtime/warp.h"
#include "gpu/text/index_walk.h"
#include "layout/text/text.h"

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
  struct Walk {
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
        [&](uint64_t at) { return Walk{text.index.first_rows[values[at]], at, 0}; },
        [&](const Walk& walk) {
          if (walk.row >= text.index.values) return false;
          lengths[walk.at] = walk.length;
          return true;
        },
        [&](Walk& walk, uint64_t token) {
          walk.length = text.grammar.expand(token, slot(walk.at), walk.length);
        });
  }
};

// Does ExtractKernel's job for long values in the token layer. Each warp takes a value and each
// lane a token, and a prefix sum of the tokens' lengths tells each lane where to write.
struct WarpExtractKernel : WarpPerItem {
  static constexpr uint64_t kLeastValueBytes = 256;

  ExtractKernel job;

  template <typename Thread>
  ZG_PORTABLE void operator()(Thread& thread, Shared&) const {
    const uint64_t item = item_of(thread);
    if (item >= job.values.size) return;
    const layout::TokenLayer& layer = job.text.tokens;
    const Range run = layer.starts.range_at(job.values[item]);
    const Range slot = {job.slots[item], job.slots[item + 1]};
    uint64_t length = 0;
    for (uint64_t first = run.begin; first < run.end; first += kWarpLanes) {
      const uint64_t mine = first + lane_of(thread);
      const Span<const char> rule =
          mine < run.end ? job.text.grammar.rule(layer.tokens[mine]) : Span<const char>();
      const WarpSum sum = warp_sum(thread, rule.size);
      const uint64_t at = slot.begin + length + sum.before;
      for (uint64_t i = 0; i < rule.size && at + i < slot.end; ++i) job.out[at + i] = rule[i];
      length += sum.total;
    }
    if (lane_of(thread) == 0) job.lengths[item] = length;
  }
};

// Estimates the work of reading that many whole values of `text`.
Work text_work(std::string_view name, const layout::Text& text, uint64_t values);

// Returns the text of each of `values`, in that order.
StringColumn extract(const Context& context, const layout::Text& text,
                     std::span<const uint64_t> values);

}  // namespace zipgraph::gpu
