#include "gpu/scan.h"

#include <numeric>

#include "gpu/dispatch.h"
#include "gpu/extract.h"
#include "gpu/lz_decode.h"
#include "gpu/scan_lanes.h"
#include "gpu/staging.h"

namespace zipgraph::gpu {
namespace {

constexpr uint64_t kMaxLiftedEntries = uint64_t{8} << 20;

}  // namespace

Span<const uint16_t> Scanner::lifted_on(const Context& on) {
  std::optional<Buffer<uint16_t>>& lifted = lifted_[on.device.is_host() ? 1 : 0];
  if (lifts_ && !lifted) {
    // One more entry, since vector lanes load 32 bits.
    Buffer<uint16_t> table(on, text_.grammar.size() * dfa_.state_count() + 1);
    Staging staging(on);
    launch(on, text_.grammar.size(),
           LiftDfaKernel{staging.view(dfa_), staging.view(text_.grammar), table.span()});
    lifted = std::move(table);
  }
  return lifted ? lifted->span() : Span<uint16_t>();
}

void Scanner::scan_tokens(const Context& on, std::span<const uint64_t> listed, uint64_t first,
                          std::span<uint8_t> matches) {
  Staging staging(on);
  const uint64_t per_item = walks_per_item(on.device);
  const ScanKernel kernel{staging.view(text_),
                          staging.view(dfa_),
                          lifted_on(on),
                          staging.input(listed),
                          first,
                          per_item,
                          staging.result(matches)};
  if (on.device.is_host() && lanes_pay_for(kernel)) {
    scan_in_lanes(kernel, on.budget);
  } else if (runs_warps(on) && text_.has_tokens() &&
             text_.token_count() / text_.size >= PivotedScanKernel::kLeastValueTokens) {
    launch_warps(on, divide_up(matches.size(), kWarpLanes), PivotedScanKernel{{}, kernel});
  } else {
    launch(on, divide_up(matches.size(), per_item), kernel);
  }
  staging.finish();
}

void Scanner::scan_lz(const Context& on, std::span<const uint64_t> listed, uint64_t first,
                      std::span<uint8_t> matches) const {
  std::vector<uint64_t> run(listed.empty() ? matches.size() : 0);
  std::iota(run.begin(), run.end(), first);
  decode_values(on, text_.lz, listed.empty() ? run : listed,
                [&](std::span<const size_t> which, const DecodedValues& decoded) {
                  std::vector<uint8_t> found(which.size());
                  Staging staging(on);
                  launch(on, found.size(),
                         ScanDecodedKernel{decoded, staging.view(dfa_), staging.result(found)});
                  staging.finish();
                  for (size_t i = 0; i < which.size(); ++i) matches[which[i]] = found[i];
                });
}

std::vector<uint8_t> Scanner::run(std::span<const uint64_t> listed, Range range) {
  std::vector<uint8_t> matches(range.size());
  if (matches.empty()) return matches;
  // An entry costs about as much to compute as a byte does to step through.
  const uint64_t entries = text_.grammar.size() * dfa_.state_count();
  bytes_scanned_ += matches.size() * (text_.raw_bytes / text_.size + 1);
  if (entries <= kMaxLiftedEntries && bytes_scanned_ > 2 * entries) lift();
  dispatch(context_, text_work("scan", text_, matches.size()), [&](const Context& on) {
    text_.has_lz() ? scan_lz(on, listed, range.begin, matches)
                   : scan_tokens(on, listed, range.begin, matches);
  });
  return matches;
}

}  // namespace zipgraph::gpu
