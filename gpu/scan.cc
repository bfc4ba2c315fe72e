#include "gpu/scan.h"

#include "gpu/scan_lanes.h"
#include "gpu/staging.h"

namespace zipgraph::gpu {
namespace {

constexpr uint64_t kMaxLiftedEntries = uint64_t{8} << 20;

}  // namespace

void Scanner::lift() {
  // One more entry, since vector lanes load 32 bits.
  lifted_.emplace(context_, text_.grammar.size() * dfa_.state_count() + 1);
  Staging staging(context_);
  launch(context_, text_.grammar.size(),
         LiftDfaKernel{staging.view(dfa_), staging.view(text_.grammar), lifted_->span()});
}

std::vector<uint8_t> Scanner::run(std::span<const uint64_t> listed, Range range) {
  std::vector<uint8_t> matches(range.size());
  if (matches.empty()) return matches;
  // An entry costs about as much to compute as a byte does to step through.
  const uint64_t entries = text_.grammar.size() * dfa_.state_count();
  bytes_scanned_ += matches.size() * (text_.raw_bytes / text_.size + 1);
  if (!lifted_ && entries <= kMaxLiftedEntries && bytes_scanned_ > 2 * entries) lift();

  Staging staging(context_);
  const uint64_t per_item = walks_per_item(context_.device);
  const ScanKernel kernel{
      staging.view(text_),    staging.view(dfa_), lifted_ ? lifted_->span() : Span<uint16_t>(),
      staging.input(listed),  range.begin,        per_item,
      staging.output(matches)};
  if (context_.device.is_host() && lanes_pay_for(kernel)) {
    scan_in_lanes(kernel, context_.budget);
  } else {
    launch(context_, divide_up(matches.size(), per_item), kernel);
  }
  staging.finish();
  return matches;
}

}  // namespace zipgraph::gpu
