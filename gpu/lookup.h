#pragma once

#include <span>
#include <string>
#include <vector>

#include "gpu/device.h"
#include "layout/node_file.h"

namespace zipgraph::gpu {

// An IdKey whose prefix is in a separate array of bytes.
struct IdProbe {
  Range prefix;
  uint64_t integer;
  uint64_t digits;
};

struct IdLookupKernel {
  static constexpr uint64_t kGrain = 1024;

  layout::IdChunk chunk;
  Span<const IdProbe> probes;
  Span<const char> prefixes;
  Span<uint64_t> positions;  // kNone for an id that is absent.

  ZG_PORTABLE void operator()(uint64_t i) const {
    const IdProbe& probe = probes[i];
    const Range found = chunk.equal_range(
        {{prefixes.data + probe.prefix.begin, probe.prefix.size()}, probe.integer, probe.digits});
    positions[i] = found.empty() ? kNone : found.begin;
  }
};

// The row of each id, or kNone.
std::vector<uint64_t> find_rows(const Context& context, const layout::NodeFile& nodes,
                                std::span<const std::string> ids);

}  // namespace zipgraph::gpu
