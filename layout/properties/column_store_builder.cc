#include "layout/properties/column_store_builder.h"

#include <algorithm>
#include <unordered_map>

#include "layout/properties/property_group.h"

namespace zipgraph::layout {
namespace {

// Replaces texts that mostly repeat by their distinct values in order, and gives each a code.
void use_dictionary_if_repetitive(StoreContents& contents) {
  constexpr size_t kLeastRepeats = 3;
  std::unordered_map<std::string_view, uint64_t> codes;
  std::vector<const uint64_t*> code_of;
  for (const std::string_view text : contents.texts) {
    code_of.push_back(&codes[text]);
    if (codes.size() > contents.texts.size() / kLeastRepeats) return;
  }
  contents.texts.clear();
  for (const auto& [text, code] : codes) contents.texts.push_back(text);
  std::sort(contents.texts.begin(), contents.texts.end());
  for (size_t code = 0; code < contents.texts.size(); ++code) codes[contents.texts[code]] = code;
  for (const uint64_t* code : code_of) contents.numbers.push_back(*code);
}

// Replaces `text` by the LZ form if that is much smaller. The saving must be large, because the LZ
// form has no index, and a read decodes half a block on average. Only long values have repeats
// that rules of 16 bytes cannot hold.
void use_lz_if_clearly_smaller(std::span<const std::string_view> values, Text& text, Arena& arena) {
  constexpr uint64_t kLeastValueBytes = 128;
  if (text.raw_bytes < std::max<uint64_t>(kLeastValueBytes * text.size, 4 * LzLayer::kBlockBytes)) {
    return;
  }
  const uint64_t limit = array_bytes(text) / 4 * 3;
  if (estimate_lz_bytes(values) > limit) return;
  const Text other = build_lz_text(values, arena);
  if (array_bytes(other.lz) <= limit) text = other;
}

std::vector<Range> zones_of(std::span<const uint64_t> numbers) {
  std::vector<Range> zones;
  for (size_t at = 0; at < numbers.size(); at += ColumnStore::kZoneValues) {
    const auto zone = numbers.subspan(at, std::min(ColumnStore::kZoneValues, numbers.size() - at));
    const auto [least, greatest] = std::minmax_element(zone.begin(), zone.end());
    zones.push_back({*least, *greatest});
  }
  return zones;
}

// Splits composite values into parts, with a dictionary if that is smaller.
Section build_part_store(StoreContents contents) {
  Arena arena;
  const ValueKind kind = *contents.composite_kind;
  PartColumnStore plain{{.slots = build_row_set(contents.slots, arena),
                         .text = build_part_text(kind, contents.texts, arena)}};
  std::vector<uint64_t> leading;
  plain.text.parts.numbers.for_each({0, plain.text.size},
                                    [&](uint64_t number) { leading.push_back(number); });
  plain.zones = arena.keep(zones_of(leading));
  use_dictionary_if_repetitive(contents);
  if (contents.numbers.empty()) return save_section(plain);
  const PartColumnStore coded{{.slots = plain.slots,
                               .numbers = build_int_sequence(contents.numbers, arena),
                               .zones = arena.keep(zones_of(contents.numbers)),
                               .text = build_part_text(kind, contents.texts, arena)}};
  return save_section(array_bytes(coded) < array_bytes(plain) ? coded : plain);
}

}  // namespace

Section build_column_store(StoreContents contents, const TextPolicy& policy) {
  if (contents.composite_kind && !contents.texts.empty()) {
    return build_part_store(std::move(contents));
  }
  Arena arena;
  ColumnStore store{.slots = build_row_set(contents.slots, arena)};
  if (!contents.texts.empty()) {
    use_dictionary_if_repetitive(contents);
    uint64_t bytes = 0;
    for (const std::string_view text : contents.texts) bytes += text.size();
    const bool indexed = contents.is_searchable && bytes >= policy.min_indexed_bytes &&
                         bytes <= policy.max_indexed_bytes;
    store.text =
        build_text(contents.texts, indexed ? policy.sorter : nullptr, arena, policy.profile);
    if (policy.profile != Profile::fastest) {
      use_lz_if_clearly_smaller(contents.texts, store.text, arena);
    }
  }
  store.numbers = build_int_sequence(contents.numbers, arena);
  store.zones = arena.keep(zones_of(contents.numbers));
  return store.text.has_lz() ? save_section(LzColumnStore{store}) : save_section(store);
}

}  // namespace zipgraph::layout
