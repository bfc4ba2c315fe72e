#pragma once

#include <optional>
#include <string>
#include <string_view>

// RFC 4648.
namespace zipgraph {

enum class Base64 {
  standard,  // Padded.
  url,       // With '-' and '_', and no padding.
};

void append_base64(std::string& out, std::string_view bytes, Base64 form = Base64::standard);

// Padding is optional. Nothing when `text` is not an encoding of any bytes.
std::optional<std::string> decode_base64(std::string_view text, Base64 form = Base64::standard);

}  // namespace zipgraph
