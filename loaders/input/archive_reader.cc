#include "loaders/input/archive_reader.h"

#include <archive.h>
#include <archive_entry.h>

#include <clocale>

#include "base/error.h"
#include "loaders/values/text.h"

namespace zipgraph::loaders {
namespace {

constexpr size_t kArchiveBlockBytes = size_t{64} << 10;

// libarchive converts names to the thread's locale, and loses those that the locale cannot spell.
class Utf8Locale {
 public:
  Utf8Locale() : previous_(::uselocale(utf8())) {}
  Utf8Locale(const Utf8Locale&) = delete;
  ~Utf8Locale() { ::uselocale(previous_); }

 private:
  static locale_t utf8() {
    static const locale_t locale = ::newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
    return locale;
  }

  locale_t previous_;
};

}  // namespace

ArchiveReader::ArchiveReader(ByteStream* source, const char* format)
    : source_(source), format_(format), archive_(archive_read_new(), archive_read_free) {
  if (!archive_) throw std::bad_alloc();
}

ArchiveReader::ArchiveReader(ByteStream& source, Kind kind)
    : ArchiveReader(&source, kind == Kind::tar  ? "tar"
                             : kind == Kind::xz ? "xz"
                                                : "bzip2") {
  archive* const reader = archive_.get();
  if (kind == Kind::tar) {
    check(archive_read_support_format_tar(reader));
  } else {
    // These warn, and so fail the check, if libarchive would have to run another program.
    check(kind == Kind::xz ? archive_read_support_filter_xz(reader)
                           : archive_read_support_filter_bzip2(reader));
    check(archive_read_support_format_raw(reader));
    check(archive_read_support_format_empty(reader));
  }
  const auto read_block = [](archive*, void* self, const void** bytes) -> la_ssize_t {
    return static_cast<ArchiveReader*>(self)->refill(bytes);
  };
  check(archive_read_open(reader, this, nullptr, read_block, nullptr));
  // The source itself counts as a filter.
  if (archive_filter_count(reader) > 2) {
    fail(ErrorCode::invalid_request, "the {} data is compressed twice; unpack it once", format_);
  }
}

ArchiveReader::ArchiveReader(const Descriptor& zip) : ArchiveReader(nullptr, "zip") {
  check(archive_read_support_format_zip_seekable(archive_.get()));
  ::lseek(zip.get(), 0, SEEK_SET);
  if (archive_read_open_fd(archive_.get(), zip.get(), kArchiveBlockBytes) != ARCHIVE_OK) {
    fail(ErrorCode::invalid_request, "the zip archive has no index, so it is cut short or damaged");
  }
}

int64_t ArchiveReader::refill(const void** bytes) {
  try {
    block_.clear();
    source_bytes_ += read_into(*source_, block_, kArchiveBlockBytes);
    *bytes = block_.data();
    return std::ssize(block_);
  } catch (...) {
    failure_ = std::current_exception();
    return ARCHIVE_FATAL;
  }
}

void ArchiveReader::check(int64_t status) const {
  if (failure_) std::rethrow_exception(failure_);
  if (status >= ARCHIVE_OK) return;
  const char* reason = archive_error_string(archive_.get());
  fail(ErrorCode::invalid_request, "the {} data cannot be read: {}", format_,
       reason != nullptr ? printable(trim(reason)) : "it is cut short or damaged");
}

std::optional<ArchiveReader::Member> ArchiveReader::next() {
  const Utf8Locale locale;
  archive* const reader = archive_.get();
  archive_entry* entry = nullptr;
  const int status = archive_read_next_header(reader, &entry);
  check(status);
  if (status == ARCHIVE_EOF) {
    // libarchive accepts a tar file that stops between two members, without its end mark.
    const bool is_tar = (archive_format(reader) & ARCHIVE_FORMAT_BASE_MASK) == ARCHIVE_FORMAT_TAR;
    if (is_tar && archive_filter_bytes(reader, 0) == archive_read_header_position(reader)) {
      fail(ErrorCode::invalid_request, "the tar data is cut short");
    }
    return std::nullopt;
  }
  if (archive_entry_is_encrypted(entry) != 0) {
    fail(ErrorCode::invalid_request, "the archive is encrypted; unpack it, and load the directory");
  }
  const char* name = archive_entry_pathname(entry);
  const auto type = archive_entry_filetype(entry);
  return Member{name != nullptr && *name != '\0' ? name : "unnamed",
                type == AE_IFREG && archive_entry_hardlink(entry) == nullptr, type == AE_IFDIR};
}

size_t ArchiveReader::read(char* bytes, size_t size) {
  size_t done = 0;
  while (done < size) {
    const la_ssize_t got = archive_read_data(archive_.get(), bytes + done, size - done);
    check(got);
    if (got == 0) break;
    done += got;
  }
  return done;
}

void ArchiveReader::check_end() {
  const uint64_t used = archive_filter_bytes(archive_.get(), -1);
  if (used != source_bytes_ || read_into(*source_, block_, 1) != 0) {
    fail(ErrorCode::invalid_request, "the {} data is followed by something else", format_);
  }
}

}  // namespace zipgraph::loaders
