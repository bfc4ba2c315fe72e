#include "layout/text/text_search.h"

#include <algorithm>
#include <cstring>

namespace zipgraph::layout {
namespace {

using Ranges = std::vector<Range>;

// Returns, for each j, the rows whose text begins with pattern[j..] (and ends there, if at_end).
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

// Returns the positions in by_ending of the rules that end in `head` and are longer.
Range rules_ending_in(const Text& text, std::string_view head) {
  const PackedInts& tokens = text.index.by_ending;
  const uint64_t begin = partition_point({0, tokens.size}, [&](uint64_t i) {
    const std::string_view rule = text.grammar[tokens[i]];
    return !std::lexicographical_compare(head.rbegin(), head.rend(), rule.rbegin(), rule.rend(),
                                         std::char_traits<char>::lt);
  });
  return {begin, partition_point({begin, tokens.size}, [&](uint64_t i) {
            return text.grammar[tokens[i]].ends_with(head);
          })};
}

// Finds the token before `row` by walking to its value's end, and then from that value's start.
void add_if_preceded(const Text& text, std::string_view head, uint64_t row, SearchSteps& out) {
  const TextIndex& index = text.index;
  uint64_t value = row;
  while (value >= index.values) value = index.follow(value).row;
  for (uint64_t at = index.first_rows[value]; at != row;) {
    const TextIndex::Step step = index.follow(at);
    const std::string_view rule = text.grammar[step.token];
    if (step.row == row && rule.size() > head.size() && rule.ends_with(head)) {
      out.rows.push_back({at, at + 1});
    }
    at = step.row;
  }
}

// Adds the occurrences that begin inside a token and run to its end. Thousands of rules end in any
// one letter, so where the rows that could follow are few and values short, those are checked
// instead.
void add_straddling(const Text& text, std::string_view head, const Ranges& after,
                    SearchSteps& out) {
  constexpr uint64_t kWalkStepsPerBackStep = 2;
  const TextIndex& index = text.index;
  const Range rules = rules_ending_in(text, head);
  for (const Range rows : after) {
    const uint64_t walk_steps = rows.size() * (2 * index.rows / index.values);
    if (index.samples[0].size == 0 && walk_steps < rules.size() * kWalkStepsPerBackStep) {
      for (uint64_t row = rows.begin; row < rows.end; ++row) add_if_preceded(text, head, row, out);
    } else {
      for (uint64_t at = rules.begin; at < rules.end; ++at) {
        out.steps.push_back({index.by_ending[at], rows});
      }
    }
  }
}

// Adds the occurrences that lie wholly inside a token, past its first byte.
void add_enclosed(const Text& text, std::string_view pattern, SearchSteps& out) {
  if (pattern.size() >= kMaxRuleBytes) return;
  const Grammar& grammar = text.grammar;
  const auto find_from = [&](const char* from) {
    return static_cast<const char*>(
        ::memmem(from, grammar.bytes.end() - from, pattern.data(), pattern.size()));
  };
  uint64_t first = 0;
  for (const char* at = find_from(grammar.bytes.data); at != nullptr; at = find_from(at + 1)) {
    // Rules' starts and ends both ascend, though one may extend another.
    first = partition_point({first, grammar.size()}, [&](uint64_t token) {
      return grammar.rule(token).end() < at + pattern.size();
    });
    uint64_t end = first;
    while (end < grammar.size() && grammar.rule(end).data < at) ++end;
    if (const Range rows = text.index.rows_of({first, end}); !rows.empty()) {
      out.rows.push_back(rows);
    }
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
