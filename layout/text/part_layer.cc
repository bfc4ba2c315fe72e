#include "layout/text/part_layer.h"

#include <algorithm>
#include <map>
#include <numeric>

#include "base/composite/payload.h"
#include "layout/integers/decimals.h"

namespace zipgraph::layout {
namespace {

// Replaces a part's words by the smallest numbers that stand for them.
PartCoding reduce_part(std::span<uint64_t> words, bool is_real) {
  const uint8_t decimals = is_real ? convert_to_decimals(words) : kNotDecimal;
  const auto [least, greatest] = std::ranges::minmax(words);
  uint64_t step = 0;
  for (size_t i = 0; i < words.size() && step != 1; ++i) step = std::gcd(step, words[i] - least);
  step = std::max<uint64_t>(step, 1);
  for (uint64_t& word : words) word = (word - least) / step;
  return {kNone, least, step, (greatest - least) / step, decimals};
}

// Returns the distinct tails in order, and writes each payload's position among them.
StringColumn number_tails(std::span<const std::string_view> payloads, size_t tail_start,
                          std::span<uint64_t> positions) {
  std::map<std::string_view, uint64_t> distinct;
  for (const std::string_view payload : payloads) distinct.try_emplace(payload.substr(tail_start));
  StringColumn tails;
  for (auto& [tail, position] : distinct) {
    position = tails.size();
    tails.push_back(tail);
  }
  for (size_t i = 0; i < payloads.size(); ++i) {
    positions[i] = distinct.at(payloads[i].substr(tail_start));
  }
  return tails;
}

}  // namespace

uint64_t PartCoding::word_of(uint64_t number) const {
  return bits_of_decimal(least + number * step, static_cast<uint8_t>(decimals));
}

void PartLayer::append_payload(uint64_t value, std::string& out) const {
  const auto word_in = [&](const PartCoding& part) {
    return part.word_of(part.first == kNone ? 0 : numbers[part.first + value]);
  };
  for (uint64_t i = 0; i + 1 < parts.size; ++i) put_word(out, word_in(parts[i]));
  out += tails[word_in(parts[parts.size - 1])];
}

PartLayer build_part_layer(ValueKind kind, std::span<const std::string_view> payloads,
                           Arena& arena) {
  const size_t word_parts = word_count(kind);
  PartLayer layer;
  std::vector<PartCoding> parts;
  std::vector<uint64_t> numbers;
  std::vector<uint64_t> words(payloads.size());
  const auto add_part = [&](bool is_real) {
    PartCoding& part = parts.emplace_back(reduce_part(words, is_real));
    const bool is_last_chance_to_lead = numbers.empty() && parts.size() == word_parts;
    if (part.greatest_number == 0 && !is_last_chance_to_lead) return;
    if (numbers.empty()) layer.leading = parts.size() - 1;
    // Each part starts a block, so that no block mixes two parts.
    if (!numbers.empty()) {
      numbers.resize(divide_up(numbers.size(), kBlockInts) * kBlockInts, uint64_t{numbers.back()});
    }
    part.first = numbers.size();
    numbers.insert(numbers.end(), words.begin(), words.end());
  };
  for (size_t word = 0; word < word_parts; ++word) {
    for (size_t i = 0; i < payloads.size(); ++i) words[i] = word_at(payloads[i].data(), word);
    add_part(is_real_word(kind, word));
  }
  layer.tails = build_string_list(number_tails(payloads, word_parts * kWordBytes, words), arena);
  add_part(/*is_real=*/false);
  layer.parts = arena.keep(std::move(parts));
  layer.numbers = build_int_sequence(numbers, arena);
  return layer;
}

}  // namespace zipgraph::layout
