#include "engine/files/directory.h"

#include <algorithm>
#include <charconv>
#include <optional>

#include "base/error.h"
#include "base/system_entries.h"
#include "engine/files/log_header.h"

namespace zipgraph {
namespace {

constexpr std::string_view kManifest = "MANIFEST";
constexpr std::string_view kLayers = "LAYERS";
constexpr std::string_view kTemporary = ".tmp";

std::string name_of(FileKind kind, uint64_t number) {
  return fmt::format("{:06}.{}", number, kind == FileKind::log ? "log" : "segment");
}

std::optional<uint64_t> number_in(std::string_view name, FileKind kind) {
  uint64_t number = 0;
  std::from_chars(name.data(), name.data() + name.size(), number);
  return name == name_of(kind, number) ? std::optional(number) : std::nullopt;
}

bool is_temporary(std::string_view name) {
  if (!name.ends_with(kTemporary)) return false;
  name.remove_suffix(kTemporary.size());
  return name == kManifest || name == kLayers || number_in(name, FileKind::log) ||
         number_in(name, FileKind::segment);
}

void ignore_errors(const std::function<void()>& action) noexcept {
  try {
    action();
  } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch)
  }
}

}  // namespace

std::string Directory::path_of(FileKind kind, uint64_t number) const {
  return path_ + "/" + name_of(kind, number);
}

std::string Directory::layers_path() const { return fmt::format("{}/{}", path_, kLayers); }

std::vector<uint64_t> Directory::numbers_of(FileKind kind) const {
  std::vector<uint64_t> numbers;
  for (const std::string& name : file_system_->list(path_)) {
    if (const std::optional<uint64_t> number = number_in(name, kind)) numbers.push_back(*number);
  }
  std::sort(numbers.begin(), numbers.end());
  return numbers;
}

bool Directory::has_manifest() const {
  return file_system_->exists(fmt::format("{}/{}", path_, kManifest));
}

bool Directory::is_empty_log(uint64_t number) const {
  const std::string bytes = file_system_->read(path_of(FileKind::log, number), 0);
  return bytes.size() == kLogHeaderBytes && bytes.starts_with(kLogMagic);
}

bool Directory::is_vacant() const {
  const std::vector<std::string> names = file_system_->list(path_);
  return std::all_of(names.begin(), names.end(), [&](const std::string& name) {
    return is_temporary(name) || is_system_entry(name) ||
           (number_in(name, FileKind::log) && is_empty_log(*number_in(name, FileKind::log)));
  });
}

bool Directory::create() const {
  if (file_system_->exists(path_)) return false;
  file_system_->create_directory(path_);
  return true;
}

std::unique_ptr<FileLock> Directory::lock() const {
  std::unique_ptr<FileLock> lock = file_system_->try_lock(path_);
  if (lock == nullptr) fail(ErrorCode::conflict, "{} is in use by another writer", path_);
  return lock;
}

Manifest Directory::read_manifest() const {
  if (!file_system_->exists(path_)) fail(ErrorCode::not_found, "there is no database at {}", path_);
  if (!has_manifest()) {
    fail(ErrorCode::invalid_request, "{} is not a zipgraph database: it has no {}", path_,
         kManifest);
  }
  const std::string path = fmt::format("{}/{}", path_, kManifest);
  return decode_manifest(file_system_->read(path, 0), path);
}

void Directory::write_manifest(const Manifest& manifest) const {
  write_file(fmt::format("{}/{}", path_, kManifest), [&](WritableFile& file) {
    file.append(encode_manifest(manifest));
    file.sync();
  });
}

void Directory::write_file(const std::string& path,
                           const std::function<void(WritableFile&)>& fill) const {
  const std::string temporary = path + std::string(kTemporary);
  try {
    file_system_->remove(temporary);
    fill(*file_system_->open(temporary));
    file_system_->rename(temporary, path);
  } catch (...) {
    discard(temporary);
    throw;
  }
  file_system_->sync_directory(path_);
}

void Directory::discard(const std::string& path) const noexcept {
  ignore_errors([&] { file_system_->remove(path); });
}

void Directory::discard_where(
    const std::function<bool(FileKind, uint64_t)>& is_obsolete) const noexcept {
  ignore_errors([&] {
    for (const FileKind kind : {FileKind::segment, FileKind::log}) {
      for (const uint64_t number : numbers_of(kind)) {
        if (is_obsolete(kind, number)) discard(path_of(kind, number));
      }
    }
  });
}

void Directory::discard_leftovers(const Manifest& manifest, uint64_t last_log) const noexcept {
  discard_where([&](FileKind kind, uint64_t number) {
    if (kind == FileKind::log) return number < manifest.first_log || number > last_log;
    return !manifest.names_segment(number);
  });
  ignore_errors([&] {
    for (const std::string& name : file_system_->list(path_)) {
      if (is_temporary(name)) discard(path_ + "/" + name);
    }
  });
}

}  // namespace zipgraph
