#include "base/memory.h"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>

namespace zipgraph {
namespace {

// Returns the lowest limit of `group` and its ancestors. A file that is missing, or says "max",
// sets none.
uint64_t lowest_limit(const std::string& mount, std::string group, const std::string& file) {
  uint64_t lowest = UINT64_MAX;
  for (;; group.erase(group.rfind('/'))) {
    if (uint64_t limit = 0; std::ifstream((mount + group).append(file)) >> limit) {
      lowest = std::min(lowest, limit);
    }
    if (group.find('/') == std::string::npos) return lowest;
  }
}

}  // namespace

uint64_t available_memory_bytes(const std::string& root) {
  uint64_t bytes = static_cast<uint64_t>(::sysconf(_SC_PHYS_PAGES)) * ::sysconf(_SC_PAGESIZE);
  std::ifstream groups(root + "/proc/self/cgroup");
  // Each line is hierarchy:controllers:path, with no controllers in version 2.
  for (std::string hierarchy, controllers, path; std::getline(groups, hierarchy, ':') &&
                                                 std::getline(groups, controllers, ':') &&
                                                 std::getline(groups, path);) {
    if (controllers.empty()) {
      bytes = std::min(bytes, lowest_limit(root + "/sys/fs/cgroup", path, "/memory.max"));
    } else if (controllers == "memory") {
      bytes = std::min(
          bytes, lowest_limit(root + "/sys/fs/cgroup/memory", path, "/memory.limit_in_bytes"));
    }
  }
  return bytes;
}

void advise_reading(std::string_view bytes) {
  static const auto kPageBytes = static_cast<size_t>(::sysconf(_SC_PAGESIZE));
  if (bytes.size() <= kPageBytes) return;
  // One call reads no more than the device's read-ahead or its largest request, often 128 KiB.
  constexpr size_t kStepBytes = size_t{128} << 10;
  const char* end = bytes.data() + bytes.size();
  for (const char* at = bytes.data() - reinterpret_cast<uintptr_t>(bytes.data()) % kPageBytes;
       at < end;) {
    const size_t size = std::min<size_t>(kStepBytes, end - at);
    ::madvise(const_cast<char*>(at), size, MADV_WILLNEED);
    at += size;
  }
}

}  // namespace zipgraph
