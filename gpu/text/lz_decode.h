#pragma once

#include <functional>
#include <span>

#include "gpu/runtime/warp.h"
#include "gpu/text/dfa.h"
#include "layout/text/lz_layer.h"

namespace zipgraph::gpu {

// Asks for the first `wanted` bytes of a block, up to the last byte that some value needs.
struct LzRequest {
  uint64_t block;
  uint32_t wanted;
};

// Decodes the requested blocks. An item is a request.
struct LzDecodeKernel {
  static constexpr uint64_t kGrain = 8;

  layout::LzLayer lz;
  Span<const LzRequest> requests;
  Span<char> out;  // Has room for a whole block for each request.

  ZG_PORTABLE void operator()(uint64_t i) const {
    lz.decode(requests[i].block, requests[i].wanted, &out[i * layout::LzLayer::kBlockBytes]);
  }
};

// Does LzDecodeKernel's job with a warp for each block, and a lane for each sequence. One prefix
// sum tells each lane where its literals are and where its bytes go.
struct WarpLzDecodeKernel : WarpPerItem {
  static_assert(layout::LzLayer::kGroupSequences == kWarpLanes);

  LzDecodeKernel job;

  template <typename Thread>
  ZG_PORTABLE void operator()(Thread& thread, Shared&) const {
    const uint64_t item = item_of(thread);
    if (item >= job.requests.size) return;
    const layout::LzLayer& lz = job.lz;
    const LzRequest request = job.requests[item];
    const Range sequences = lz.sequence_starts.range_at(request.block);
    const char* literals = &lz.literals[lz.literal_starts[request.block]];
    char* block = &job.out[item * layout::LzLayer::kBlockBytes];
    uint64_t done = 0;  // Literals in the high half, and bytes in the low.
    for (uint64_t next = sequences.begin + lane_of(thread); uint32_t(done) < request.wanted;
         next += kWarpLanes) {
      const layout::LzSequence mine =
          next < sequences.end ? lz.sequences[next] : layout::LzSequence{0};
      const WarpSum sum =
          warp_sum(thread, uint64_t{mine.literals()} << 32 | (mine.literals() + mine.match()));
      char* to = block + uint32_t(done + sum.before);
      const char* from = literals + ((done + sum.before) >> 32);
      for (uint32_t i = 0; i < mine.literals(); ++i) *to++ = from[i];
      from = lz.source_of(mine, block);
      for (uint32_t i = 0; i < mine.match(); ++i) to[i] = from[i];
      done += sum.total;
      thread.sync_warp();
    }
  }
};

// Decoded values on the device.
struct DecodedValues {
  Span<const char> bytes;
  Span<const Range> values;

  ZG_PORTABLE Span<const char> operator[](uint64_t i) const {
    return {bytes.data + values[i].begin, values[i].size()};
  }
};

// Runs a DFA over each decoded value.
struct ScanDecodedKernel {
  static constexpr uint64_t kGrain = 64;

  DecodedValues decoded;
  Dfa dfa;
  Span<uint8_t> matches;

  ZG_PORTABLE void operator()(uint64_t i) const {
    constexpr uint64_t kStride = 64;
    const Span<const char> text = decoded[i];
    uint32_t state = dfa.start;
    for (uint64_t at = 0; at < text.size && !Dfa::is_final(state); at += kStride) {
      state = dfa.run(state, {text.data + at, smaller(kStride, text.size - at)});
    }
    matches[i] = dfa.accepts[state];
  }
};

// Copies the values end to end, so that the rest of their blocks need not be downloaded.
struct PackDecodedKernel {
  static constexpr uint64_t kGrain = 1024;

  DecodedValues decoded;
  Span<const uint64_t> offsets;
  Span<char> out;

  ZG_PORTABLE void operator()(uint64_t i) const {
    if (decoded[i].size != 0) memcpy(out.data + offsets[i], decoded[i].data, decoded[i].size);
  }
};

// Decodes the blocks that hold `values`, each once, in batches of bounded size. Calls visit(which,
// decoded) for each batch, where `which` are positions in `values`.
void decode_values(const Context& context, const layout::LzLayer& lz,
                   std::span<const uint64_t> values,
                   const std::function<void(std::span<const size_t>, const DecodedValues&)>& visit);

}  // namespace zipgraph::gpu
