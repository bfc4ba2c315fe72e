#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "base/descriptor.h"
#include "loaders/input/byte_stream.h"

namespace zipgraph::loaders {

// Creates an unnamed file, which is deleted when its descriptor is closed.
Descriptor temporary_file(const std::string& directory);
void write_all(int descriptor, std::string_view bytes, std::string_view name);

// Says whether an input will be read again, in which case a pipe's bytes must be kept.
enum class Pass { not_last, last };

// One input file or pipe, which can be read from the start several times, by one stream at a time.
// What comes from a pipe is kept in a temporary file until the last pass.
class Input {
 public:
  // "-" is standard input.
  Input(const std::string& path, std::string scratch_directory);
  // `file` must be an open regular file.
  Input(Descriptor file, std::string name);

  // Returns a name to show in messages.
  const std::string& name() const { return name_; }
  // Returns "" unless the input was named by a path.
  const std::string& path() const { return path_; }
  // For a pipe, this is the number of bytes that have come so far.
  uint64_t size() const { return size_; }
  bool has_known_size() const { return !is_pipe_; }
  // Returns how far the latest stream has read. Any thread may call it.
  uint64_t position() const { return position_; }

  // Starts a pass over the bytes, which are decompressed if they are gzip or zstd.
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
