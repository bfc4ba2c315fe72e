#pragma once

#include "gpu/runtime/item_range.h"
#include "gpu/runtime/warp.h"
#include "gpu/text/dfa.h"
#include "gpu/text/index_walk.h"
#include "layout/text/text.h"

// The kernels that run a DFA over compressed text. The Scanner in gpu/text/scan.h launches them.
namespace zipgraph::gpu {

// Lifts a DFA from bytes to rules: table[state * rules + rule] is the state after the whole rule.
// A scan spends most of its time in a few states, whose rows then stay in the cache.
struct LiftDfaKernel {
  static constexpr uint64_t kGrain = 2048;

  Dfa dfa;
  layout::Grammar grammar;
  Span<uint16_t> table;

  ZG_PORTABLE void operator()(uint64_t rule) const {
    // The states that are followed together, as independent chains of loads.
    constexpr uint32_t kAtOnce = 8;
    const auto states = static_cast<uint32_t>(dfa.state_count());
    table[rule] = Dfa::kRejected;
    table[grammar.size() + rule] = Dfa::kAccepted;
    for (uint32_t first = 2; first < states; first += kAtOnce) {
      uint32_t reached[kAtOnce];
      for (uint32_t i = 0; i < kAtOnce; ++i) reached[i] = smaller(first + i, states - 1);
      for (const char byte : grammar.rule(rule)) {
        const uint16_t* column = dfa.next.data + dfa.classes[static_cast<uint8_t>(byte)];
#ifndef __CUDACC__
#pragma GCC unroll 8
#endif
        for (uint32_t& state : reached) state = column[state * dfa.class_count];
      }
      for (uint32_t i = 0; i < kAtOnce && first + i < states; ++i) {
        table[(first + i) * grammar.size() + rule] = static_cast<uint16_t>(reached[i]);
      }
    }
  }
};

// Runs a DFA over values' tokens, without decoding them, and stops each at a final state.
struct ScanKernel {
  static constexpr uint64_t kGrain = 4;

  layout::Text text;
  Dfa dfa;
  Span<const uint16_t> lifted;  // If empty, each rule's bytes are stepped through.
  Span<const uint64_t> values;  // If empty, the values are 0, 1, 2 and so on.
  uint64_t first_value;         // Added to each of `values`.
  uint64_t per_item;
  Span<uint8_t> matches;

  ZG_PORTABLE void operator()(uint64_t item) const {
    const Range mine = share_of(item, per_item, matches.size);
    if (text.has_tokens()) {
      scan_tokens(mine);
    } else {
      scan_index(mine);
    }
  }

  ZG_PORTABLE uint64_t value_at(uint64_t at) const {
    return first_value + (values.size != 0 ? values[at] : at);
  }

  ZG_PORTABLE uint32_t step(uint32_t state, uint64_t token) const {
    return lifted.size != 0 ? lifted[state * text.grammar.size() + token]
                            : dfa.run(state, text.grammar.rule(token));
  }

  // Neighbouring values do not depend on each other, so a processor keeps several in flight.
  ZG_PORTABLE void scan_tokens(Range mine) const {
    for (uint64_t at = mine.begin; at < mine.end; ++at) {
      const Range run = text.tokens.starts.range_at(value_at(at));
      uint32_t state = dfa.start;
      for (uint64_t i = run.begin; i < run.end && !Dfa::is_final(state); ++i) {
        state = step(state, text.tokens.tokens[i]);
      }
      matches[at] = dfa.accepts[state];
    }
  }

  ZG_PORTABLE void scan_index(Range mine) const {
    struct Walk {
      uint64_t row;
      uint64_t at;
      uint32_t state;
    };
    walk_index(
        text.index, mine,
        [&](uint64_t at) { return Walk{text.index.first_rows[value_at(at)], at, dfa.start}; },
        [&](const Walk& walk) {
          if (walk.row >= text.index.values && !Dfa::is_final(walk.state)) return false;
          matches[walk.at] = dfa.accepts[walk.state];
          return true;
        },
        [&](Walk& walk, uint64_t token) { walk.state = step(walk.state, token); });
  }
};

// Does ScanKernel's job for long values in the token layer. In that kernel, 32 lanes would each
// read a different cache line. Here the warp reads 32 tokens of one value after another, and lays
// them in shared memory pivoted: row i holds every value's i-th token. The lanes then step through
// the rows together.
struct PivotedScanKernel : WarpPerItem {
  static constexpr uint64_t kLeastValueTokens = 16;
  struct Shared {
    // A spare column puts each column's entries in different banks.
    uint32_t tiles[kThreads / kWarpLanes][kWarpLanes][kWarpLanes + 1];
  };

  ScanKernel job;

  template <typename Thread>
  ZG_PORTABLE void operator()(Thread& thread, Shared& shared) const {
    const unsigned lane = lane_of(thread);
    const uint64_t at = item_of(thread) * kWarpLanes + lane;
    const layout::TokenLayer& layer = job.text.tokens;
    auto& tile = shared.tiles[thread.rank() / kWarpLanes];
    Range rest = at < job.matches.size ? layer.starts.range_at(job.value_at(at)) : Range{};
    uint32_t state = job.dfa.start;
    while (uint32_t owners = thread.ballot(!rest.empty() && !Dfa::is_final(state))) {
      for (; owners != 0; owners &= owners - 1) {
        const unsigned owner = layout::lowest_one(owners);
        const uint64_t token = thread.shuffle(rest.begin, owner) + lane;
        if (token < thread.shuffle(rest.end, owner)) {
          tile[lane][owner] = static_cast<uint32_t>(layer.tokens[token]);
        }
      }
      thread.sync_warp();
      for (unsigned i = 0; i < kWarpLanes && !rest.empty() && !Dfa::is_final(state);
           ++i, ++rest.begin) {
        state = job.step(state, tile[i][lane]);
      }
      thread.sync_warp();
    }
    if (at < job.matches.size) job.matches[at] = job.dfa.accepts[state];
  }
};

}  // namespace zipgraph::gpu
