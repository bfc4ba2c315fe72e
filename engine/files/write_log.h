#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <string_view>

#include "engine/files/directory.h"

// The log of write batches. All integers are 64 bits.
//
//   header   "ZIPGWLOG", format version, a random salt, a checksum of those
//   frame    payload size, first sequence number, synced bytes, payload checksum, a checksum of
//            those seeded with salt + the frame's offset; then the payload
//
// A frame is one group commit, and its payload is a string of effects for each batch. `synced
// bytes` is how much of the file was known to be on disk when the frame was written. So a bad frame
// is damage if a later one shows that it was synced, and otherwise a tail that a crash has torn. A
// clean close writes an empty frame, to show that the last real one was synced.
namespace zipgraph {

void create_log(const Directory& directory, uint64_t number);

// Reads one log file, and can continue as the file grows.
class LogReader {
 public:
  enum class Tail { clean, cut_short, garbled };
  using Visit = std::function<void(uint64_t sequence, std::string_view effects)>;

  LogReader(const Directory& directory, uint64_t number);

  uint64_t number() const { return number_; }
  const std::string& path() const { return path_; }
  // Returns the end of the last good frame that has been read.
  uint64_t offset() const { return offset_; }

  // Visits the batches of the unread frames that end by byte `limit`. Throws if the log is damaged.
  Tail read(const Visit& visit, uint64_t limit = ~uint64_t{0});

 private:
  friend class LogWriter;

  FileSystem* file_system_;
  uint64_t number_;
  std::string path_;
  uint64_t salt_ = 0;
  uint64_t offset_ = 0;
  uint64_t known_synced_bytes_ = 0;
};

// Appends to one log file. After a failure the file is put back as it was before the next append,
// so a failed write is never followed by a good one.
class LogWriter {
 public:
  // Continues where `reader` has stopped, and cuts off whatever follows.
  explicit LogWriter(const LogReader& reader);

  uint64_t number() const { return number_; }
  uint64_t size() const { return synced_bytes_ + unsynced_.size(); }
  bool empty() const;
  uint64_t unsynced_bytes() const { return unsynced_.size(); }

  // If this throws, the frame is not part of the log.
  void append(uint64_t first_sequence, std::string_view payload, bool sync_now);
  // Puts all frames on disk, after repairing the file if an earlier call failed.
  void sync();
  // Syncs, and appends an empty frame which records that the last real one is on disk.
  void seal();

 private:
  void repair();
  void sync_file();

  std::unique_ptr<WritableFile> file_;
  uint64_t number_;
  uint64_t salt_;
  uint64_t synced_bytes_;
  // These bytes are kept because after a failed sync the kernel may mark them clean and never write
  // them.
  std::string unsynced_;
  bool needs_repair_ = true;
  bool needs_seal_ = false;
};

}  // namespace zipgraph
