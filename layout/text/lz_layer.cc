#include "layout/text/lz_layer.h"

#include <algorithm>
#include <string>
#include <utility>

#include "base/hash_table.h"
#include "base/quick_scope.h"

namespace zipgraph::layout {
namespace {

constexpr uint32_t kMinMatch = 6;  // A sequence costs four bytes.
constexpr uint32_t kMaxCandidates = 24;
constexpr unsigned kHashBits = 15;
constexpr uint32_t kNowhere = ~uint32_t{0};

std::string joined(std::span<const std::string_view> values) {
  std::string text;
  for (const std::string_view value : values) text += value;
  return text;
}

// Concatenates evenly spread slices of the text, up to a sixteenth of it.
std::string sample_dictionary(std::string_view text) {
  constexpr uint64_t kSliceBytes = 2048;
  const uint64_t slices =
      std::min<uint64_t>(text.size() / 16, LzLayer::kMaxDictionaryBytes) / kSliceBytes;
  std::string dictionary;
  for (uint64_t i = 0; i < slices; ++i) {
    dictionary += text.substr(text.size() / slices * i, kSliceBytes);
  }
  return dictionary;
}

// Compresses with LZ77, using hash chains, with one step of lookahead. A position joins the chains
// only once its group of sequences is complete, and that is all that dependency elimination takes.
class Compressor {
 public:
  explicit Compressor(std::string_view dictionary)
      : window_(dictionary),
        dictionary_size_(dictionary.size()),
        heads_(size_t{1} << kHashBits, kNowhere),
        earlier_(dictionary.size() + LzLayer::kBlockBytes) {
    index_up_to(dictionary_size_);
    dictionary_heads_ = heads_;
  }

  void add_block(std::string_view block) {
    window_.replace(dictionary_size_, std::string::npos, block);
    heads_ = dictionary_heads_;
    indexed_ = settled_ = dictionary_size_;
    for (uint32_t at = dictionary_size_, count = 0; at < window_.size();) {
      at = add_sequence(at);
      if (++count % LzLayer::kGroupSequences == 0) index_up_to(at);
    }
  }

  std::vector<LzSequence> sequences;
  std::string literals;

 private:
  struct Match {
    uint32_t source = 0;
    uint32_t size = 0;
  };

  uint32_t hash_at(uint32_t at) const {
    uint64_t word = 0;
    std::memcpy(&word, window_.data() + at, kMinMatch);
    return hash_word(word) >> (64 - kHashBits);
  }

  void index_up_to(uint32_t end) {
    settled_ = end;
    for (; indexed_ + kMinMatch <= end; ++indexed_) {
      earlier_[indexed_] = std::exchange(heads_[hash_at(indexed_)], indexed_);
    }
  }

  uint32_t common_bytes(uint32_t source, uint32_t at, uint32_t most) const {
    uint32_t size = 0;
    while (size + 8 <= most && std::memcmp(&window_[source + size], &window_[at + size], 8) == 0) {
      size += 8;
    }
    while (size < most && window_[source + size] == window_[at + size]) ++size;
    return size;
  }

  Match longest_match(uint32_t at) const {
    const uint32_t most = std::min<size_t>(window_.size() - at, LzSequence::kMaxMatch);
    if (most < kMinMatch) return {};
    Match best;
    uint32_t source = heads_[hash_at(at)];
    for (uint32_t tried = 0; source != kNowhere && tried < kMaxCandidates && best.size < most;
         ++tried, source = earlier_[source]) {
      const uint32_t end = source < dictionary_size_ ? dictionary_size_ : settled_;
      const uint32_t size = common_bytes(source, at, std::min(most, end - source));
      if (size >= kMinMatch && size > best.size) best = {source, size};
    }
    return best;
  }

  // Returns where the next sequence starts.
  uint32_t add_sequence(uint32_t begin) {
    const uint32_t last = std::min<size_t>(begin + LzSequence::kMaxLiterals, window_.size());
    uint32_t at = begin;
    Match match = longest_match(at);
    for (; at < last; ++at) {
      const Match next = longest_match(at + 1);
      if (match.size != 0 && next.size <= match.size + 1) break;
      match = next;
    }
    literals.append(window_, begin, at - begin);
    sequences.push_back({match.source << 16 | match.size << 6 | (at - begin)});
    return at + match.size;
  }

  std::string window_;  // The dictionary, then the block.
  uint32_t dictionary_size_;
  uint32_t settled_ = 0;  // Matches end here at the latest.
  uint32_t indexed_ = 0;
  std::vector<uint32_t> heads_;
  std::vector<uint32_t> dictionary_heads_;
  std::vector<uint32_t> earlier_;  // For each position, the previous one that has the same hash.
};

}  // namespace

std::string LzLayer::read(uint64_t value) const {
  std::string out;
  std::string block(kBlockBytes, '\0');
  for (Range rest = starts.range_at(value); !rest.empty();) {
    const uint64_t begin = rest.begin % kBlockBytes;
    const uint64_t size = std::min(rest.size(), kBlockBytes - begin);
    QuickScope::spend(size);
    decode(rest.begin / kBlockBytes, begin + size, block.data());
    out.append(block, begin, size);
    rest.begin += size;
  }
  return out;
}

LzLayer build_lz_layer(std::span<const std::string_view> values, Arena& arena) {
  std::vector<uint64_t> starts = {0};
  for (const std::string_view value : values) starts.push_back(starts.back() + value.size());
  const std::string text = joined(values);
  std::string dictionary = sample_dictionary(text);
  Compressor compressor(dictionary);
  std::vector<uint64_t> sequence_starts = {0};
  std::vector<uint64_t> literal_starts;
  for (size_t at = 0; at < text.size(); at += LzLayer::kBlockBytes) {
    literal_starts.push_back(compressor.literals.size());
    compressor.add_block(std::string_view(text).substr(at, LzLayer::kBlockBytes));
    sequence_starts.push_back(compressor.sequences.size());
  }
  dictionary.append(LzLayer::kCopyBytes, '\0');
  compressor.literals.append(LzLayer::kCopyBytes, '\0');
  return {build_int_sequence(starts, arena),           arena.keep(std::move(dictionary)),
          build_int_sequence(sequence_starts, arena),  build_int_sequence(literal_starts, arena),
          arena.keep(std::move(compressor.sequences)), arena.keep(std::move(compressor.literals))};
}

uint64_t estimate_lz_bytes(std::span<const std::string_view> values) {
  constexpr uint64_t kSampledBlocks = 5;  // Odd, so that few of them hold the dictionary's slices.
  const std::string text = joined(values);
  const std::string dictionary = sample_dictionary(text);
  Compressor compressor(dictionary);
  uint64_t sampled = 1;
  for (uint64_t i = 1; i <= kSampledBlocks; ++i) {
    const std::string_view block =
        std::string_view(text).substr(text.size() * i / (kSampledBlocks + 2), LzLayer::kBlockBytes);
    compressor.add_block(block);
    sampled += block.size();
  }
  const uint64_t stored =
      compressor.sequences.size() * sizeof(LzSequence) + compressor.literals.size();
  return dictionary.size() + stored * text.size() / sampled;
}

}  // namespace zipgraph::layout
