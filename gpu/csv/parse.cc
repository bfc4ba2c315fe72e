#include "gpu/csv/parse.h"

#include "base/error.h"
#include "gpu/csv/parse_kernels.h"
#include "gpu/runtime/dispatch.h"

namespace zipgraph::gpu {
namespace {

constexpr uint64_t kHostChunkBytes = 32 << 10;
constexpr uint64_t kDeviceChunkBytes = 256;

enum Symbol { kOther, kPadding, kDelimiter, kLineEnd, kQuote, kEscape, kComment, kSymbols };

Symbol symbol_of(char byte, const Dialect& dialect) {
  if (byte == '\n' || byte == '\r') return kLineEnd;
  if (byte == dialect.delimiter || (dialect.delimiter == ' ' && byte == '\t')) return kDelimiter;
  if (byte == dialect.quote) return kQuote;
  if (byte == dialect.escape) return kEscape;
  if (is_padding(byte)) return kPadding;
  return dialect.comments.find(byte) != std::string::npos ? kComment : kOther;
}

std::array<uint64_t, 256> build_automaton(const Dialect& dialect) {
  constexpr auto to = [](ParseState state) { return static_cast<uint64_t>(state) * 8; };
  constexpr uint64_t start = to(ParseState::record_start);
  constexpr uint64_t field = to(ParseState::field_start);
  constexpr uint64_t bare = to(ParseState::bare);
  constexpr uint64_t quoted = to(ParseState::quoted);
  constexpr uint64_t seen = to(ParseState::quote_seen);
  constexpr uint64_t escaped = to(ParseState::escaped);
  constexpr uint64_t comment = to(ParseState::comment);
  constexpr uint64_t next = field | kEndsField;
  constexpr uint64_t end = start | kEndsField | kEndsRecord;
  const bool runs = dialect.delimiter == ' ';
  const uint64_t leading = runs ? start : next;
  const uint64_t repeated = runs ? field : next;
  // clang-format off
  const uint64_t table[kParseStates][kSymbols] = {
      // other   padding  delimiter line end quote    escape   comment
      {bare,     start,   leading,  start,   quoted,  bare,    comment},  // record_start
      {bare,     field,   repeated, end,     quoted,  bare,    bare},     // field_start
      {bare,     bare,    next,     end,     bare,    bare,    bare},     // bare
      {quoted,   quoted,  quoted,   quoted,  seen,    escaped, quoted},   // quoted
      {bare,     bare,    next,     end,     quoted,  bare,    bare},     // quote_seen
      {quoted,   quoted,  quoted,   quoted,  quoted,  quoted,  quoted},   // escaped
      {comment,  comment, comment,  end,     comment, comment, comment},  // comment
  };
  // clang-format on
  std::array<uint64_t, 256> automaton = {};
  for (size_t byte = 0; byte < automaton.size(); ++byte) {
    const Symbol symbol = symbol_of(static_cast<char>(byte), dialect);
    for (unsigned state = 0; state < kParseStates; ++state) {
      automaton[byte] |= table[state][symbol] << (8 * state);
    }
  }
  return automaton;
}

// Returns the prefix scan of the chunks' summaries: item i summarises chunks 0 to i.
Buffer<ChunkSummary> scan_chunks(const Context& context, const ChunkedText& input) {
  const uint64_t chunks = divide_up(input.text.size, input.chunk_bytes);
  Buffer<ChunkSummary> current(context, chunks);
  Buffer<ChunkSummary> spare(context, chunks);
  launch(context, chunks, SummariseChunksKernel{input, current.span()});
  for (uint64_t distance = 1; distance < chunks; distance *= 2) {
    launch(context, chunks, ComposeSummariesKernel{current.span(), spare.span(), distance});
    std::swap(current, spare);
  }
  return current;
}

std::span<uint32_t> first_items(std::vector<uint32_t>& items, size_t count) {
  if (items.size() < count) items.resize(count);
  return {items.data(), count};
}

}  // namespace

DelimitedParser::DelimitedParser(const Context& context, const Dialect& dialect,
                                 uint64_t chunk_bytes)
    : context_(context),
      dialect_(dialect),
      chunk_bytes_(chunk_bytes),
      automaton_(build_automaton(dialect)) {}

void DelimitedParser::parse(std::string_view text) {
  ZG_CHECK(text.size() <= UINT32_MAX);
  const Work work = {.name = "parse",
                     .items = divide_up(text.size(), kDeviceChunkBytes),
                     .steps_per_item = kDeviceChunkBytes / 4.0,
                     .copied_bytes = 2 * text.size(),
                     .round_trips = 24};
  dispatch(context_, work, [&](const Context& on) { parse_on(on, text); });
}

void DelimitedParser::parse_on(const Context& on, std::string_view text) {
  host_ = device_ = {};
  unfinished_fields_ = 0;
  is_on_device_ = !on.device.is_host();
  Staging& staging = staging_.emplace(on);
  if (text.empty()) return;
  const uint64_t usual_bytes = is_on_device_ ? kDeviceChunkBytes : kHostChunkBytes;
  const ChunkedText input = {staging.input(text), staging.input(automaton_),
                             chunk_bytes_ != 0 ? chunk_bytes_ : usual_bytes, dialect_.quote,
                             dialect_.escape};
  const Buffer<ChunkSummary> scanned = scan_chunks(on, input);
  ParseProgress total;
  on.device.download(&total, scanned.span().end() - 1, sizeof total);
  unfinished_fields_ = total.fields;
  if (total.records == 0) return;

  const MarkFieldsKernel mark = {input, scanned.span(),
                                 staging.result(first_items(field_ends_, total.fields)),
                                 staging.result(first_items(record_ends_, total.records))};
  launch(on, scanned.size(), mark);
  staging.finish();
  device_ = {input.text, mark.field_ends, mark.record_ends};
  host_ = {{text.data(), text.size()},
           {field_ends_.data(), total.fields},
           {record_ends_.data(), total.records}};
  unfinished_fields_ -= record_ends_[total.records - 1];
}

std::string_view DelimitedParser::field_text(size_t record, size_t column) const {
  const Range bytes = host_.bytes(host_.fields(record).begin + column, column == 0);
  return {host_.text.data + bytes.begin, bytes.size()};
}

size_t DelimitedParser::parsed_bytes() const {
  return record_count() == 0 ? 0 : field_ends_[record_ends_[record_count() - 1] - 1] + 1;
}

void DelimitedParser::read_column(std::span<const uint32_t> records, size_t column, bool trim,
                                  bool convert, std::span<Cell> cells) const {
  const Work work = {.name = "convert",
                     .items = records.size(),
                     .steps_per_item = 2,
                     .copied_bytes = records.size_bytes() + cells.size_bytes()};
  dispatch(is_on_device_ ? context_ : Context{cpu_device(), context_.budget}, work,
           [&](const Context& on) {
             Staging staging(on);
             launch(on, records.size(),
                    ReadColumnKernel{on.device.is_host() ? host_ : device_, staging.input(records),
                                     column, rules(trim, convert), staging.result(cells)});
             staging.finish();
           });
}

// An escape protects a quote or another escape. Before anything else it is text.
std::string_view DelimitedParser::unescape(std::string_view text, std::string& buffer) const {
  const auto is_special = [&](char byte) {
    return byte == dialect_.quote || byte == dialect_.escape;
  };
  buffer.clear();
  for (size_t at = 0; at < text.size(); ++at) {
    if (is_special(text[at]) && at + 1 < text.size() && is_special(text[at + 1])) ++at;
    buffer += text[at];
  }
  return buffer;
}

}  // namespace zipgraph::gpu
