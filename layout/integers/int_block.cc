#include "layout/integers/int_block.h"

#include <algorithm>
#include <array>

namespace zipgraph::layout {
namespace {

using Values = std::span<const uint64_t>;
constexpr uint64_t kMaxStep = 127;  // The most that a block header's width field holds.

struct Choice {
  BlockCodec codec;
  unsigned width;
  uint64_t base;
  uint64_t bits;
};

uint64_t zigzag(uint64_t difference) { return (difference << 1) ^ (0 - (difference >> 63)); }

Choice choose_ascending(Values values) {
  const uint64_t span = values.back() - values.front();
  const uint64_t step = values.size() > 1 ? values[1] - values[0] : 0;
  const auto breaks_step = [&](uint64_t left, uint64_t right) { return right - left != step; };
  if (step <= kMaxStep &&
      std::adjacent_find(values.begin(), values.end(), breaks_step) == values.end()) {
    return {BlockCodec::stepped, static_cast<unsigned>(step), values.front(), 0};
  }
  unsigned width = 0;
  while ((span >> width) > 128 - values.size()) ++width;
  return {BlockCodec::elias_fano, width, values.front(), 128 + values.size() * width};
}

Choice choose_cluster(Values values, IntDomain domain) {
  std::array<uint64_t, 7> probes;
  for (size_t i = 0; i < probes.size(); ++i) {
    probes[i] = values[(2 * i + 1) * values.size() / (2 * probes.size())];
  }
  std::nth_element(probes.begin(), probes.begin() + 3, probes.end());
  Choice best{BlockCodec::clustered, 0, probes[3], kNone};
  std::array<uint8_t, 65> of_width = {};
  for (const uint64_t value : values) ++of_width[width_of(zigzag(value - best.base))];
  uint64_t near = 0;
  for (unsigned width = 0; width < domain.width; ++width) {
    near += of_width[width];
    // The cost includes 64 bits beyond the outlier mask, so that this slower codec is chosen only
    // when it is clearly smaller.
    const uint64_t bits = 128 + near * width + (values.size() - near) * domain.width;
    if (bits < best.bits) best = {best.codec, width, best.base, bits};
  }
  return best;
}

Choice choose(Values values, IntDomain domain, bool plain) {
  const auto [least, most] = std::minmax_element(values.begin(), values.end());
  const unsigned width = width_of(*most - *least);
  const Choice packed{BlockCodec::packed, width, *least, values.size() * width};
  const Choice other = std::is_sorted(values.begin(), values.end())
                           ? choose_ascending(values)
                           : choose_cluster(values, domain);
  return other.bits < packed.bits && (!plain || other.codec == BlockCodec::stepped) ? other
                                                                                    : packed;
}

void write_elias_fano(Values values, const Choice& choice, BitWriter& out) {
  std::array<uint64_t, 2> upper = {};
  for (size_t i = 0; i < values.size(); ++i) {
    const uint64_t one = ((values[i] - choice.base) >> choice.width) + i;
    upper[one / 64] |= uint64_t{1} << one % 64;
  }
  for (const uint64_t word : upper) out.write(word, 64);
  for (const uint64_t value : values) {
    out.write((value - choice.base) & low_mask(choice.width), choice.width);
  }
}

void write_clustered(Values values, const Choice& choice, IntDomain domain, BitWriter& out) {
  uint64_t outliers = 0;
  for (size_t i = 0; i < values.size(); ++i) {
    outliers |= uint64_t{width_of(zigzag(values[i] - choice.base)) > choice.width} << i;
  }
  out.write(outliers, 64);
  for (uint64_t rest = ~outliers & low_mask(values.size()); rest != 0; rest &= rest - 1) {
    out.write(zigzag(values[lowest_one(rest)] - choice.base), choice.width);
  }
  for (uint64_t rest = outliers; rest != 0; rest &= rest - 1) {
    out.write(values[lowest_one(rest)] - domain.least, domain.width);
  }
}

}  // namespace

IntBlock write_int_block(Values values, IntDomain domain, bool plain, BitWriter& out) {
  const Choice choice = choose(values, domain, plain);
  if (choice.codec == BlockCodec::packed) {
    for (const uint64_t value : values) out.write(value - choice.base, choice.width);
  } else if (choice.codec == BlockCodec::elias_fano) {
    write_elias_fano(values, choice, out);
  } else if (choice.codec == BlockCodec::clustered) {
    write_clustered(values, choice, domain, out);
  }
  out.align();
  return {choice.codec, choice.width, static_cast<unsigned>(values.size()),
          choice.base,  nullptr,      domain};
}

}  // namespace zipgraph::layout
