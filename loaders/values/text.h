#pragma once

#include <algorithm>
#include <cstdint>
#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

// Small operations on text that the readers share. Letter case is ASCII's, whatever the locale.
namespace zipgraph::loaders {

inline bool is_digit(char byte) { return byte >= '0' && byte <= '9'; }
inline bool is_digits(std::string_view text) {
  return !text.empty() && std::all_of(text.begin(), text.end(), is_digit);
}
inline char lower(char byte) { return byte >= 'A' && byte <= 'Z' ? byte + ('a' - 'A') : byte; }
inline bool is_letter(char byte) { return lower(byte) >= 'a' && lower(byte) <= 'z'; }
std::string lower(std::string_view text);

inline bool same_word(std::string_view left, std::string_view right) {
  return std::equal(left.begin(), left.end(), right.begin(), right.end(),
                    [](char a, char b) { return lower(a) == lower(b); });
}
bool is_one_of(std::string_view word, std::initializer_list<std::string_view> words);

// Returns `text` without the spaces, tabs, line ends and no-break spaces around it.
std::string_view trim(std::string_view text);

// Each of these removes something from the front of `text`.
bool take(std::string_view& text, std::string_view prefix);
std::string_view take_while(std::string_view& text, bool (*belongs)(char));
// Removes any blanks and then a word, and returns the word: a run of anything but spaces and tabs.
std::string_view take_word(std::string_view& text);
// Removes a line and its end, and returns the line.
std::string_view take_line(std::string_view& text);

// Splits at `delimiter`. A backslash protects a delimiter or a backslash, and is otherwise text.
std::vector<std::string> split_list(std::string_view text, char delimiter);
void append_list_item(std::string& list, std::string_view item, char delimiter);

// LF, CRLF and CR each count once. A CRLF is counted at its CR.
uint64_t count_line_ends(std::string_view text, bool follows_cr = false);

// Returns a path that is safe to print. It is quoted only if it could harm a terminal.
std::string printable(std::string_view path);

// `code` must be at most 0x10FFFF.
void append_utf8(std::string& out, uint32_t code);

// Throws invalid_request unless `text` is UTF-8. The message shows the bytes around the fault, and
// names the encoding option.
void check_utf8(std::string_view text);

}  // namespace zipgraph::loaders
