#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "base/descriptor.h"
#include "loaders/input/byte_stream.h"

namespace zipgraph::loaders {

// A file with no name, which vanishes with its descriptor.
Descriptor temporary_file(const std::string& directory);
void write_all(int descriptor, std::string_view bytes, std::string_view name);

enum class Pass { not_last, last };

// Bytes that can be read from the start several times, by one stream at a time. What comes from a
// pipe is kept in a temporary file until the last pass.
class Input {
 public:
  // "-" is standard input.
  Input(const std::string& path, std::string scratch_directory);
  // A regular file that is open already.
  Input(Descriptor file, std::string name);

  // For messages.
  const std::string& name() const { return name_; }
  // Empty unless the input was named by a path.
  const std::string& path() const { return path_; }
  // Of a pipe: what has come so far.
  uint64_t size() const { return size_; }
  bool has_known_size() const { return !is_pipe_; }
  // How far the latest stream has read. Any thread may ask.
  uint64_t position() const { return position_; }

  // The bytes, decompressed if they are gzip or zstd.
  std::unique_ptr<ByteStream> open(Pass pass);

 private:
  class Stream;

  std::string path_;
  std::string name_;
  std::string scratch_directory_;
  bool is_pipe_ = false;
  Descriptor pipe_;
  Descriptor file_;  // A pipe's copy, or a file that has no path.
  std::atomic<uint64_t> size_ = 0;
  std::atomic<uint64_t> position_ = 0;
};

}  // namespace zipgraph::loaders
