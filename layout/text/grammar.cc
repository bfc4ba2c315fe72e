#include "layout/text/grammar.h"

#include <algorithm>

namespace zipgraph::layout {

Range Grammar::starting_with(std::string_view text) const {
  if (text.size() > kMaxRuleBytes) return {};
  const uint64_t begin =
      partition_point({0, size()}, [&](uint64_t i) { return (*this)[i] < text; });
  return {begin, partition_point({begin, size()},
                                 [&](uint64_t i) { return (*this)[i].starts_with(text); })};
}

uint64_t Grammar::longest_prefix_of(std::string_view text) const {
  // A rule that starts the text also starts the last rule that does not sort after the text.
  for (uint64_t end = size();;) {
    end = partition_point({0, end}, [&](uint64_t i) { return (*this)[i] <= text; });
    const std::string_view last = (*this)[end - 1];
    if (text.starts_with(last)) return end - 1;
    text = {text.begin(), std::mismatch(text.begin(), text.end(), last.begin(), last.end()).first};
  }
}

}  // namespace zipgraph::layout
