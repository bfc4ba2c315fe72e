#pragma once

#include <cstddef>
#include <string>

namespace zipgraph::loaders {

// A source of bytes that is read once, from front to back.
class ByteStream {
 public:
  virtual ~ByteStream() = default;
  // Fills `bytes`, and returns fewer than `size` only at the end.
  virtual size_t read(char* bytes, size_t size) = 0;
};

// Appends up to `size` bytes to `out`, and returns how many.
inline size_t read_into(ByteStream& stream, std::string& out, size_t size) {
  const size_t before = out.size();
  out.resize(before + size);
  out.resize(before + stream.read(out.data() + before, size));
  return out.size() - before;
}

}  // namespace zipgraph::loaders
