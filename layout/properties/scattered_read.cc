#include "layout/properties/scattered_read.h"

#include <algorithm>
#include <array>
#include <utility>

namespace zipgraph::layout {
namespace {

constexpr size_t kInterleavedWalks = 48;
constexpr size_t kMostTokens = 96;  // A longer text is read on its own.

// The state of reading one text. Its members have no initialisers, since most reads use only a few
// of the array of walks.
struct Walk {
  const Text* text;
  uint64_t position;  // In `text`.
  uint64_t at;        // In the token layer, or in the index's next-pointers.
  uint64_t count;     // The tokens read. More than kMostTokens if the text must be read on its own.
  std::array<Token, kMostTokens> tokens;
};

void prefetch_value(const IntSequence& sequence, uint64_t i) {
  const IntBlock block = sequence.block(i / kBlockInts);
  if (block.codec == BlockCodec::packed)
    return prefetch(block.words + i % kBlockInts * block.width / 64);
  block.prefetch_at(i % kBlockInts);
}

void find_positions(std::span<const StoredText> texts, std::span<Walk> walks) {
  for (const auto& [store, value] : texts) {
    if (store->has_dictionary()) store->numbers.prefetch_header(value);
  }
  for (const auto& [store, value] : texts) {
    if (store->has_dictionary()) prefetch_value(store->numbers, value);
  }
  for (size_t i = 0; i < texts.size(); ++i) {
    const Text& text = texts[i].store->text;
    Walk& walk = walks[i];
    walk.text = &text;
    walk.position = texts[i].store->text_position(texts[i].value);
    walk.count = text.has_grammar() ? 0 : kNone;
    if (text.has_tokens()) {
      text.tokens.starts.prefetch_header(walk.position);
    } else if (text.has_index()) {
      text.index.first_rows.prefetch_at(walk.position);
    }
  }
}

void read_token_layers(std::span<Walk* const> walks) {
  for (const Walk* walk : walks) prefetch_value(walk->text->tokens.starts, walk->position);
  for (Walk* walk : walks) {
    const TokenLayer& layer = walk->text->tokens;
    const Range run = layer.starts.range_at(walk->position);
    walk->at = run.begin;
    walk->count = run.size();
    layer.tokens.prefetch_at(run.begin);
    layer.tokens.prefetch_at(run.end);
  }
  for (Walk* walk : walks) {
    if (walk->count > kMostTokens) continue;
    for (uint64_t i = 0; i < walk->count; ++i) {
      walk->tokens[i] = static_cast<Token>(walk->text->tokens.tokens[walk->at + i]);
      prefetch(&walk->text->grammar.rules[walk->tokens[i]]);
    }
  }
}

// Collects the tokens of texts that have only the index layer. Overwrites the pointers in `walks`.
void walk_indexes(std::span<Walk*> walks) {
  size_t active = 0;
  const auto go_to = [&](Walk* walk, uint64_t row) {
    const TextIndex& index = walk->text->index;
    if (row < index.values) return;
    if (walk->count == kMostTokens) {
      walk->count = kNone;
      return;
    }
    walk->at = row - index.values;
    index.next.prefetch_header(walk->at);
    walks[active++] = walk;
  };
  for (Walk* walk : walks) go_to(walk, walk->text->index.first_rows[walk->position]);
  while (active != 0) {
    const std::span<Walk*> walking = walks.first(std::exchange(active, 0));
    for (const Walk* walk : walking) prefetch_value(walk->text->index.next, walk->at);
    for (Walk* walk : walking) {
      const Text& text = *walk->text;
      const TextIndex::Step step = text.index.split(text.index.next[walk->at]);
      walk->tokens[walk->count++] = static_cast<Token>(step.token);
      prefetch(&text.grammar.rules[step.token]);
      go_to(walk, step.row);
    }
  }
}

void find_tokens(std::span<Walk> walks) {
  std::array<Walk*, kInterleavedWalks> by_layer;
  size_t plain = 0;
  size_t indexed = kInterleavedWalks;
  for (Walk& walk : walks) {
    if (walk.count == 0) by_layer[walk.text->has_tokens() ? plain++ : --indexed] = &walk;
  }
  read_token_layers(std::span(by_layer).first(plain));
  walk_indexes(std::span(by_layer).subspan(indexed));
  for (const Walk& walk : walks) {
    if (walk.count > kMostTokens) continue;
    for (uint64_t i = 0; i < walk.count; ++i)
      prefetch(walk.text->grammar.rule(walk.tokens[i]).data);
  }
}

}  // namespace

void read_scattered(std::span<const StoredText> texts,
                    const std::function<void(size_t, std::string_view, uint64_t)>& visit) {
  std::array<Walk, kInterleavedWalks> all_walks;
  std::array<char, kMostTokens * kMaxRuleBytes> bytes;
  for (size_t first = 0; first < texts.size(); first += kInterleavedWalks) {
    const auto walks =
        std::span(all_walks).first(std::min(kInterleavedWalks, texts.size() - first));
    find_positions(texts.subspan(first, walks.size()), walks);
    find_tokens(walks);
    for (size_t i = 0; i < walks.size(); ++i) {
      const Walk& walk = walks[i];
      const Text& text = *walk.text;
      if (walk.count > kMostTokens) {
        visit(first + i, text.read(walk.position),
              text.has_grammar() ? text.token_count() / text.size : 0);
        continue;
      }
      uint64_t length = 0;
      for (uint64_t at = 0; at < walk.count; ++at) {
        length = text.grammar.expand(walk.tokens[at], {bytes.data(), bytes.size()}, length);
      }
      visit(first + i, {bytes.data(), length}, walk.count);
    }
  }
}

}  // namespace zipgraph::layout
