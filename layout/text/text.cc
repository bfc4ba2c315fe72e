#include "layout/text/text.h"

#include <array>
#include <utility>

#include "base/quick_scope.h"
#include "layout/section.h"
#include "layout/text/grammar_builder.h"

namespace zipgraph::layout {

std::string Text::read(uint64_t value) const {
  if (has_lz()) return lz.read(value);
  std::string out;
  if (has_parts()) {
    parts.append_payload(value, out);
    return out;
  }
  std::array<char, 512> buffer;
  uint64_t length = 0;
  for_each_token(value, [&](uint64_t token) {
    length = grammar.expand(token, {buffer.data(), buffer.size()}, length);
    if (length + kMaxRuleBytes > buffer.size()) {
      QuickScope::spend(length);
      out.append(buffer.data(), std::exchange(length, 0));
    }
    return true;
  });
  out.append(buffer.data(), length);
  return out;
}

Text build_text(std::span<const std::string_view> values, const SuffixSorter& sorter, Arena& arena,
                Profile profile) {
  const ParsedText parsed = parse_text(values, arena);
  Text text{.size = values.size(), .grammar = parsed.grammar};
  for (const std::string_view value : values) text.raw_bytes += value.size();
  if (sorter && !values.empty()) {
    text.index = build_text_index(parsed, sorter(symbols_of(parsed)),
                                  profile == Profile::fastest ? 3 : 1, arena);
    if (profile == Profile::balanced) return text;
  }
  text.tokens = build_token_layer(parsed, arena);
  if (profile != Profile::smallest || !text.has_index()) return text;
  if (array_bytes(text.index) <= array_bytes(text.tokens)) {
    text.tokens = {};
  } else {
    text.index = {};
  }
  return text;
}

ParsedText parse_of(const Text& text) {
  ParsedText parsed{text.grammar, {}, {0}};
  parsed.tokens.reserve(text.token_count());
  for (uint64_t value = 0; value < text.size; ++value) {
    text.for_each_token(value, [&](uint64_t token) {
      parsed.tokens.push_back(token);
      return true;
    });
    parsed.starts.push_back(parsed.tokens.size());
  }
  return parsed;
}

TokenLayer build_token_layer(const ParsedText& parsed, Arena& arena) {
  return {build_packed_ints(parsed.tokens, arena), build_int_sequence(parsed.starts, arena)};
}

Text build_lz_text(std::span<const std::string_view> values, Arena& arena) {
  const LzLayer lz = build_lz_layer(values, arena);
  return {.size = values.size(), .raw_bytes = lz.starts[values.size()], .lz = lz};
}

Text build_part_text(ValueKind kind, std::span<const std::string_view> payloads, Arena& arena) {
  Text text{.size = payloads.size(), .parts = build_part_layer(kind, payloads, arena)};
  for (const std::string_view payload : payloads) text.raw_bytes += payload.size();
  return text;
}

}  // namespace zipgraph::layout
