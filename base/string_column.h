#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace zipgraph {

// Strings laid end to end. String i is bytes[offsets[i], offsets[i + 1]).
struct StringColumn {
  std::string bytes;
  std::vector<uint64_t> offsets = {0};

  size_t size() const { return offsets.size() - 1; }
  bool empty() const { return size() == 0; }
  std::string_view operator[](size_t i) const {
    return {bytes.data() + offsets[i], offsets[i + 1] - offsets[i]};
  }

  void push_back(std::string_view text) {
    bytes += text;
    end_string();
  }
  // Ends a string that was appended straight to `bytes`.
  void end_string() { offsets.push_back(bytes.size()); }
  void clear() {
    bytes.clear();
    offsets.resize(1);
  }
};

}  // namespace zipgraph
