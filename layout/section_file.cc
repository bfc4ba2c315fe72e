#include "layout/section_file.h"

#include <algorithm>
#include <map>

#include "base/error.h"
#include "base/memory.h"
#include "base/mutex.h"
#include "base/quick_scope.h"

namespace zipgraph::layout {
namespace {

constexpr std::string_view kMagic = "ZIPGSEGM";
constexpr uint64_t kHeaderBytes = 16;
constexpr uint64_t kFooterBytes = 16;

std::string_view bytes_of(Span<const SectionEntry> table) {
  return {reinterpret_cast<const char*>(table.data), table.size * sizeof(SectionEntry)};
}

struct OpenFiles {
  struct File {
    uint64_t serial;
    Span<const SectionEntry> table;
  };

  Mutex mutex;
  // A multimap, since a file system may map one file twice at the same address.
  std::multimap<const char*, File> by_address ZG_GUARDED_BY(mutex);
  uint64_t last_serial ZG_GUARDED_BY(mutex) = 0;
};

OpenFiles& open_files() {
  static auto* files = new OpenFiles;  // Never destroyed, since a static object may hold a file.
  return *files;
}

}  // namespace

std::optional<OpenSection> section_holding(const void* address) {
  OpenFiles& files = open_files();
  const MutexLock lock(files.mutex);
  const auto after = files.by_address.upper_bound(static_cast<const char*>(address));
  if (after == files.by_address.begin()) return std::nullopt;
  const char* start = std::prev(after)->first;
  const OpenFiles::File& file = std::prev(after)->second;
  const uint64_t offset = reinterpret_cast<uintptr_t>(address) - reinterpret_cast<uintptr_t>(start);
  const uint64_t section = partition_point({0, file.table.size}, [&](uint64_t i) {
    return file.table[i].offset + file.table[i].size <= offset;
  });
  if (section == file.table.size) return std::nullopt;
  return {{file.serial, {start + file.table[section].offset, file.table[section].size}}};
}

bool is_open(uint64_t file_serial) {
  OpenFiles& files = open_files();
  const MutexLock lock(files.mutex);
  return std::ranges::any_of(files.by_address,
                             [&](const auto& file) { return file.second.serial == file_serial; });
}

SectionWriter::SectionWriter(WritableFile& file) : file_(file), pending_(kMagic) {
  put_fixed(pending_, kFormatVersion);
  size_ = pending_.size();
}

uint64_t SectionWriter::add(const Section& section) {
  table_.push_back({size_, section.bytes.size(), section.encoding, checksum(section.bytes)});
  write(section.bytes);
  return table_.size() - 1;
}

void SectionWriter::write(std::string_view bytes) {
  constexpr size_t kWriteBytes = size_t{1} << 20;
  size_ += bytes.size();
  pending_ += bytes;
  if (pending_.size() < kWriteBytes) return;
  file_.append(pending_);
  pending_.clear();
}

void SectionWriter::finish() {
  const std::string_view table = bytes_of({table_.data(), table_.size()});
  pending_ += table;
  put_fixed(pending_, table_.size());
  put_fixed(pending_, checksum(table, table_.size()));
  file_.append(pending_);
  file_.sync();
}

SectionFile::SectionFile(std::unique_ptr<MappedFile> mapping, std::string path)
    : path_(std::move(path)), mapping_(std::move(mapping)) {
  const std::string_view file = bytes();
  if (!file.starts_with(kMagic)) damaged("it does not start like a zipgraph segment");
  if (file.size() < kHeaderBytes + kFooterBytes || file.size() % 8 != 0) damaged("it is cut short");
  if (const uint64_t version = ByteReader(file.substr(kMagic.size())).fixed();
      !is_known_format(version)) {
    fail(ErrorCode::internal, "{} is damaged or needs a newer zipgraph: its format is {}", path_,
         version);
  }
  ByteReader footer(file.substr(file.size() - kFooterBytes));
  const uint64_t count = footer.fixed();
  fingerprint_ = footer.fixed();
  mapped_fingerprint_ = reinterpret_cast<const uint64_t*>(file.data() + file.size()) - 1;
  if (count == 0 || count > (file.size() - kHeaderBytes - kFooterBytes) / sizeof(SectionEntry)) {
    damaged("it is cut short, or its footer is wrong");
  }
  const uint64_t table_offset = file.size() - kFooterBytes - count * sizeof(SectionEntry);
  const auto* mapped_table = reinterpret_cast<const SectionEntry*>(file.data() + table_offset);
  table_.assign(mapped_table, mapped_table + count);
  const Span<const SectionEntry> table{table_.data(), count};
  if (checksum(bytes_of(table), count) != fingerprint_) damaged("its table fails its checksum");
  uint64_t offset = kHeaderBytes;
  for (const SectionEntry& entry : table_) {
    if (entry.offset != offset || entry.size > table_offset - offset || entry.size % 8 != 0) {
      damaged("its sections are out of place");
    }
    if (entry.encoding > kNewestEncoding) {
      fail(ErrorCode::internal, "{} needs a newer zipgraph: it uses the unknown encoding {}", path_,
           static_cast<uint64_t>(entry.encoding));
    }
    offset += entry.size;
  }
  if (offset != table_offset) damaged("its sections are out of place");
  views_ = std::vector<std::atomic<void*>>(count);
  OpenFiles& files = open_files();
  const MutexLock lock(files.mutex);
  files.by_address.insert({file.data(), {++files.last_serial, table}});
}

SectionFile::~SectionFile() {
  OpenFiles& files = open_files();
  const MutexLock lock(files.mutex);
  files.by_address.erase(files.by_address.find(bytes().data()));
  for (const std::atomic<void*>& view : views_) ::operator delete(view.load());
}

void SectionFile::verify() const {
  for (uint64_t section = 0; section < table_.size(); ++section) checked_bytes(section);
}

const void* SectionFile::load(uint64_t section, Encoding encoding, size_t view_bytes,
                              Mapper map) const {
  if (table_[section].encoding != encoding) damaged("a section has the wrong encoding");
  QuickScope::leave();  // The checksum reads the whole section.
  const std::string_view content = checked_bytes(section);
  void* view = ::operator new(view_bytes);
  try {
    map(content, view);
  } catch (const Error& error) {
    ::operator delete(view);
    damaged(error.what());
  }
  void* earlier = nullptr;
  if (views_[section].compare_exchange_strong(earlier, view)) return view;
  ::operator delete(view);
  return earlier;
}

std::string_view SectionFile::checked_bytes(uint64_t section) const {
  const SectionEntry& entry = table_[section];
  const std::string_view content = bytes().substr(entry.offset, entry.size);
  advise_reading(content);
  if (checksum(content) != entry.checksum) {
    damaged(fmt::format("section {}, at byte {}, fails its checksum", section, entry.offset));
  }
  return content;
}

void SectionFile::damaged(std::string_view reason) const {
  fail(ErrorCode::internal, "{} is damaged: {}", path_, reason);
}

void SectionFile::fail_as_changed() const {
  fail(ErrorCode::internal, "{} was truncated or overwritten while it was in use", path_);
}

std::unique_ptr<SectionFile> hold_in_memory(const Section& section) {
  struct Memory final : WritableFile, MappedFile {
    void append(std::string_view more) override {
      content.insert(content.end(), more.begin(), more.end());
    }
    void overwrite(uint64_t offset, std::string_view more) override {
      more.copy(&content[offset], more.size());
    }
    void truncate(uint64_t size) override { content.resize(size); }
    void sync() override {}
    std::string_view bytes() const override { return {content.data(), content.size()}; }

    std::vector<char> content;
  };
  auto memory = std::make_unique<Memory>();
  memory->content.reserve(kHeaderBytes + section.bytes.size() + sizeof(SectionEntry) +
                          kFooterBytes);
  SectionWriter writer(*memory);
  writer.add(section);
  writer.finish();
  return std::make_unique<SectionFile>(std::move(memory), "a layer in memory");
}

}  // namespace zipgraph::layout
