#include "base/names.h"

#include <array>
#include <charconv>

#include "base/error.h"

namespace zipgraph {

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
