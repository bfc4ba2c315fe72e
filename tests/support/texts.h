#pragma once

#include <string>
#include <vector>

#include "tests/support/property.h"

namespace zipgraph::test {

// Returns values made of recurring words, so that a grammar finds rules of every length.
inline std::vector<std::string> wordy_texts(Random& random, std::string_view alphabet,
                                            uint64_t most_values) {
  std::vector<std::string> words(1 + random.below(30));
  for (std::string& word : words) word = random.text(1 + random.below(9), alphabet);
  std::vector<std::string> texts(random.length(most_values));
  for (std::string& text : texts) {
    for (uint64_t left = random.below(random.one_in(100) ? 800 : 10); left != 0; --left) {
      text += random.pick(words);
    }
  }
  return texts;
}

}  // namespace zipgraph::test
