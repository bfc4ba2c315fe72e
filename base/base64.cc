#include "base/base64.h"

#include <cstdint>

namespace zipgraph {
namespace {

std::string_view alphabet(Base64 form) {
  return form == Base64::standard
             ? "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"
             : "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";
}

int digit_value(char digit, std::string_view digits) {
  if (digit >= 'A' && digit <= 'Z') return digit - 'A';
  if (digit >= 'a' && digit <= 'z') return digit - 'a' + 26;
  if (digit >= '0' && digit <= '9') return digit - '0' + 52;
  return digit == digits[62] ? 62 : digit == digits[63] ? 63 : -1;
}

}  // namespace

void append_base64(std::string& out, std::string_view bytes, Base64 form) {
  const std::string_view digits = alphabet(form);
  uint32_t pending = 0;
  unsigned bits = 0;
  for (const char byte : bytes) {
    pending = pending << 8 | static_cast<unsigned char>(byte);
    for (bits += 8; bits >= 6; bits -= 6) out += digits[pending >> (bits - 6) & 63];
  }
  if (bits == 0) return;
  out += digits[pending << (6 - bits) & 63];
  if (form == Base64::standard) out.append(bits == 2 ? 2 : 1, '=');
}

std::optional<std::string> decode_base64(std::string_view text, Base64 form) {
  if (text.size() % 4 == 0 && text.ends_with('=')) text.remove_suffix(text.ends_with("==") ? 2 : 1);
  const std::string_view digits = alphabet(form);
  std::string bytes;
  bytes.reserve(text.size() / 4 * 3 + 2);
  uint32_t pending = 0;
  unsigned bits = 0;
  for (const char digit : text) {
    const int value = digit_value(digit, digits);
    if (value < 0) return std::nullopt;
    pending = pending << 6 | static_cast<uint32_t>(value);
    bits += 6;
    if (bits < 8) continue;
    bits -= 8;
    bytes += static_cast<char>(pending >> bits);
  }
  if (bits == 6 || (pending & ((1U << bits) - 1)) != 0) return std::nullopt;
  return bytes;
}

}  // namespace zipgraph
