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
  // A member of `archive`, whose text was extracted to these bytes of `file`.
  Input(const Input& archive, const std::string& member, std::shared_ptr<const Descriptor> file,
        uint64_t offset, uint64_t size);

  // Returns a name to show in messages.
  const std::string& name() const { return name_; }
  // Returns "" unless the input was named by a path.
  const std::string& path() const { return path_; }
  // Returns the name within the archive at path(), or "" if the input is not from an archive.
  const std::string& member() const { return member_; }
  // Returns the path that hints at the content: the member's name, or else path().
  const std::string& own_path() const { return member_.empty() ? path_ : member_; }
  // Returns the last part of own_path(), up to its first dot.
  std::string stem() const;
  // For a pipe, this is the number of bytes that have come so far.
  uint64_t size() const { return size_; }
  bool has_known_size() const { return !is_pipe_; }
  // Returns how far the latest stream has read. Any thread may call it.
  uint64_t position() const { return position_; }

  // Starts a pass over the bytes, which are decompressed if need be.
  std::unique_ptr<ByteStream> open(Pass pass);

  // The input was found in a directory or an archive, rather than named.
  bool was_found = false;

 private:
  class Stream;

  std::string path_;
  std::string member_;
  std::string name_;
  std::string scratch_directory_;
  bool is_pipe_ = false;
  Descriptor pipe_;
  Descriptor file_;  // A pipe's copy, or a file that has no path.
  std::shared_ptr<const Descriptor> extracted_;
  uint64_t offset_ = 0;  // In extracted_.
  std::atomic<uint64_t> size_ = 0;
  std::atomic<uint64_t> position_ = 0;
};

}  // namespace zipgraph::loaders
