#pragma once

#include <span>
#include <string_view>

// Files that the build embeds in the binary; see cmake/embed.cmake.
namespace zipgraph::http {

struct Asset {
  std::string_view name;
  std::string_view bytes;
};

std::span<const Asset> console_files();
std::span<const Asset> api_documents();

}  // namespace zipgraph::http
