#pragma once

#include <optional>
#include <string>
#include <string_view>

// The two alphabets of RFC 4648.
namespace zipgraph {

enum class Base64 {
  standard,  // Padded.
  url,       // With '-' and '_', and no padding.
};

void append_base64(std::string& out, std::string_view bytes, Base64 form = Base64::standard);

// Returns nothing if `text` is not valid base64. Padding is optional.
std::optional<std::string> decode_base64(std::string_view text, Base64 form = Base64::standard);

}  // namespace zipgraph
