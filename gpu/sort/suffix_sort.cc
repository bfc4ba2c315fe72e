#include "gpu/sort/suffix_sort.h"

#include "base/error.h"
#include "gpu/runtime/dispatch.h"
#include "gpu/runtime/staging.h"

namespace zipgraph::gpu {
namespace {

struct Suffixes {
  Suffixes(const Context& context, uint64_t count) : keys(context, count), rows(context, count) {}

  Buffer<SuffixKey> keys;
  Buffer<uint32_t> rows;
};

// Sorts and ranks `suffixes`, and returns those that still tie.
Suffixes refine(const Context& context, const Suffixes& suffixes, Span<uint32_t> ranks) {
  const Span<SuffixKey> keys = suffixes.keys.span();
  sort(context, keys);
  const Buffer<uint64_t> marks(context, keys.size);
  launch(context, keys.size, MarkSuffixRunsKernel{keys, marks.span()});
  const uint64_t totals = context.device.exclusive_scan(marks.span());
  Suffixes tied(context, static_cast<uint32_t>(totals));
  const Buffer<uint32_t> run_rows(context, totals >> 32);
  launch(context, keys.size,
         SplitSuffixRunsKernel{keys, marks.span(), suffixes.rows.span(), ranks, run_rows.span(),
                               tied.keys.span(), tied.rows.span()});
  launch(context, tied.keys.size(),
         RankTiedSuffixesKernel{tied.keys.span(), run_rows.span(), ranks});
  return tied;
}

std::vector<uint32_t> rank_on(const Context& context, std::span<const uint32_t> symbols) {
  std::vector<uint32_t> host_ranks(symbols.size());
  Staging staging(context);
  const Span<uint32_t> ranks = staging.result(host_ranks);
  Suffixes suffixes(context, symbols.size());
  launch(context, symbols.size(),
         FirstSuffixKeysKernel{staging.input(symbols), suffixes.keys.span(), suffixes.rows.span()});
  for (uint64_t depth = kFirstRoundSymbols; suffixes.keys.size() != 0; depth *= 2) {
    suffixes = refine(context, suffixes, ranks);
    launch(context, suffixes.keys.size(),
           DoubleSuffixKeysKernel{ranks, depth, suffixes.keys.span()});
  }
  staging.finish();
  return host_ranks;
}

}  // namespace

std::vector<uint32_t> rank_suffixes(const Context& context, std::span<const uint32_t> symbols) {
  ZG_CHECK(symbols.size() <= UINT32_MAX && (symbols.empty() || symbols.back() == 0));
  const Work work = {.name = "suffix sort",
                     .items = symbols.size(),
                     .steps_per_item = 8,
                     .copied_bytes = 2 * symbols.size_bytes(),
                     .round_trips = 32};
  return dispatch(context, work, [&](const Context& on) { return rank_on(on, symbols); });
}

}  // namespace zipgraph::gpu
