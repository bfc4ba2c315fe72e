#include "query/filtering/part_ranges.h"

#include <algorithm>

#include "base/composite/payload.h"

namespace zipgraph::query {
namespace {

// Returns the leading numbers that tie with `operand`, of which there is at most one. If there is
// none, the range is empty and lies where the operand would. The numbers stop before `end`.
Range ties_with(const Value& operand, const layout::PartLayer& layer, uint64_t end) {
  const PayloadWords wanted = words_of(operand);
  for (uint64_t i = 0; i < layer.leading; ++i) {
    const uint64_t shared = layer.parts[i].word_of(0);
    if (shared != wanted.at(i)) return shared < wanted.at(i) ? Range{end, end} : Range{0, 0};
  }
  const layout::PartCoding& part = layer.parts[layer.leading];
  const uint64_t word = wanted.at(layer.leading);
  const uint64_t begin =
      partition_point({0, end}, [&](uint64_t n) { return part.word_of(n) < word; });
  return {begin, begin + (begin != end && part.word_of(begin) == word ? 1 : 0)};
}

}  // namespace

PartRanges part_ranges(const Predicate& predicate, ValueKind kind, const layout::PartLayer& layer) {
  const uint64_t greatest = layer.parts[layer.leading].greatest_number;
  if (greatest == kNone) return {.undecided = {{0, kNone}}};  // Its end would not fit a Range.
  const uint64_t end = greatest + 1;
  PartRanges ranges;
  const auto add_ties = [&](const Value& operand) {
    const Range ties = ties_with(operand, layer, end);
    if (!ties.empty()) ranges.undecided.push_back({ties.begin, ties.begin});
    return ties;
  };
  for (const Value& choice : predicate.choices()) {
    if (choice.stored_kind() == kind) add_ties(choice);
  }
  if (predicate.is_comparison()) {
    Range inside = {0, end};
    for (const Test& test : predicate.bounds()) {
      const Range ties = add_ties(test.operand);
      if (test.op == Operator::lt || test.op == Operator::lte) {
        inside.end = std::min(inside.end, ties.begin);
      } else {
        inside.begin = std::max(inside.begin, ties.end);
      }
    }
    if (!inside.empty()) ranges.passing = {{inside.begin, inside.end - 1}};
  }
  std::vector<Range>& undecided = ranges.undecided;
  std::ranges::sort(undecided, {}, &Range::begin);
  undecided.erase(std::unique(undecided.begin(), undecided.end()), undecided.end());
  return ranges;
}

}  // namespace zipgraph::query
