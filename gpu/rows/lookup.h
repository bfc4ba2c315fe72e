#pragma once

#include <span>
#include <string>
#include <vector>

#include "gpu/runtime/warp.h"
#include "layout/graph/node_file.h"

namespace zipgraph::gpu {

// An IdKey whose prefix is in a separate array of bytes.
struct IdProbe {
  Range prefix;
  uint64_t integer;
  uint64_t digits;
};

// Finds each id's position in one IdChunk.
struct IdLookupKernel {
  static constexpr uint64_t kGrain = 1024;

  layout::IdChunk chunk;
  Span<const IdProbe> probes;
  Span<const char> prefixes;
  Span<uint64_t> positions;  // kNone for an id that is absent.

  ZG_PORTABLE void operator()(uint64_t i) const { positions[i] = find(i, layout::BinarySearch()); }

  template <typename Search>
  ZG_PORTABLE uint64_t find(uint64_t i, Search search) const {
    const IdProbe& probe = probes[i];
    const Range found = chunk.equal_range(
        {{prefixes.data + probe.prefix.begin, probe.prefix.size()}, probe.integer, probe.digits},
        search);
    return found.empty() ? kNone : found.begin;
  }
};

// Does IdLookupKernel's job with a warp for each id, for small batches.
struct WarpIdLookupKernel : WarpPerItem {
  IdLookupKernel job;

  template <typename Thread>
  ZG_PORTABLE void operator()(Thread& thread, Shared&) const {
    const uint64_t i = item_of(thread);
    if (i >= job.probes.size) return;
    const uint64_t position = job.find(i, WarpSearch<Thread>{thread});
    if (lane_of(thread) == 0) job.positions[i] = position;
  }
};

// Returns the row of each id, or kNone for an id that is absent.
std::vector<uint64_t> find_rows(const Context& context, const layout::NodeFile& nodes,
                                std::span<const std::string> ids);

}  // namespace zipgraph::gpu
