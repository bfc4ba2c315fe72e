#include "workloads/graph/payloads.h"

#include <algorithm>
#include <bit>
#include <cmath>

namespace zipgraph::workloads {
namespace {

constexpr uint64_t kWords = 50'000;
constexpr size_t kMotifBufferBytes = 512;
constexpr size_t kPayloadChunkBytes = 128;

std::string make_word(Random& random, uint64_t rank) {
  static constexpr std::string_view kLetters[] = {"aaeeeiioouy", "bccddfghhkllmmnnnpprrrssstttvw"};
  std::string word(2 + std::bit_width(rank) / 3 + random.below(3), ' ');
  bool is_consonant = random.chance(0.7);
  for (char& letter : word) {
    const std::string_view choices = kLetters[is_consonant ? 1 : 0];
    letter = choices[random.below(choices.size())];
    if (random.chance(0.8)) is_consonant = !is_consonant;
  }
  return word;
}

}  // namespace

Vocabulary::Vocabulary(uint64_t seed) : rank_(kWords, 1) {
  Random random{seed};
  for (uint64_t rank = 0; rank < kWords; ++rank) words_.push_back(make_word(random, rank));
}

std::string Vocabulary::phrase(Random& random, size_t least_bytes) const {
  std::string words = words_[rank_(random)];
  while (words.size() < least_bytes) words.append(1, ' ').append(words_[rank_(random)]);
  return words;
}

std::string Vocabulary::text(Random& random, size_t bytes) const {
  std::string words = phrase(random, bytes);
  words.resize(bytes);
  if (words.ends_with(' ')) words.back() = '.';
  return words;
}

Motifs::Motifs(const Shape& shape, uint64_t seed) : shape_(shape) {
  Random random{seed};
  append_fresh(buffer_, kMotifBufferBytes, random);
}

std::string Motifs::payload(Random& random) const {
  const size_t size =
      std::min<size_t>(std::lround(random.log_normal(shape_.median_bytes)), shape_.max_bytes);
  std::string bytes;
  while (bytes.size() < size) {
    const size_t chunk = std::min(size - bytes.size(), kPayloadChunkBytes);
    if (random.chance(shape_.uniqueness)) {
      append_fresh(bytes, chunk, random);
    } else {
      bytes.append(buffer_, random.below(buffer_.size() - chunk + 1), chunk);
    }
  }
  return bytes;
}

void Motifs::append_fresh(std::string& bytes, size_t count, Random& random) const {
  const uint64_t values = shape_.last_byte - shape_.first_byte + 1;
  while (count-- > 0) bytes += static_cast<char>(shape_.first_byte + random.below(values));
}

}  // namespace zipgraph::workloads
