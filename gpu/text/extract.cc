#include "gpu/text/extract.h"

#include <numeric>

#include "gpu/runtime/dispatch.h"
#include "gpu/runtime/staging.h"
#include "gpu/text/index_pieces.h"
#include "gpu/text/lz_decode.h"

namespace zipgraph::gpu {
namespace {

// One launch of ExtractKernel, which decodes values into slots of chosen sizes.
struct DecodePass {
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
    const ExtractKernel kernel = {
        staging.view(text),   staging.input(values), per_item,
        staging.input(slots), staging.result(bytes), staging.result(lengths)};
    if (text.has_tokens() && text.raw_bytes / text.size >= WarpExtractKernel::kLeastValueBytes &&
        runs_warps(context)) {
      launch_warps(context, values.size(), WarpExtractKernel{{}, kernel});
    } else {
      launch(context, divide_up(values.size(), per_item), kernel);
    }
    staging.finish();
  }
};

// On the CPU, sizing every value first would walk each twice. Instead the first pass gives each a
// generous slot, and only those that overflow are decoded again, into exact ones. On a GPU copying
// the slack would cost more, so the first pass only measures.
StringColumn extract_tokens(const Context& context, const layout::Text& text,
                            std::span<const uint64_t> values) {
  constexpr uint64_t kLargestGuess = 4096;
  const uint64_t guess =
      context.device.is_host() ? std::min(text.raw_bytes / text.size * 2 + 48, kLargestGuess) : 0;
  DecodePass first;
  for (size_t i = 0; i < values.size(); ++i) first.add_slot(guess);
  first.run(context, text, values);

  DecodePass second;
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

StringColumn extract_lz(const Context& context, const layout::LzLayer& lz,
                        std::span<const uint64_t> values) {
  StringColumn out;
  for (const uint64_t value : values) {
    out.offsets.push_back(out.offsets.back() + lz.starts.range_at(value).size());
  }
  const Reservation memory(context.budget, out.offsets.back());
  out.bytes.resize(out.offsets.back());
  decode_values(context, lz, values,
                [&](std::span<const size_t> which, const DecodedValues& decoded) {
                  StringColumn packed;
                  for (const size_t i : which) {
                    packed.offsets.push_back(packed.offsets.back() + out[i].size());
                  }
                  packed.bytes.resize(packed.offsets.back());
                  Staging staging(context);
                  launch(context, which.size(),
                         PackDecodedKernel{decoded, staging.input(packed.offsets),
                                           staging.result(packed.bytes)});
                  staging.finish();
                  for (size_t i = 0; i < which.size(); ++i) {
                    packed[i].copy(out.bytes.data() + out.offsets[which[i]], packed[i].size());
                  }
                });
  return out;
}

StringColumn extract_parts(const Context& context, const layout::Text& text,
                           std::span<const uint64_t> values) {
  const Reservation memory(context.budget, values.size() * (text.raw_bytes / text.size));
  StringColumn out;
  for (const uint64_t value : values) {
    text.parts.append_payload(value, out.bytes);
    out.end_string();
  }
  return out;
}

// Pieces pay off only in a small batch, since a large one fills a GPU with one thread for each
// value.
bool is_decoded_in_pieces(const Context& on, const layout::Text& text, uint64_t values) {
  return runs_warps(on) && !text.has_tokens() && text.index.samples[0].size != 0 &&
         text.raw_bytes / text.size >= WarpExtractKernel::kLeastValueBytes && values < kSmallBatch;
}

}  // namespace

// A next-pointer is two dependent loads; tokens and bytes come many to a cache line.
Work text_work(std::string_view name, const layout::Text& text, uint64_t values) {
  const auto size = static_cast<double>(std::max<uint64_t>(text.size, 1));
  const double steps =
      text.has_lz() ? static_cast<double>(text.raw_bytes) / 8
                    : static_cast<double>(text.token_count()) * (text.has_tokens() ? 0.25 : 2);
  return {
      name, values, 2 + steps / size, values,
      text.has_lz() ? static_cast<const void*>(text.lz.literals.data) : text.grammar.rules.data};
}

StringColumn extract(const Context& context, const layout::Text& text,
                     std::span<const uint64_t> values) {
  if (values.empty()) return {};
  if (text.has_parts()) return extract_parts(context, text, values);
  Work work = text_work("extract", text, values.size());
  work.copied_bytes = values.size() * (48 + text.raw_bytes / text.size);
  work.round_trips = 9;
  if (is_decoded_in_pieces(context, text, values.size())) {
    const uint64_t pieces = divide_up(text.index.samples[0].size, text.size);  // Per value.
    work.items *= pieces;
    work.steps_per_item /= static_cast<double>(pieces);
    work.setup_steps = static_cast<double>(text.index.samples[0].size);
  }
  return dispatch(context, work, [&](const Context& on) {
    if (is_decoded_in_pieces(on, text, values.size())) return extract_in_pieces(on, text, values);
    return text.has_lz() ? extract_lz(on, text.lz, values) : extract_tokens(on, text, values);
  });
}

}  // namespace zipgraph::gpu
