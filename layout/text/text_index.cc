#include "layout/text/text_index.h"

#include <algorithm>
#include <numeric>

#include "base/error.h"

namespace zipgraph::layout {
namespace {

constexpr uint64_t kLongValueTokens = 128;

PackedInts sort_by_ending(const Grammar& grammar, Arena& arena) {
  std::vector<Token> tokens(grammar.size());
  std::iota(tokens.begin(), tokens.end(), 0);
  std::sort(tokens.begin(), tokens.end(), [&](Token left, Token right) {
    const std::string_view a = grammar[left];
    const std::string_view b = grammar[right];
    return std::lexicographical_compare(a.rbegin(), a.rend(), b.rbegin(), b.rend(),
                                        std::char_traits<char>::lt);
  });
  return build_packed_ints(tokens, arena);
}

IntSequence count_tokens(const ParsedText& parsed, Arena& arena) {
  std::vector<uint64_t> starts(parsed.grammar.size() + 1);
  for (const Token token : parsed.tokens) ++starts[token + 1];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  return build_int_sequence(starts, arena);
}

bool has_long_value(const ParsedText& parsed) {
  const auto is_long = [](uint64_t begin, uint64_t end) { return end - begin > kLongValueTokens; };
  return std::adjacent_find(parsed.starts.begin(), parsed.starts.end(), is_long) !=
         parsed.starts.end();
}

}  // namespace

std::vector<uint32_t> symbols_of(const ParsedText& parsed) {
  std::vector<uint32_t> symbols;
  symbols.reserve(parsed.tokens.size() + parsed.starts.size());
  for (size_t value = 0; value + 1 < parsed.starts.size(); ++value) {
    for (uint64_t at = parsed.starts[value]; at < parsed.starts[value + 1]; ++at) {
      symbols.push_back(parsed.tokens[at] + 1);
    }
    symbols.push_back(0);
  }
  return symbols;
}

TextIndex build_text_index(const ParsedText& parsed, std::span<const uint32_t> rows,
                           unsigned sample_levels, Arena& arena) {
  TextIndex index{.values = parsed.starts.size() - 1, .rows = rows.size()};
  ZG_CHECK(index.rows == index.values + parsed.tokens.size());
  std::vector<uint64_t> next(parsed.tokens.size());
  std::vector<uint64_t> first_rows;
  std::vector<std::vector<uint32_t>> samples(has_long_value(parsed) ? sample_levels : 0);
  for (unsigned level = 0; level < samples.size(); ++level) {
    samples[level].resize(index.sample_count(level));
  }
  for (uint64_t value = 0; value < index.values; ++value) {
    first_rows.push_back(rows[parsed.starts[value] + value]);
    for (uint64_t at = parsed.starts[value]; at < parsed.starts[value + 1]; ++at) {
      const uint64_t row = rows[at + value];
      next[row - index.values] = parsed.tokens[at] * index.rows + rows[at + value + 1];
      if (samples.empty()) continue;
      const TextIndex::Sample sample = TextIndex::sample_of(row);
      if (sample.level < samples.size()) samples[sample.level][sample.slot] = value;
    }
  }
  index.next = build_int_sequence(next, arena);
  index.token_starts = count_tokens(parsed, arena);
  index.first_rows = build_packed_ints(first_rows, arena);
  std::sort(first_rows.begin(), first_rows.end());
  index.opening_rows = build_int_sequence(first_rows, arena);
  index.by_ending = sort_by_ending(parsed.grammar, arena);
  for (size_t level = 0; level < samples.size(); ++level) {
    index.samples[level] = build_packed_ints(samples[level], arena);
  }
  return index;
}

}  // namespace zipgraph::layout
