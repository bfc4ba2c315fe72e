#include "gpu/extract.h"

#include <numeric>

#include "gpu/staging.h"

namespace zipgraph::gpu {
namespace {

// Values decoded into slots of chosen sizes.
struct Pass {
  std::vector<uint64_t> slots = {0};
  std::vector<uint64_t> lengths;
  std::string bytes;

  void add_slot(uint64_t size) { slots.push_back(slots.back() + size); }
  bool overflowed(size_t i) const { return lengths[i] > slots[i + 1] - slots[i]; }
  std::string_view operator[](size_t i) const { return {bytes.data() + slots[i], lengths[i]}; }

  void run(const Context& context, const layout::Text& text, std::span<const uint64_t> values) {
    if (values.empty()) return;
    const Reservation memory(context.budget, slots.back());
    bytes.resize(slots.back());
    lengths.resize(values.size());
    Staging staging(context);
    const uint64_t per_item = walks_per_item(context.device);
    launch(context, divide_up(values.size(), per_item),
           ExtractKernel{staging.view(text), staging.input(values), per_item, staging.input(slots),
                         staging.output(bytes), staging.output(lengths)});
    staging.finish();
  }
};

}  // namespace

// Sizing every value first would walk each twice. Instead the first pass gives each a generous
// slot, and only those that overflow are decoded again, into exact ones.
StringColumn extract(const Context& context, const layout::Text& text,
                     std::span<const uint64_t> values) {
  constexpr uint64_t kLargestGuess = 4096;
  if (values.empty()) return {};
  const uint64_t guess = std::min(text.raw_bytes / text.size * 2 + 48, kLargestGuess);
  Pass first;
  for (size_t i = 0; i < values.size(); ++i) first.add_slot(guess);
  first.run(context, text, values);

  Pass second;
  std::vector<uint64_t> again;
  for (size_t i = 0; i < values.size(); ++i) {
    if (!first.overflowed(i)) continue;
    again.push_back(values[i]);
    second.add_slot(first.lengths[i]);
  }
  second.run(context, text, again);

  StringColumn out;
  out.bytes.reserve(std::accumulate(first.lengths.begin(), first.lengths.end(), uint64_t{0}));
  for (size_t i = 0, redone = 0; i < values.size(); ++i) {
    out.push_back(first.overflowed(i) ? second[redone++] : first[i]);
  }
  return out;
}

}  // namespace zipgraph::gpu
