#include "query/regex/sprint.h"

#include <algorithm>
#include <optional>
#include <set>

#include "base/sort_unique.h"

namespace zipgraph::query::regex {
namespace {

constexpr size_t kMaxProduct = 16;  // Each literal costs a count in the index.
constexpr size_t kMaxUnion = 64;
constexpr size_t kMaxLiteralBytes = 96;
constexpr size_t kMaxRequirements = 6;
constexpr int kMaxUnrolled = 16;

// Anchors travel inside literals as two bytes that UTF-8 never uses.
constexpr char kStartMark = '\xFE';
constexpr char kEndMark = '\xFF';

using Strings = std::set<std::string>;
const Strings kUnknown = {""};

// What is known about the strings that a subtree matches.
struct Summary {
  bool is_listed = false;  // `starts` and `ends` are then both the whole list.
  Strings starts = kUnknown;
  Strings ends = kUnknown;
  std::vector<Strings> required;
};

Summary listing(const Strings& strings) { return {true, strings, strings, {}}; }

// Scores a set of literals for use in the index; higher is better. Longer literals are rarer, up to
// a point, and fewer are quicker to count.
double score(const Strings& strings) {
  size_t shortest = 12;
  for (const std::string& text : strings) shortest = std::min(shortest, text.size());
  return static_cast<double>(shortest) -
         (shortest == 0 ? 99 : layout::width_of(strings.size()) / 2.0);
}

std::optional<Strings> product(const Strings& left, const Strings& right) {
  if (left.size() * right.size() > std::max({kMaxProduct, left.size(), right.size()})) {
    return std::nullopt;
  }
  Strings joined;
  for (const std::string& head : left) {
    for (const std::string& tail : right) {
      if (head.size() + tail.size() > kMaxLiteralBytes) return std::nullopt;
      joined.insert(head + tail);
    }
  }
  return joined;
}

std::vector<Strings> all_required(Summary summary) {
  std::vector<Strings> sets = std::move(summary.required);
  sets.push_back(std::move(summary.starts));
  sets.push_back(std::move(summary.ends));
  sort_unique(sets);
  std::stable_sort(sets.begin(), sets.end(), [](const Strings& left, const Strings& right) {
    return score(left) > score(right);
  });
  sets.resize(std::min(sets.size(), kMaxRequirements));
  return sets;
}

void append(Summary& left, const Summary& right) {
  const std::optional<Strings> seam = product(left.ends, right.starts);
  // The shorter literals are kept as a requirement too when the longer ones are more numerous.
  if (!seam || seam->size() > left.ends.size()) left.required.push_back(left.ends);
  if (!seam || !right.is_listed) left.required.push_back(seam.value_or(right.starts));
  left.required.insert(left.required.end(), right.required.begin(), right.required.end());
  if (left.is_listed && seam) left.starts = *seam;
  left.ends = right.is_listed && seam ? *seam : right.ends;
  left.is_listed = left.is_listed && right.is_listed && seam;
  if (left.required.size() > 4 * kMaxRequirements) left.required = all_required(left);
}

class Rewriter {
 public:
  bool lost_conditions() const { return lost_conditions_; }

  Summary summarize(const Tree& tree) {
    if (tree.kind == Tree::Kind::character) return characters(tree.set);
    if (tree.kind == Tree::Kind::choice) return choice(tree.parts);
    if (tree.kind == Tree::Kind::repeat) return repeat(tree);
    if (tree.kind == Tree::Kind::assertion) {
      if (tree.assertion == Assertion::text_start) return listing({{kStartMark}});
      if (tree.assertion == Assertion::text_end) return listing({{kEndMark}});
      lost_conditions_ = true;
    }
    Summary sequence = listing({""});
    for (const Tree& part : tree.parts) append(sequence, summarize(part));
    return sequence;
  }

 private:
  static Summary characters(const CharSet& set) {
    Strings members;
    for (const CodeRange range : set) {
      if (members.size() + (range.last - range.first) >= kMaxProduct) return {};
      for (char32_t code = range.first; code <= range.last; ++code) members.insert(to_utf8(code));
    }
    return listing(members);
  }

  Summary choice(const std::vector<Tree>& branches) {
    Summary any = listing({});
    Strings best;
    for (const Tree& branch : branches) {
      const Summary one = summarize(branch);
      any.is_listed &= one.is_listed;
      any.starts.insert(one.starts.begin(), one.starts.end());
      any.ends.insert(one.ends.begin(), one.ends.end());
      best.merge(all_required(one).front());
      if (best.size() > kMaxUnion) return {};
    }
    if (any.starts.size() > kMaxUnion || any.ends.size() > kMaxUnion) any = {};
    any.required = {best};
    return any;
  }

  Summary repeat(const Tree& tree) {
    const Summary once = summarize(tree.parts[0]);
    if (tree.least == 0) {
      if (tree.most != 1 || !once.is_listed) return {};
      Strings optional = once.starts;
      optional.insert("");
      return listing(optional);
    }
    Summary turns = once;
    for (int turn = 1; turn < std::min(tree.least, kMaxUnrolled); ++turn) append(turns, once);
    turns.is_listed &= tree.most == tree.least && tree.least <= kMaxUnrolled;
    return turns;
  }

  bool lost_conditions_ = false;
};

// Returns nothing if one of the strings is found in every value.
std::optional<Requirement> to_requirement(const Strings& strings) {
  Requirement requirement;
  for (const std::string& text : strings) {
    OwnedLiteral literal;
    bool is_possible = true;
    for (const char byte : text) {
      is_possible &=
          byte == kStartMark ? literal.bytes.empty() : byte == kEndMark || !literal.at_end;
      literal.at_start |= byte == kStartMark;
      literal.at_end |= byte == kEndMark;
      if (byte != kStartMark && byte != kEndMark) literal.bytes += byte;
    }
    if (!is_possible) continue;
    if (literal.bytes.empty() && !(literal.at_start && literal.at_end)) return std::nullopt;
    requirement.literals.push_back(std::move(literal));
  }
  return requirement;
}

}  // namespace

std::vector<Requirement> required_literals(const Pattern& pattern) {
  Rewriter rewriter;
  const Summary summary = rewriter.summarize(pattern.tree);
  const bool is_complete = summary.is_listed && pattern.is_exact && !rewriter.lost_conditions();
  std::vector<Requirement> requirements;
  for (const Strings& strings : all_required(summary)) {
    std::optional<Requirement> requirement = to_requirement(strings);
    if (!requirement) continue;
    requirement->is_sufficient = is_complete && strings == summary.starts;
    requirements.push_back(std::move(*requirement));
  }
  return requirements;
}

}  // namespace zipgraph::query::regex
