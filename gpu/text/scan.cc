#include "gpu/text/scan.h"

#include "gpu/runtime/dispatch.h"
#include "gpu/runtime/staging.h"
#include "gpu/text/extract.h"
#include "gpu/text/lz_decode.h"
#include "gpu/text/scan_kernels.h"
#include "gpu/text/scan_lanes.h"

namespace zipgraph::gpu {
namespace {

constexpr uint64_t kMaxLiftedEntries = uint64_t{8} << 20;

}  // namespace

Span<const uint16_t> Scanner::lifted_on(const Context& on) {
  std::optional<Buffer<uint16_t>>& lifted = lifted_[on.device.is_host() ? 1 : 0];
  if (lifts_ && !lifted) {
    // The table has one spare entry, since vector lanes load 32 bits.
    Buffer<uint16_t> table(on, text_.grammar.size() * dfa_.state_count() + 1);
    Staging staging(on);
    launch(on, text_.grammar.size(),
           LiftDfaKernel{staging.view(dfa_), staging.view(text_.grammar), table.span()});
    lifted = std::move(table);
  }
  return lifted ? lifted->span() : Span<uint16_t>();
}

Array<uint8_t> Scanner::scan_tokens(const Context& on, const NumberList& values) {
  Staging staging(on);
  Array<uint8_t> matches(on, values.size());
  const ListView list = values.on(on);
  const uint64_t per_item = walks_per_item(on.device);
  const ScanKernel kernel{staging.view(text_), staging.view(dfa_),
                          lifted_on(on),       {list.items, values.is_run() ? 0 : list.size},
                          list.base,           per_item,
                          matches.span()};
  if (on.device.is_host() && lanes_pay_for(kernel)) {
    scan_in_lanes(kernel, on.budget);
  } else if (runs_warps(on) && text_.has_tokens() &&
             text_.token_count() / text_.size >= PivotedScanKernel::kLeastValueTokens) {
    launch_warps(on, divide_up(matches.size(), kWarpLanes), PivotedScanKernel{{}, kernel});
  } else {
    launch(on, divide_up(matches.size(), per_item), kernel);
  }
  return matches;
}

// The host chooses the blocks to decode, so the list and the results are kept on the host.
Array<uint8_t> Scanner::scan_lz(const Context& on, const NumberList& values) const {
  Array<uint8_t> matches(host_of(on), values.size());
  decode_values(on, text_.lz, values.to_vector(),
                [&](std::span<const size_t> which, const DecodedValues& decoded) {
                  std::vector<uint8_t> found(which.size());
                  Staging staging(on);
                  launch(on, found.size(),
                         ScanDecodedKernel{decoded, staging.view(dfa_), staging.result(found)});
                  staging.finish();
                  for (size_t i = 0; i < which.size(); ++i) matches.span()[which[i]] = found[i];
                });
  return matches;
}

Array<uint8_t> Scanner::scan(const NumberList& values) {
  if (values.empty()) return {};
  // An entry costs about as much to compute as a byte does to step through.
  const uint64_t entries = text_.grammar.size() * dfa_.state_count();
  bytes_scanned_ += values.size() * (text_.raw_bytes / text_.size + 1);
  if (entries <= kMaxLiftedEntries && bytes_scanned_ > 2 * entries) lift();
  Work work = text_work("scan", text_, values.size());
  values.add_copy_cost(work);
  return dispatch(context_, work, [&](const Context& on) {
    return text_.has_lz() ? scan_lz(on, values) : scan_tokens(on, values);
  });
}

}  // namespace zipgraph::gpu
