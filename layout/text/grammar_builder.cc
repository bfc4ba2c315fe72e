#include "layout/text/grammar_builder.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/hash_table.h"
#include "layout/text/rule_matcher.h"

namespace zipgraph::layout {
namespace {

using Texts = std::span<const std::string_view>;
using Rules = std::vector<std::string>;

constexpr uint64_t kSampleBytes = uint64_t{3} << 20;
constexpr uint64_t kSampleSliceBytes = 1024;
// The uses in the whole text at which a rule saves more than it costs.
constexpr double kLeastUses = 8;
constexpr int kRounds = 2;

uint64_t total_bytes(Texts texts) {
  uint64_t bytes = 0;
  for (const std::string_view text : texts) bytes += text.size();
  return bytes;
}

Rules single_bytes() {
  Rules rules;
  for (int byte = 0; byte < 256; ++byte) rules.emplace_back(1, static_cast<char>(byte));
  return rules;
}

// Returns evenly spread slices of the values, shuffled so that the rules do not fill up on one end
// of sorted text.
std::vector<std::string_view> take_sample(Texts values, uint64_t bytes) {
  std::vector<std::string_view> sample;
  uint64_t seen = 0;
  uint64_t taken = 0;
  uint64_t random = 1;
  for (const std::string_view value : values) {
    for (size_t at = 0; at < value.size(); at += kSampleSliceBytes) {
      const std::string_view slice = value.substr(at, kSampleSliceBytes);
      seen += slice.size();
      if (taken * bytes > seen * kSampleBytes) continue;
      taken += slice.size();
      sample.push_back(slice);
      random = random * 6364136223846793005 + 1442695040888963407;
      std::swap(sample.back(), sample[(random >> 33) % sample.size()]);
    }
  }
  return sample;
}

// Counts pairs of rules. The counts are approximate: a pair whose slot holds another pair
// decrements that one's count, and takes the slot once the count is down to 1.
class PairCounter {
 public:
  explicit PairCounter(uint64_t text_bytes)
      : bits_(width_of(text_bytes / 8 + 64)), slots_(size_t{1} << bits_) {}

  // Counts one occurrence of the pair. If that reaches `threshold`, resets the count and returns
  // true.
  bool reaches(uint32_t left, uint32_t right, unsigned threshold) {
    const uint64_t hash = hash_word(uint64_t{left} << 20 | right);
    Slot& slot = slots_[hash >> (64 - bits_)];
    const auto mark = static_cast<uint16_t>(hash >> 24);
    if (slot.mark != mark && slot.count > 1) {
      --slot.count;
      return false;
    }
    if (slot.mark != mark) slot = {mark, 0};
    if (++slot.count < threshold) return false;
    slot.count = 0;
    return true;
  }

 private:
  struct Slot {
    uint16_t mark = 0;
    uint16_t count = 0;
  };
  unsigned bits_;
  std::vector<Slot> slots_;
};

void merge_recurring_pairs(Texts sample, unsigned threshold, RuleMatcher& matcher) {
  PairCounter pairs(total_bytes(sample));
  for (const std::string_view text : sample) {
    RuleMatcher::Match left = matcher.match(text);
    for (size_t at = left.length; at < text.size();) {
      const RuleMatcher::Match right = matcher.match(text.substr(at));
      const uint32_t length = left.length + right.length;
      at += right.length;
      if (length <= kMaxRuleBytes && pairs.reaches(left.rule, right.rule, threshold)) {
        if (matcher.rules().size() >= 2 * kMaxRules) return;
        left = {matcher.add(text.substr(at - length, length)), length};
      } else {
        left = right;
      }
    }
  }
}

template <typename Visit>
void for_each_token(const RuleMatcher& matcher, std::string_view text, Visit visit) {
  while (!text.empty()) {
    const RuleMatcher::Match match = matcher.match(text);
    visit(match.rule);
    text.remove_prefix(match.length);
  }
}

// Returns the single bytes and the most used other rules, in byte order.
Rules keep_useful_rules(Texts sample, unsigned least_uses, const RuleMatcher& matcher) {
  const Rules& rules = matcher.rules();
  std::vector<uint32_t> uses(rules.size());
  for (const std::string_view text : sample) {
    for_each_token(matcher, text, [&](uint32_t rule) { ++uses[rule]; });
  }
  std::vector<uint32_t> useful;
  for (uint32_t rule = 0; rule < rules.size(); ++rule) {
    if (rules[rule].size() > 1 && uses[rule] >= least_uses) useful.push_back(rule);
  }
  std::stable_sort(useful.begin(), useful.end(),
                   [&](uint32_t left, uint32_t right) { return uses[left] > uses[right]; });
  Rules kept = single_bytes();
  useful.resize(std::min(useful.size(), kMaxRules - kept.size()));
  for (const uint32_t rule : useful) kept.push_back(rules[rule]);
  std::sort(kept.begin(), kept.end());
  return kept;
}

Rules learn_rules(Texts values, uint64_t bytes) {
  const std::vector<std::string_view> sample = take_sample(values, bytes);
  const double share = std::min(1.0, kSampleBytes / (static_cast<double>(bytes) + 1));
  const auto least_uses = static_cast<unsigned>(std::max(3.0, std::round(kLeastUses * share)));
  Rules rules = single_bytes();
  for (int round = 0; round < kRounds; ++round) {
    RuleMatcher matcher(std::move(rules));
    // The first round only seeds the last, and for that half of a large sample does nearly as well.
    const bool is_halved = round == 0 && bytes > kSampleBytes / 2;
    const Texts part = Texts(sample).first(sample.size() / (is_halved ? 2 : 1));
    merge_recurring_pairs(part, std::max(3U, least_uses * 2 / 3), matcher);
    rules = keep_useful_rules(part, least_uses, matcher);
  }
  return rules;
}

ParsedText parse_with(Texts values, Rules rules, Arena& arena) {
  std::vector<uint32_t> entries;
  std::string bytes;
  for (size_t i = 0; i < rules.size(); ++i) {
    // A rule that extends the one before it shares that rule's bytes.
    const size_t shared = i > 0 && rules[i].starts_with(rules[i - 1]) ? rules[i - 1].size() : 0;
    entries.push_back((bytes.size() - shared) * 16 + rules[i].size() - 1);
    bytes.append(rules[i], shared);
  }
  bytes.resize(bytes.size() + kMaxRuleBytes);
  ParsedText parsed{{arena.keep(std::move(entries)), arena.keep(std::move(bytes))}, {}, {0}};
  const RuleMatcher matcher(std::move(rules));
  for (const std::string_view value : values) {
    for_each_token(matcher, value, [&](uint32_t rule) { parsed.tokens.push_back(rule); });
    parsed.starts.push_back(parsed.tokens.size());
  }
  return parsed;
}

}  // namespace

ParsedText parse_text(Texts values, Arena& arena) {
  const uint64_t bytes = total_bytes(values);
  ParsedText parsed = parse_with(values, learn_rules(values, bytes), arena);
  const uint64_t rules = parsed.grammar.size();
  const uint64_t stored = parsed.tokens.size() * width_of(rules - 1) / 8 + (rules - 256) * 8;
  return stored <= bytes ? std::move(parsed) : parse_with(values, single_bytes(), arena);
}

}  // namespace zipgraph::layout
