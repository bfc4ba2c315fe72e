#include "cli/output/table.h"

#include <sys/ioctl.h>
#include <unicode/uchar.h>
#include <unicode/utf8.h>
#include <unistd.h>

#include <algorithm>
#include <numeric>

#include "base/error.h"
#include "base/json_writer.h"

namespace zipgraph::cli {
namespace {

constexpr size_t kGap = 2;
constexpr size_t kNarrowest = 8;

// Takes one character of `text`; a bad one is U+FFFD.
std::pair<UChar32, std::string_view> take_character(std::string_view& text) {
  const auto* bytes = reinterpret_cast<const uint8_t*>(text.data());
  const auto size = static_cast<int32_t>(std::min<size_t>(text.size(), 4));
  int32_t length = 0;
  UChar32 character = 0;
  U8_NEXT_OR_FFFD(bytes, length, size, character);  // NOLINT(bugprone-*)
  const std::string_view taken = text.substr(0, length);
  text.remove_prefix(length);
  return {character, taken};
}

size_t width_of(UChar32 character) {
  if ((U_GET_GC_MASK(character) & (U_GC_MN_MASK | U_GC_ME_MASK | U_GC_CF_MASK)) != 0) return 0;
  const int kind = u_getIntPropertyValue(character, UCHAR_EAST_ASIAN_WIDTH);
  return kind == U_EA_WIDE || kind == U_EA_FULLWIDTH ? 2 : 1;
}

size_t width_of(std::string_view text) {
  size_t width = 0;
  while (!text.empty()) width += width_of(take_character(text).first);
  return width;
}

std::string fitted(std::string_view text, size_t width, bool aligns_right) {
  std::string shown;
  if (width_of(text) <= width) {
    shown = text;
  } else {
    for (size_t used = 1; !text.empty();) {
      const auto [character, bytes] = take_character(text);
      used += width_of(character);
      if (used > width) break;
      shown += bytes;
    }
    shown += "…";
  }
  const std::string padding(width - width_of(shown), ' ');
  return aligns_right ? padding + shown : shown + padding;
}

}  // namespace

std::string printable(std::string_view text) {
  std::string shown;
  while (!text.empty()) {
    const auto [character, bytes] = take_character(text);
    if (character == '\n' || character == '\t') {
      shown += character == '\n' ? "\\n" : "\\t";
    } else if (u_charType(character) == U_CONTROL_CHAR ||
               u_hasBinaryProperty(character, UCHAR_BIDI_CONTROL) != 0) {
      shown += fmt::format("\\u{:04x}", character);
    } else {
      shown += bytes;
    }
  }
  return shown;
}

void Table::set(std::string_view heading, std::string_view text, bool is_number) {
  const std::string name = printable(heading);
  const size_t column = std::ranges::find(columns_, name, &Column::heading) - columns_.begin();
  if (column == columns_.size()) columns_.push_back({name});
  columns_[column].holds_numbers &= is_number || text.empty();
  rows_.back().resize(columns_.size());
  rows_.back()[column] = printable(text);
}

void Table::set(std::string_view heading, const Json& value) {
  if (const auto* text = value.get_if<std::string>()) return set(heading, *text, false);
  for (const char* tag : {"$date", "$datetime", "$float", "$localtime", "$time", "$localdatetime",
                          "$zoneddatetime", "$duration", "$point"}) {
    if (const Json* text = value.find(tag)) return set(heading, *text);
  }
  std::string text;
  if (!value.is_null()) JsonWriter(text).json(value);
  set(heading, text, value.get_if<int64_t>() != nullptr || value.get_if<double>() != nullptr);
}

std::string Table::render(size_t width) const {
  if (columns_.empty()) return "";
  std::vector<std::vector<std::string>> lines(2);
  for (const Column& column : columns_) lines[0].push_back(column.heading);
  lines.insert(lines.end(), rows_.begin(), rows_.end());
  std::vector<size_t> widths(columns_.size(), 1);
  for (std::vector<std::string>& line : lines) {
    line.resize(widths.size());
    for (size_t i = 0; i < widths.size(); ++i) {
      widths[i] = std::clamp(width_of(line[i]), widths[i], std::max(width, widths[i]));
    }
  }
  while (std::accumulate(widths.begin(), widths.end(), kGap * (widths.size() - 1)) > width) {
    size_t* widest = nullptr;
    for (size_t i = 0; i < widths.size(); ++i) {
      if (!columns_[i].holds_numbers && widths[i] > (widest != nullptr ? *widest : kNarrowest)) {
        widest = &widths[i];
      }
    }
    if (widest == nullptr) break;
    --*widest;
  }
  for (size_t i = 0; i < widths.size(); ++i) lines[1][i].assign(widths[i], '-');
  std::string text;
  for (const std::vector<std::string>& line : lines) {
    for (size_t i = 0; i < widths.size(); ++i) {
      text.append(i == 0 ? 0 : kGap, ' ')
          .append(fitted(line[i], widths[i], columns_[i].holds_numbers));
    }
    text.erase(text.find_last_not_of(' ') + 1).push_back('\n');
  }
  return text;
}

size_t terminal_columns() {
  winsize size{};
  return ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col != 0 ? size.ws_col : 1000;
}

}  // namespace zipgraph::cli
