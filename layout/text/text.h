#pragma once

#include <functional>
#include <span>
#include <string>
#include <string_view>

#include "layout/profile.h"
#include "layout/text/grammar.h"
#include "layout/text/lz_layer.h"
#include "layout/text/part_layer.h"
#include "layout/text/text_index.h"

namespace zipgraph::layout {

// The token layer: every value's tokens, bit-packed. It is quick to read and to scan, but cannot be
// searched without a scan.
struct TokenLayer {
  PackedInts tokens;
  IntSequence starts;  // Each value's first token, then the number of tokens.

  template <typename Visit>
  void fields(Visit visit) {
    visit("tokens", tokens);
    visit("starts", starts);
  }
};

// A list of compressed byte strings. They are usually parsed by a grammar, and kept in the token
// layer, the index layer or both; either layer alone holds all of them. Otherwise they are kept
// only in `lz`, which has kernels of its own, or only in `parts`. Each of those two has a section
// encoding of its own.
struct Text {
  uint64_t size = 0;
  uint64_t raw_bytes = 0;
  Grammar grammar;
  TokenLayer tokens;
  TextIndex index;
  LzLayer lz;
  PartLayer parts;

  template <typename Visit>
  void fields(Visit visit) {
    visit("size", size);
    visit("raw_bytes", raw_bytes);
    visit("grammar", grammar);
    visit("tokens", tokens);
    visit("index", index);
  }

  ZG_PORTABLE bool has_tokens() const { return tokens.starts.size != 0; }
  ZG_PORTABLE bool has_index() const { return index.rows != 0; }
  ZG_PORTABLE bool has_lz() const { return lz.starts.size != 0; }
  ZG_PORTABLE bool has_parts() const { return parts.parts.size != 0; }
  bool has_grammar() const { return !has_lz() && !has_parts(); }
  uint64_t token_count() const {
    return has_tokens() ? tokens.tokens.size : index.rows - index.values;
  }

  // Calls visit(token) for a value's tokens, until it returns false. The text must have a grammar.
  template <typename Visit>
  ZG_PORTABLE void for_each_token(uint64_t value, Visit&& visit) const {
    if (has_tokens()) {
      const Range run = tokens.starts.range_at(value);
      for (uint64_t at = run.begin; at < run.end && visit(tokens.tokens[at]);) ++at;
      return;
    }
    for (uint64_t row = index.first_rows[value]; row >= index.values;) {
      const TextIndex::Step step = index.follow(row);
      if (!visit(step.token)) return;
      row = step.row;
    }
  }

  // Decodes one value. gpu::extract is faster for many.
  std::string read(uint64_t value) const;
};

// Returns the rank of each suffix of symbols_of()'s text. gpu/ supplies it.
using SuffixSorter = std::function<std::vector<uint32_t>(std::span<const uint32_t> symbols)>;

// Without a sorter, builds the token layer. With one, the profile chooses the layers, and the
// values' total bytes plus their number must be under 2^32.
Text build_text(std::span<const std::string_view> values, const SuffixSorter& sorter, Arena& arena,
                Profile profile = Profile::balanced);

// Recovers the tokens from the token layer or the index layer, so that the other can be built.
ParsedText parse_of(const Text& text);
TokenLayer build_token_layer(const ParsedText& parsed, Arena& arena);

Text build_lz_text(std::span<const std::string_view> values, Arena& arena);
// `payloads` are those of at least one composite value of this kind.
Text build_part_text(ValueKind kind, std::span<const std::string_view> payloads, Arena& arena);

}  // namespace zipgraph::layout
