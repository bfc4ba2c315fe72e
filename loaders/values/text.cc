#include "loaders/values/text.h"

#include "base/error.h"
#include "base/names.h"

namespace zipgraph::loaders {

std::string lower(std::string_view text) {
  std::string out(text);
  for (char& byte : out) byte = lower(byte);
  return out;
}

bool is_one_of(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::any_of(words.begin(), words.end(),
                     [&](std::string_view other) { return same_word(word, other); });
}

std::string_view trim(std::string_view text) {
  constexpr std::string_view kNoBreakSpace = "\u00A0";
  const auto is_blank = [](char c) { return c == ' ' || c == '\t' || c == '\n' || c == '\r'; };
  for (size_t size = 0; size != text.size();) {
    size = text.size();
    take_while(text, is_blank);
    take(text, kNoBreakSpace);
    while (!text.empty() && is_blank(text.back())) text.remove_suffix(1);
    if (text.ends_with(kNoBreakSpace)) text.remove_suffix(kNoBreakSpace.size());
  }
  return text;
}

bool take(std::string_view& text, std::string_view prefix) {
  if (!text.starts_with(prefix)) return false;
  text.remove_prefix(prefix.size());
  return true;
}

std::string_view take_while(std::string_view& text, bool (*belongs)(char)) {
  const std::string_view taken(text.begin(), std::find_if_not(text.begin(), text.end(), belongs));
  text.remove_prefix(taken.size());
  return taken;
}

std::string_view take_word(std::string_view& text) {
  take_while(text, [](char byte) { return byte == ' ' || byte == '\t'; });
  return take_while(text, [](char byte) { return byte != ' ' && byte != '\t'; });
}

std::string_view take_line(std::string_view& text) {
  const std::string_view line = text.substr(0, text.find_first_of("\r\n"));
  text.remove_prefix(line.size());
  take(text, "\r");
  take(text, "\n");
  return line;
}

std::vector<std::string> split_list(std::string_view text, char delimiter) {
  std::vector<std::string> items(1);
  for (size_t at = 0; at < text.size(); ++at) {
    if (text[at] == delimiter) {
      items.emplace_back();
      continue;
    }
    const bool protects = text[at] == '\\' && at + 1 < text.size() &&
                          (text[at + 1] == delimiter || text[at + 1] == '\\');
    items.back() += text[protects ? ++at : at];
  }
  return items;
}

void append_list_item(std::string& list, std::string_view item, char delimiter) {
  if (!list.empty()) list += delimiter;
  for (const char byte : item) {
    if (byte == delimiter || byte == '\\') list += '\\';
    list += byte;
  }
}

uint64_t count_line_ends(std::string_view text, bool follows_cr) {
  if (text.empty()) return 0;
  const auto ends_line = [](char before, char byte) -> uint8_t {
    return (byte == '\r') | ((byte == '\n') & (before != '\r'));
  };
  uint64_t lines = ends_line(follows_cr ? '\r' : ' ', text[0]);
  constexpr size_t kBlock = 128;  // Compilers vectorise a loop of fixed length.
  size_t at = 1;
  for (; at + kBlock <= text.size(); at += kBlock) {
    const char* block = text.data() + at - 1;
    uint8_t found = 0;
    for (size_t i = 0; i < kBlock; ++i) found += ends_line(block[i], block[i + 1]);
    lines += found;
  }
  for (; at < text.size(); ++at) lines += ends_line(text[at - 1], text[at]);
  return lines;
}

std::string printable(std::string_view path) {
  for (std::string_view rest = path; !rest.empty();) {
    const std::string_view letter = rest.substr(0, utf8_length(rest));
    if (letter.empty() || quote(letter).size() > letter.size() + 3) return quote(path);
    rest.remove_prefix(letter.size());
  }
  return std::string(path);
}

void append_utf8(std::string& out, uint32_t code) {
  const int tail = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  const uint32_t lead = tail == 0 ? 0 : 0xFF80U >> tail;
  out += static_cast<char>(lead | code >> (6 * tail));
  for (int i = tail - 1; i >= 0; --i) out += static_cast<char>(0x80 | (code >> (6 * i) & 0x3F));
}

void check_utf8(std::string_view text) {
  if (is_utf8(text)) return;
  size_t at = 0;
  while (const size_t length = utf8_length(text.substr(at))) at += length;
  fail(ErrorCode::invalid_request,
       "{} is not UTF-8; if the whole file has another encoding, name it with --encoding (such as "
       "windows-1251, gbk or cp932)",
       quote(text.substr(at - std::min<size_t>(at, 20), 50)));
}

}  // namespace zipgraph::loaders
