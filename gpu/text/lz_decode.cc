#include "gpu/text/lz_decode.h"

#include <algorithm>
#include <numeric>

#include "gpu/runtime/dispatch.h"
#include "gpu/runtime/staging.h"

namespace zipgraph::gpu {
namespace {

constexpr uint64_t kBlockBytes = layout::LzLayer::kBlockBytes;

// Values in ascending order, and the blocks that they need. A value's blocks are consecutive
// requests, so the value is contiguous once they are decoded.
struct DecodeRequests {
  std::vector<LzRequest> requests;
  std::vector<Range> values;

  void add(Range bytes) {
    if (bytes.empty()) return values.push_back({});
    const uint64_t first = bytes.begin / kBlockBytes;
    const uint64_t last = (bytes.end - 1) / kBlockBytes;
    for (uint64_t block = first; block <= last; ++block) {
      if (requests.empty() || requests.back().block < block) requests.push_back({block, 0});
      if (requests.back().block != block) continue;
      requests.back().wanted = std::min(bytes.end - block * kBlockBytes, kBlockBytes);
    }
    const uint64_t begin =
        (requests.size() - 1 - (last - first)) * kBlockBytes + bytes.begin % kBlockBytes;
    values.push_back({begin, begin + bytes.size()});
  }
};

}  // namespace

void decode_values(
    const Context& context, const layout::LzLayer& lz, std::span<const uint64_t> values,
    const std::function<void(std::span<const size_t>, const DecodedValues&)>& visit) {
  // A batch is small enough to stay in a CPU's caches, or large enough to fill a GPU.
  const uint64_t batch_blocks = context.device.is_host() ? 32 * thread_count() : 2048;
  std::vector<size_t> order(values.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&](size_t a, size_t b) { return values[a] < values[b]; });
  for (size_t first = 0; first < order.size();) {
    DecodeRequests batch;
    while (first + batch.values.size() < order.size() && batch.requests.size() < batch_blocks) {
      batch.add(lz.starts.range_at(values[order[first + batch.values.size()]]));
    }
    Staging staging(context);
    const Buffer<char> bytes(context, batch.requests.size() * kBlockBytes);
    const LzDecodeKernel kernel = {staging.view(lz), staging.input(batch.requests), bytes.span()};
    if (runs_warps(context)) {
      launch_warps(context, batch.requests.size(), WarpLzDecodeKernel{{}, kernel});
    } else {
      launch(context, batch.requests.size(), kernel);
    }
    visit(std::span(order).subspan(first, batch.values.size()),
          {bytes.span(), staging.input(batch.values)});
    first += batch.values.size();
  }
}

}  // namespace zipgraph::gpu
