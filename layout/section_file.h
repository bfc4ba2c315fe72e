#pragma once

#include <atomic>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/file_system.h"
#include "layout/section.h"

// The container of a segment. All integers are 64 bits, little-endian.
//
//   header   "ZIPGSEGM", format version
//   sections end to end, each a multiple of 8 bytes
//   table    for each section: offset, size, encoding, checksum
//   footer   the number of sections, then a checksum of the table seeded with that number
namespace zipgraph::layout {

// The version in every file that this release writes. docs/format.md says how earlier ones differ.
inline constexpr uint64_t kFormatVersion = 2;

constexpr bool is_known_format(uint64_t version) {
  return version >= 1 && version <= kFormatVersion;
}

struct SectionEntry {
  uint64_t offset;
  uint64_t size;
  Encoding encoding;
  uint64_t checksum;
};

// Writes a segment file, one section after another.
class SectionWriter {
 public:
  explicit SectionWriter(WritableFile& file);

  // Returns the section's number.
  uint64_t add(const Section& section);
  // Writes the table, and syncs.
  void finish();

 private:
  void write(std::string_view bytes);

  WritableFile& file_;
  std::string pending_;
  uint64_t size_ = 0;
  std::vector<SectionEntry> table_;
};

struct OpenSection {
  uint64_t file_serial;  // Identifies the open file, and is never reused in this process.
  std::string_view bytes;
};

// Finds the section, of any open file, that contains `address`, so that a device can cache a copy
// of it. The caller must keep that file open while it uses the result.
std::optional<OpenSection> section_holding(const void* address);
bool is_open(uint64_t file_serial);

// Reads a segment file. Opening checks the header and the table. A section is checked when it is
// first used, so damage is always an error that names the file. Checksums guard against accidents,
// not forgery. Thread-safe.
class SectionFile {
 public:
  SectionFile(FileSystem& file_system, const std::string& path)
      : SectionFile(file_system.map(path), path) {}
  SectionFile(std::unique_ptr<MappedFile> mapping, std::string path);
  SectionFile(const SectionFile&) = delete;
  ~SectionFile();

  const std::string& path() const { return path_; }
  std::string_view bytes() const { return mapping_->bytes(); }
  // The table's checksum, which identifies the contents.
  uint64_t fingerprint() const { return fingerprint_; }
  uint64_t section_count() const { return table_.size(); }

  Encoding encoding_of(uint64_t section) const { return table_[section].encoding; }

  // Returns a section's view, which is valid as long as this file is.
  template <typename View>
  const View& get(uint64_t section) const {
    static_assert(std::is_trivially_destructible_v<View>);
    const void* view = views_[section].load(std::memory_order_acquire);
    if (view == nullptr) {
      view = load(section, View::kEncoding, sizeof(View), [](std::string_view bytes, void* memory) {
        map_section(bytes, *new (memory) View);
      });
    }
    return *static_cast<const View*>(view);
  }

  // Checks every section's checksum, even if it has been checked before.
  void verify() const;
  // Throws if the file has been cut or overwritten since it was opened. A cut within the last page
  // raises no SIGBUS, and what it removed reads as zeros. This costs one load from the footer.
  void check_unchanged() const {
    if (*mapped_fingerprint_ != fingerprint_) fail_as_changed();
  }

 private:
  using Mapper = void (*)(std::string_view bytes, void* memory);

  const void* load(uint64_t section, Encoding encoding, size_t view_bytes, Mapper map) const;
  std::string_view checked_bytes(uint64_t section) const;
  [[noreturn]] void damaged(std::string_view reason) const;
  [[noreturn]] void fail_as_changed() const;

  std::string path_;
  std::unique_ptr<MappedFile> mapping_;
  std::vector<SectionEntry> table_;  // This is a copy, so that it stays as it was checked.
  uint64_t fingerprint_ = 0;
  const volatile uint64_t* mapped_fingerprint_ = nullptr;
  mutable std::vector<std::atomic<void*>> views_;
};

// Returns a SectionFile that holds only this section, and is kept in memory.
std::unique_ptr<SectionFile> hold_in_memory(const Section& section);

}  // namespace zipgraph::layout
