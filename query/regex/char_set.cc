#include <re2/re2.h>
#include <unicode/uchar.h>

#include <algorithm>
#include <map>

#include "base/error.h"
#include "base/names.h"
#include "query/regex/syntax.h"

namespace zipgraph::query::regex {
namespace {

// Each character that has another case, with all the characters that fold like it.
using Orbits = std::map<char32_t, std::vector<char32_t>>;

// Lists (character, what it folds to) by ICU, which may know a later Unicode than RE2 does. RE2
// defines what a pattern means, so the foldings that it does not know are left out.
std::vector<std::pair<char32_t, char32_t>> list_foldings() {
  constexpr char32_t kPastCasedScripts = 0x20000;
  std::vector<std::pair<char32_t, char32_t>> foldings;
  std::string targets;
  for (char32_t code = 0; code < kPastCasedScripts; ++code) {
    const char32_t folded = u_foldCase(static_cast<UChar32>(code), U_FOLD_CASE_DEFAULT);
    if (folded == code) continue;
    foldings.emplace_back(code, folded);
    targets += to_utf8(folded);
  }
  const RE2 folds_to_a_target("(?i)[" + targets + "]");
  ZG_CHECK(folds_to_a_target.ok());
  std::erase_if(foldings, [&](const auto& folding) {
    return !RE2::FullMatch(to_utf8(folding.first), folds_to_a_target);
  });
  return foldings;
}

Orbits list_orbits() {
  Orbits orbits;
  for (const auto& [code, folded] : list_foldings()) {
    orbits.try_emplace(folded, 1, folded).first->second.push_back(code);
  }
  for (const auto& [folded, members] : Orbits(orbits)) {
    for (const char32_t member : members) orbits[member] = members;
  }
  return orbits;
}

}  // namespace

void normalize(CharSet& set) {
  std::sort(set.begin(), set.end());
  CharSet merged;
  for (const CodeRange range : set) {
    if (merged.empty() || range.first > merged.back().last + 1) merged.push_back(range);
    merged.back().last = std::max(merged.back().last, range.last);
  }
  set = std::move(merged);
}

CharSet complement(const CharSet& set) {
  CharSet others;
  char32_t next = 0;
  for (const CodeRange range : set) {
    if (range.first > next) others.push_back({next, range.first - 1});
    next = range.last + 1;
  }
  if (next <= kLastCodePoint) others.push_back({next, kLastCodePoint});
  return others;
}

CharSet fold_case(CharSet set) {
  static const Orbits kOrbits = list_orbits();
  for (const CodeRange range : CharSet(set)) {
    for (auto at = kOrbits.lower_bound(range.first); at != kOrbits.end() && at->first <= range.last;
         ++at) {
      for (const char32_t other : at->second) {
        if (other < range.first || other > range.last) set.push_back({other, other});
      }
    }
  }
  normalize(set);
  return set;
}

std::string to_utf8(char32_t code_point) {
  if (code_point < 0x80) return {static_cast<char>(code_point)};
  const int length = code_point < 0x800 ? 2 : code_point < 0x10000 ? 3 : 4;
  std::string bytes(length, '\0');
  for (int i = length - 1; i > 0; --i, code_point >>= 6) {
    bytes[i] = static_cast<char>(0x80 | (code_point & 0x3F));
  }
  bytes[0] = static_cast<char>(0xFF00 >> length | code_point);
  return bytes;
}

char32_t take_code_point(std::string_view& text) {
  const size_t length = std::max<size_t>(utf8_length(text), 1);
  char32_t code_point = static_cast<uint8_t>(text[0]) & (length == 1 ? 0xFF : 0x7F >> length);
  for (size_t i = 1; i < length; ++i) code_point = code_point << 6 | (text[i] & 0x3F);
  text.remove_prefix(length);
  return code_point;
}

}  // namespace zipgraph::query::regex
