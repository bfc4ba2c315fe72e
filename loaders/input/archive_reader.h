#pragma once

#include <cstdint>
#include <exception>
#include <memory>
#include <optional>
#include <string>

#include "base/descriptor.h"
#include "loaders/input/byte_stream.h"

struct archive;

namespace zipgraph::loaders {

// Reads the members of an archive through libarchive, which never touches the file system here. As
// a ByteStream, it gives the current member. Damage throws invalid_request.
class ArchiveReader final : public ByteStream {
 public:
  // A bzip2 or xz stream counts as an archive of one member.
  enum class Kind { tar, bzip2, xz };

  struct Member {
    std::string name;
    bool is_file = false;  // Not a link, a device or a directory.
    bool is_directory = false;
  };

  ArchiveReader(ByteStream& source, Kind kind);
  // Reads a zip file, from its start. Its index is at its end, so a stream would not do.
  explicit ArchiveReader(const Descriptor& zip);
  ArchiveReader(const ArchiveReader&) = delete;

  // Moves to the next member, and returns nothing at the end.
  std::optional<Member> next();
  size_t read(char* bytes, size_t size) override;
  // Throws if anything follows a bzip2 or xz stream that has been read to its end.
  void check_end();

 private:
  ArchiveReader(ByteStream* source, const char* format);
  void check(int64_t status) const;
  int64_t refill(const void** bytes);

  ByteStream* source_;
  const char* format_;
  std::string block_;
  uint64_t source_bytes_ = 0;
  std::exception_ptr failure_;  // From source_; it must not unwind through libarchive's C code.
  std::unique_ptr<archive, int (*)(archive*)> archive_;
};

}  // namespace zipgraph::loaders
