#include "gpu/text/scan_lanes.h"

#include <array>
#include <vector>

// Highway compiles this file once for each instruction set.
#define HWY_DISABLED_TARGETS (HWY_SSSE3 | HWY_SSE4)  // These have no gather.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "gpu/text/scan_lanes.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace zipgraph::gpu::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

constexpr int32_t kValuesPerLane = 32;  // A lane's results are the bits of its integer.
constexpr size_t kMostLanes = 16;
using Tag = hn::CappedTag<int32_t, kMostLanes>;
using Vector = hn::Vec<Tag>;

// Scans kValuesPerLane values in each lane. Value i's tokens lie in bits [ends[i], ends[i + 1]) of
// `tokens`, and `accepts` has a 32-bit flag for each state.
Vector scan_tile(const ScanKernel& scan, const int32_t* tokens, const int32_t* ends,
                 const int32_t* accepts) {
  const Tag d;
  const auto* table = reinterpret_cast<const int32_t*>(scan.lifted.data);
  const auto splat = [&](uint64_t value)
                         HWY_ATTR { return hn::Set(d, static_cast<int32_t>(value)); };
  const Vector one = splat(1);
  const Vector width = splat(scan.text.tokens.tokens.width);
  const Vector token_mask = splat(layout::low_mask(scan.text.tokens.tokens.width));
  const Vector row_bytes = splat(2 * scan.text.grammar.size());
  const Vector start = splat(scan.dfa.start);

  Vector value = hn::Mul(hn::Iota(d, 0), splat(kValuesPerLane));
  Vector at = hn::GatherIndex(d, ends, value);
  Vector end = hn::GatherIndex(d, ends + 1, value);
  Vector state = start;
  Vector result_bit = one;  // Zero once the lane has done all its values.
  Vector results = hn::Zero(d);
  while (!hn::AllTrue(d, hn::Eq(result_bit, hn::Zero(d)))) {
    const auto has_token = hn::Lt(at, end);
    const Vector bits = hn::GatherOffset(d, tokens, hn::ShiftRight<3>(at));
    const Vector token =
        hn::IfThenElseZero(has_token, hn::And(hn::Shr(bits, hn::And(at, splat(7))), token_mask));
    const Vector entry = hn::Add(hn::Mul(state, row_bytes), hn::Add(token, token));
    state =
        hn::IfThenElse(has_token, hn::And(hn::GatherOffset(d, table, entry), splat(0xFFFF)), state);
    at = hn::Min(hn::Add(at, width), end);

    const auto is_done = hn::AndNot(hn::Eq(result_bit, hn::Zero(d)), hn::Eq(at, end));
    const Vector accepted = hn::And(hn::GatherIndex(d, accepts, state), result_bit);
    results = hn::Or(results, hn::IfThenElseZero(is_done, accepted));
    result_bit = hn::IfThenElse(is_done, hn::Add(result_bit, result_bit), result_bit);
    value = hn::IfThenElse(is_done, hn::Add(value, one), value);
    state = hn::IfThenElse(is_done, start, state);
    end = hn::GatherIndex(d, ends + 1, value);
  }
  return results;
}

void scan_run(const ScanKernel& scan, Range mine, const int32_t* accepts) {
  constexpr uint64_t kMostTileTokens = uint64_t{1}
                                       << 16;  // More means long values, and idle lanes.
  const Tag d;
  const layout::TokenLayer& layer = scan.text.tokens;
  const uint64_t tile = hn::Lanes(d) * kValuesPerLane;
  std::array<int32_t, kMostLanes * kValuesPerLane + 2> ends;
  std::array<int32_t, kMostLanes> results;
  for (; mine.size() >= tile; mine.begin += tile) {
    const uint64_t first = scan.first_value + mine.begin;
    if (layer.starts[first + tile] - layer.starts[first] > kMostTileTokens) {
      scan.scan_tokens({mine.begin, mine.begin + tile});
      continue;
    }
    const uint64_t first_word = layer.starts[first] * layer.tokens.width / 64;
    int32_t* end = ends.data();
    layer.starts.for_each({first, first + tile + 1}, [&](uint64_t token) {
      *end++ = static_cast<int32_t>(token * layer.tokens.width - first_word * 64);
    });
    ends[tile + 1] = ends[tile];
    const auto* tokens = reinterpret_cast<const int32_t*>(layer.tokens.words.data + first_word);
    hn::StoreU(scan_tile(scan, tokens, ends.data(), accepts), d, results.data());
    for (uint64_t i = 0; i < tile; ++i) {
      scan.matches[mine.begin + i] = results[i / kValuesPerLane] >> i % kValuesPerLane & 1;
    }
  }
  scan.scan_tokens(mine);
}

bool lanes_are_faster() { return HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX2; }

}  // namespace zipgraph::gpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace zipgraph::gpu {

HWY_EXPORT(scan_run);
HWY_EXPORT(lanes_are_faster);

bool lanes_pay_for(const ScanKernel& scan) {
  return scan.text.has_tokens() && scan.lifted.size != 0 && scan.values.size == 0 &&
         HWY_DYNAMIC_DISPATCH(lanes_are_faster)();
}

void scan_in_lanes(const ScanKernel& scan, const Budget& budget) {
  constexpr uint64_t kTaskValues = 8192;
  std::vector<int32_t> accepts;
  for (const uint8_t flag : scan.dfa.accepts) accepts.push_back(flag != 0 ? -1 : 0);
  run_tasks(divide_up(scan.matches.size, kTaskValues), [&](uint64_t task) {
    budget.check();
    HWY_DYNAMIC_DISPATCH(scan_run)(scan, share_of(task, kTaskValues, scan.matches.size),
                                   accepts.data());
  });
}

}  // namespace zipgraph::gpu
#endif
