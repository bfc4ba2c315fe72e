#include "engine/files/write_log.h"

#include <optional>
#include <random>

#include "base/bytes.h"
#include "base/error.h"
#include "engine/files/log_header.h"
#include "layout/section_file.h"

namespace zipgraph {
namespace {

constexpr uint64_t kFrameHeadBytes = 40;

struct FrameHead {
  uint64_t payload_bytes;
  uint64_t first_sequence;
  uint64_t synced_bytes;
  uint64_t payload_checksum;
};

// Returns nothing unless `bytes` start with a valid frame head. The salt in `seed` keeps a user's
// bytes, inside a torn frame, from being taken for a frame.
std::optional<FrameHead> read_head(std::string_view bytes, uint64_t seed) {
  if (bytes.size() < kFrameHeadBytes) return std::nullopt;
  ByteReader in(bytes);
  const FrameHead head{in.fixed(), in.fixed(), in.fixed(), in.fixed()};
  if (in.fixed() != checksum(bytes.substr(0, kFrameHeadBytes - 8), seed)) return std::nullopt;
  return head;
}

// Returns whether a later frame in `rest`, which starts at `offset`, records that the byte at
// `offset` was synced.
bool is_known_synced(std::string_view rest, uint64_t offset, uint64_t salt) {
  for (size_t at = 1; at + kFrameHeadBytes <= rest.size(); ++at) {
    const std::optional<FrameHead> head = read_head(rest.substr(at), salt + offset + at);
    if (head && head->synced_bytes > offset) return true;
  }
  return false;
}

uint64_t read_salt(std::string_view bytes, const std::string& path) {
  if (bytes.size() >= kLogHeaderBytes && bytes.starts_with(kLogMagic)) {
    ByteReader in(bytes.substr(kLogMagic.size()));
    const uint64_t version = in.fixed();
    const uint64_t salt = in.fixed();
    if (in.fixed() == checksum(bytes.substr(0, kLogHeaderBytes - 8))) {
      if (layout::is_known_format(version)) return salt;
      fail(ErrorCode::internal, "{} needs a newer zipgraph: its format is {}", path, version);
    }
  }
  fail(ErrorCode::internal, "{} is damaged: it does not start like a zipgraph log", path);
}

}  // namespace

void create_log(const Directory& directory, uint64_t number) {
  std::random_device entropy;
  std::string header(kLogMagic);
  put_fixed(header, layout::kFormatVersion);
  put_fixed(header, uint64_t{entropy()} << 32 | entropy());
  put_fixed(header, checksum(header));
  directory.write_file(directory.path_of(FileKind::log, number), [&](WritableFile& file) {
    file.append(header);
    file.sync();
  });
}

LogReader::LogReader(const Directory& directory, uint64_t number)
    : file_system_(&directory.file_system()),
      number_(number),
      path_(directory.path_of(FileKind::log, number)) {}

LogReader::Tail LogReader::read(const Visit& visit, uint64_t limit) {
  const std::string bytes = file_system_->read(path_, offset_);
  std::string_view rest = std::string_view(bytes).substr(0, limit - offset_);
  if (offset_ == 0) {
    salt_ = read_salt(rest, path_);
    rest.remove_prefix(known_synced_bytes_ = offset_ = kLogHeaderBytes);
  }
  while (!rest.empty()) {
    const std::optional<FrameHead> head = read_head(rest, salt_ + offset_);
    if (rest.size() < kFrameHeadBytes + (head ? head->payload_bytes : 0)) return Tail::cut_short;
    const std::string_view payload = rest.substr(kFrameHeadBytes, head ? head->payload_bytes : 0);
    if (!head || checksum(payload) != head->payload_checksum) {
      if (!is_known_synced(rest, offset_, salt_)) return Tail::garbled;
      fail(ErrorCode::internal, "{} is damaged: the frame at byte {} fails its checksum", path_,
           offset_);
    }
    uint64_t sequence = head->first_sequence;
    for (ByteReader in(payload); !in.done();) visit(sequence++, in.string());
    known_synced_bytes_ = head->synced_bytes;
    offset_ += kFrameHeadBytes + payload.size();
    rest.remove_prefix(kFrameHeadBytes + payload.size());
  }
  return Tail::clean;
}

// Bytes that no frame records as synced may be only in the page cache, so the first repair writes
// them again.
LogWriter::LogWriter(const LogReader& reader)
    : file_(reader.file_system_->open(reader.path_)),
      number_(reader.number_),
      salt_(reader.salt_),
      synced_bytes_(reader.known_synced_bytes_),
      unsynced_(reader.file_system_->read(reader.path_, synced_bytes_)) {
  unsynced_.resize(reader.offset_ - synced_bytes_);
  repair();
}

bool LogWriter::empty() const { return size() == kLogHeaderBytes; }

void LogWriter::append(uint64_t first_sequence, std::string_view payload, bool sync_now) {
  repair();
  std::string frame;
  frame.reserve(kFrameHeadBytes + payload.size());
  for (const uint64_t field : {payload.size(), first_sequence, synced_bytes_, checksum(payload)}) {
    put_fixed(frame, field);
  }
  put_fixed(frame, checksum(frame, salt_ + size()));
  frame += payload;
  try {
    needs_repair_ = true;
    file_->append(frame);
    needs_repair_ = false;
    if (sync_now) sync_file();
  } catch (const Error& error) {
    try {
      // Repair at once if possible, so that a restart does not bring the failed write back.
      repair();
    } catch (const Error&) {
      throw Error(
          error.code(),
          fmt::format("{}; after a restart the write may or may not be there", error.what()),
          kOutcomeUnknown);
    }
    throw;
  }
  if (sync_now) {
    synced_bytes_ += frame.size();
  } else {
    unsynced_ += frame;
  }
  needs_seal_ = !payload.empty();
}

void LogWriter::sync() {
  repair();
  if (!unsynced_.empty()) sync_file();
}

void LogWriter::seal() {
  sync();
  if (needs_seal_) append(0, "", /*sync_now=*/true);
}

void LogWriter::sync_file() {
  needs_repair_ = true;
  file_->sync();
  needs_repair_ = false;
  synced_bytes_ += unsynced_.size();
  unsynced_.clear();
}

void LogWriter::repair() {
  if (!needs_repair_) return;
  file_->truncate(size());
  file_->overwrite(synced_bytes_, unsynced_);
  sync_file();
}

}  // namespace zipgraph
