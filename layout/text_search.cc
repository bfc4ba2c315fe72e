#include "layout/text_search.h"

#include <algorithm>

namespace zipgraph::layout {
namespace {

using Ranges = std::vector<Range>;

// For each j, the rows whose text begins with pattern[j..] (and ends there, if at_end).
//
// Such a row's first token either covers the rest of the pattern, or is the longest rule that the
// rest starts with, since parsing is greedy.
std::vector<Ranges> match_tails(const Text& text, const Literal& literal) {
  const std::string_view pattern = literal.bytes;
  std::vector<Ranges> tails(pattern.size() + 1);
  if (literal.at_end) tails.back() = {{0, text.index.values}};
  size_t last_matched = pattern.size();
  for (size_t j = pattern.size(); j-- > 0 && last_matched - j <= kMaxRuleBytes;) {
    const std::string_view rest = pattern.substr(j);
    const auto keep = [&](Range rows) {
      if (rows.empty()) return;
      tails[j].push_back(rows);
      last_matched = j;
    };
    if (!literal.at_end) keep(text.index.rows_of(text.grammar.starting_with(rest)));
    const uint64_t token = text.grammar.longest_prefix_of(rest.substr(0, kMaxRuleBytes));
    for (const Range after : tails[j + text.grammar[token].size()]) {
      keep(text.index.step_back(token, after));
    }
  }
  return tails;
}

// Occurrences that begin inside a token and run to its end.
void add_straddling(const Text& text, std::string_view head, const Ranges& after,
                    SearchSteps& out) {
  const PackedInts& tokens = text.index.by_ending;
  uint64_t at = partition_point({0, tokens.size}, [&](uint64_t i) {
    const std::string_view rule = text.grammar[tokens[i]];
    return !std::lexicographical_compare(head.rbegin(), head.rend(), rule.rbegin(), rule.rend(),
                                         std::char_traits<char>::lt);
  });
  for (; at < tokens.size && text.grammar[tokens[at]].ends_with(head); ++at) {
    for (const Range rows : after) out.steps.push_back({tokens[at], rows});
  }
}

// Occurrences wholly inside a token, past its first byte.
void add_enclosed(const Text& text, std::string_view pattern, SearchSteps& out) {
  if (pattern.size() >= kMaxRuleBytes) return;
  const Grammar& grammar = text.grammar;
  const std::string_view bytes(grammar.bytes.data, grammar.bytes.size);
  uint64_t first = 0;
  for (size_t at = bytes.find(pattern); at != bytes.npos; at = bytes.find(pattern, at + 1)) {
    // Rules' starts and ends both ascend, though one may extend another.
    first = partition_point({first, grammar.size()}, [&](uint64_t token) {
      return grammar.rule(token).end() < bytes.data() + at + pattern.size();
    });
    uint64_t end = first;
    while (end < grammar.size() && grammar.rule(end).data < bytes.data() + at) ++end;
    if (const Range rows = text.index.rows_of({first, end}); !rows.empty())
      out.rows.push_back(rows);
  }
}

}  // namespace

SearchSteps plan_search(const Text& text, const Literal& literal) {
  const std::vector<Ranges> tails = match_tails(text, literal);
  SearchSteps search{.rows = tails[0]};
  if (literal.at_start) return search;
  for (size_t j = 1; j < std::min<size_t>(tails.size(), kMaxRuleBytes); ++j) {
    if (!tails[j].empty()) add_straddling(text, literal.bytes.substr(0, j), tails[j], search);
  }
  if (!literal.at_end) add_enclosed(text, literal.bytes, search);
  return search;
}

}  // namespace zipgraph::layout
