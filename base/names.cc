#include "base/names.h"

#include <array>
#include <charconv>
#include <cstring>

#include "base/error.h"

namespace zipgraph {

size_t utf8_length(std::string_view text) {
  if (text.empty()) return 0;
  const auto byte = [&](size_t at) { return static_cast<unsigned char>(text[at]); };
  const unsigned lead = byte(0);
  if (lead < 0x80) return 1;
  const size_t length = lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
  if (lead < 0xC2 || lead > 0xF4 || text.size() < length) return 0;
  // The second byte's range rules out overlong forms, surrogates and values past U+10FFFF.
  const unsigned least = lead == 0xE0 ? 0xA0 : lead == 0xF0 ? 0x90 : 0x80;
  const unsigned most = lead == 0xED ? 0x9F : lead == 0xF4 ? 0x8F : 0xBF;
  if (byte(1) < least || byte(1) > most) return 0;
  for (size_t at = 2; at < length; ++at) {
    if ((byte(at) & 0xC0) != 0x80) return 0;
  }
  return length;
}

bool is_utf8(std::string_view text) {
  while (!text.empty()) {
    uint64_t word = ~uint64_t{0};
    if (text.size() >= sizeof word) std::memcpy(&word, text.data(), sizeof word);
    const size_t length = (word & 0x8080808080808080) == 0 ? sizeof word : utf8_length(text);
    if (length == 0) return false;
    text.remove_prefix(length);
  }
  return true;
}

void check_name(NameKind kind, std::string_view name) {
  static constexpr std::array<std::string_view, 4> kKinds = {"id", "label", "type", "key"};
  const auto refuse = [&](std::string_view reason) {
    fail(ErrorCode::invalid_request, "the {} {} {}", kKinds.at(static_cast<size_t>(kind)),
         quote(name), reason);
  };
  if (name.empty()) refuse("is empty");
  if (name.size() > kMaxNameBytes) refuse(fmt::format("is longer than {} bytes", kMaxNameBytes));
  if (!is_utf8(name)) refuse("is not valid UTF-8");
  if ((kind == NameKind::id || kind == NameKind::type) && (name == "." || name == "..")) {
    refuse("is not allowed, since clients rewrite it in URLs");
  }
}

IdParts split_id(std::string_view id) {
  uint64_t integer = 0;
  uint64_t scale = 1;
  uint8_t digits = 0;
  for (; digits < 20 && digits < id.size(); ++digits, scale *= 10) {
    const unsigned digit = static_cast<unsigned char>(id[id.size() - 1 - digits]) - unsigned{'0'};
    uint64_t sum = 0;
    if (digit > 9 || __builtin_mul_overflow(scale, digit, &sum) ||
        __builtin_add_overflow(sum, integer, &sum)) {
      break;
    }
    integer = sum;
  }
  return {id.substr(0, id.size() - digits), integer, digits};
}

void append_integer(std::string& out, uint64_t integer, unsigned least_digits) {
  std::array<char, 20> text;
  const size_t size = std::to_chars(text.begin(), text.end(), integer).ptr - text.data();
  if (size < least_digits) out.append(least_digits - size, '0');
  out.append(text.data(), size);
}

}  // namespace zipgraph
