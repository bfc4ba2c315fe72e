#include "query/filtering/text_matcher.h"

#include <re2/re2.h>

#include <algorithm>
#include <cstring>

#include "base/error.h"
#include "base/names.h"

namespace zipgraph::query {
namespace {

// Unlike std::string_view::find, this takes linear time in the worst case.
size_t find_bytes(std::string_view text, std::string_view part, size_t from) {
  if (part.empty()) return from;
  if (from >= text.size()) return text.npos;
  const void* found = ::memmem(text.data() + from, text.size() - from, part.data(), part.size());
  return found == nullptr ? text.npos : static_cast<const char*>(found) - text.data();
}

RE2::Options options_for(bool ignore_case) {
  RE2::Options options;
  options.set_log_errors(false);
  options.set_case_sensitive(!ignore_case);
  options.set_never_capture(true);
  options.set_max_mem(2 << 20);
  return options;
}

// RE2 names the text at fault but not its position, so this finds the shortest prefix in which the
// same error arises.
size_t error_position(const RE2& failed) {
  const std::string& pattern = failed.pattern();
  const std::string& fault = failed.error_arg();
  if (failed.error_code() == RE2::ErrorMissingParen) return pattern.size();
  if (failed.error_code() == RE2::ErrorTrailingBackslash) return pattern.size() - 1;
  const std::string clue = fault.empty() || fault == pattern ? ")" : fault;
  constexpr int kMostTries = 32;
  size_t at = pattern.find(clue);
  for (int tries = 0; at != pattern.npos && tries < kMostTries; ++tries) {
    const RE2 shorter(pattern.substr(0, at + clue.size()), failed.options());
    if (shorter.error_code() == failed.error_code()) return at;
    at = pattern.find(clue, at + 1);
  }
  return fault.empty() || pattern.find(fault) == pattern.npos ? 0 : pattern.find(fault);
}

}  // namespace

TextMatcher::TextMatcher(regex::StringInterval interval) : interval_(std::move(interval)) {}

TextMatcher::TextMatcher(Operator op, std::vector<std::string> operands, bool ignore_case)
    : op_(op),
      operands_(std::move(operands)),
      decides_early_(op == Operator::eq || op == Operator::prefix) {
  std::sort(operands_.begin(), operands_.end());
  if (op == Operator::regex || ignore_case) {
    compile(op == Operator::regex ? operands_[0] : as_pattern(), ignore_case);
    return;
  }
  if (op != Operator::eq && operands_[0].empty()) return;
  requirements_.push_back({.is_sufficient = true});
  for (const std::string& operand : operands_) {
    requirements_[0].literals.push_back(
        {operand, decides_early_, op == Operator::eq || op == Operator::suffix});
  }
}

TextMatcher::~TextMatcher() = default;

std::string TextMatcher::as_pattern() const {
  std::string pattern = op_ == Operator::eq || op_ == Operator::prefix ? "^(?:" : "(?:";
  for (const std::string& operand : operands_) pattern += RE2::QuoteMeta(operand) + "|";
  pattern.back() = ')';
  return op_ == Operator::eq || op_ == Operator::suffix ? pattern + "$" : pattern;
}

void TextMatcher::compile(const std::string& pattern, bool ignore_case) {
  size_t bytes = 0;
  for (const std::string& operand : operands_) bytes += operand.size();
  if (bytes > kMaxPatternBytes) {
    fail(ErrorCode::invalid_request,
         "a pattern, or text to match in any case, takes at most {} bytes, not {}",
         kMaxPatternBytes, bytes);
  }
  re2_ = std::make_unique<RE2>(pattern, options_for(ignore_case));
  if (!re2_->ok()) {
    const std::string_view before = std::string_view(pattern).substr(0, error_position(*re2_));
    const auto position = std::count_if(before.begin(), before.end(),
                                        [](char byte) { return (byte & 0xC0) != 0x80; });
    const std::string& error = re2_->error();
    fail(ErrorCode::invalid_request, "bad pattern {} at position {}: {}", quote(pattern), position,
         error.substr(0, error.find(':')));
  }
  pattern_ = regex::parse_pattern(pattern, ignore_case);
  if (!pattern_.bars.empty()) {
    // RE2 merges alternatives that are single characters, and 20220601 loses case in doing so: its
    // a|[Aa] misses A. An empty group ends each one, which keeps them apart.
    std::string separated = pattern;
    for (auto bar = pattern_.bars.rbegin(); bar != pattern_.bars.rend(); ++bar) {
      separated.insert(*bar, "(?:)");
    }
    re2_ = std::make_unique<RE2>(separated, re2_->options());
    if (!re2_->ok()) {
      fail(ErrorCode::invalid_request, "the pattern {} is too large", quote(pattern));
    }
  }
  requirements_ = regex::required_literals(pattern_);
  const std::vector<regex::Tree>& parts = pattern_.tree.parts;
  decides_early_ = pattern_.tree.kind == regex::Tree::Kind::sequence && !parts.empty() &&
                   parts[0].kind == regex::Tree::Kind::assertion &&
                   parts[0].assertion == regex::Assertion::text_start;
}

uint64_t TextMatcher::program_size() const { return re2_ ? re2_->ProgramSize() : 1; }

bool TextMatcher::matches(std::string_view text) const {
  if (interval_) return interval_->contains(text);
  if (re2_) {
    return re2_->Match({text.data(), text.size()}, 0, text.size(), RE2::UNANCHORED, nullptr, 0);
  }
  if (op_ == Operator::eq) return std::binary_search(operands_.begin(), operands_.end(), text);
  if (op_ == Operator::prefix) return text.starts_with(operands_[0]);
  if (op_ == Operator::suffix) return text.ends_with(operands_[0]);
  return find_bytes(text, operands_[0], 0) != text.npos;
}

void TextMatcher::find_all(std::string_view text, const Budget& budget,
                           std::vector<Range>& found) const {
  if (interval_ || !matches(text)) return;
  const auto next_from = [&](size_t from) -> std::optional<Range> {
    if (re2_) {
      re2::StringPiece match;
      if (!re2_->Match({text.data(), text.size()}, from, text.size(), RE2::UNANCHORED, &match, 1)) {
        return {};
      }
      const size_t at = match.data() - text.data();
      return Range{at, at + match.size()};
    }
    const size_t size = op_ == Operator::eq ? text.size() : operands_[0].size();
    size_t at = op_ == Operator::suffix ? text.size() - size : 0;
    if (op_ == Operator::contains) at = find_bytes(text, operands_[0], from);
    return at < from || at == text.npos ? std::nullopt : std::optional(Range{at, at + size});
  };
  for (size_t from = 0; from < text.size(); budget.check()) {
    const std::optional<Range> match = next_from(from);
    if (!match) return;
    if (!match->empty()) found.push_back(*match);
    from = match->end +
           (match->empty() ? std::max<size_t>(1, utf8_length(text.substr(match->end))) : 0);
  }
}

const gpu::Dfa* TextMatcher::dfa() const {
  constexpr size_t kMostLiteralBytes = 1024;
  std::call_once(dfa_built_, [&] {
    if (interval_) {
      dfa_ = regex::build_dfa(*interval_, arena_);
    } else if (re2_) {
      dfa_ = regex::build_dfa(pattern_.tree, arena_);
    } else if (const std::string pattern = as_pattern(); pattern.size() <= kMostLiteralBytes) {
      dfa_ = regex::build_dfa(regex::parse_pattern(pattern, false).tree, arena_);
    }
  });
  return dfa_ ? &*dfa_ : nullptr;
}

}  // namespace zipgraph::query
