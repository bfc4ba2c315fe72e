#pragma once

#include <algorithm>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "engine/constraint.h"
#include "engine/recent/receipts.h"

namespace zipgraph {

// Names a database's live files, and holds its counters, receipts and constraints as of the start
// of `first_log`.
struct Manifest {
  struct Entry {
    uint64_t file_number;
    uint64_t fingerprint;
    bool operator==(const Entry&) const = default;
  };

  uint64_t sequence = 0;
  uint64_t first_log = 1;  // Every log from this number on is live.
  uint64_t number_limit = 0;
  uint64_t next_id = 1;
  std::vector<Entry> segments;
  Receipts receipts;
  uint64_t next_generated = 0;
  std::vector<Constraint> constraints;
  bool is_of_earlier_format = false;

  bool names_same_files(const Manifest& other) const {
    return first_log == other.first_log && segments == other.segments;
  }
  bool names_segment(uint64_t file_number) const {
    return std::any_of(segments.begin(), segments.end(),
                       [&](const Entry& entry) { return entry.file_number == file_number; });
  }
};

// Returns the bytes of a small file: 8 magic bytes, the format version in 64 bits, the body, and a
// checksum of all that.
std::string seal_file(std::string_view magic, std::string_view body);
// Checks what seal_file() wrote, and returns the body. Errors name `path`.
std::string_view unseal_file(std::string_view magic, std::string_view bytes,
                             const std::string& path);

// The manifest is sealed with "ZIPGMANI". Its body is the four counters and the number of segments
// as varints, and then for each segment a varint file number and a 64-bit fingerprint. Format 1
// ends there. Format 2 adds `next_generated` as a varint, the constraints as a string, and the
// receipts.
std::string encode_manifest(const Manifest& manifest);
// Errors name `path`.
Manifest decode_manifest(std::string_view bytes, const std::string& path);

}  // namespace zipgraph
