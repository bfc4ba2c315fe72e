#include "gpu/runtime/staging.h"

#include "gpu/devices/accelerator.h"

namespace zipgraph::gpu {

const void* Staging::copy_in(const void* host, uint64_t bytes) {
  if (bytes == 0) return nullptr;
  const auto offset_in = [&](const ResidentSection& section) {
    return reinterpret_cast<uintptr_t>(host) - reinterpret_cast<uintptr_t>(section.host.data());
  };
  for (const auto& section : sections_) {
    if (offset_in(*section) < section->host.size()) return section->device + offset_in(*section);
  }
  if (const std::optional<layout::OpenSection> section = layout::section_holding(host)) {
    sections_.push_back(context_.device.accelerator()->memory().hold(*section));
    return sections_.back()->device + offset_in(*sections_.back());
  }
  Buffer<char>& buffer = copies_.emplace_back(Copy{{context_, bytes}, nullptr}).buffer;
  buffer.upload({static_cast<const char*>(host), bytes});
  return buffer.span().data;
}

void* Staging::copy_out(void* host, uint64_t bytes, bool is_read) {
  Buffer<char>& buffer =
      copies_.emplace_back(Copy{{context_, bytes}, static_cast<char*>(host)}).buffer;
  if (is_read) buffer.upload({static_cast<const char*>(host), bytes});
  return buffer.span().data;
}

// An output may be the input of a second try on the CPU, so all are downloaded before any is
// overwritten.
void Staging::finish() {
  if (is_host_) return;
  std::vector<std::vector<char>> arrived;
  for (const Copy& copy : copies_) {
    arrived.push_back(copy.write_back != nullptr ? copy.buffer.to_vector() : std::vector<char>());
  }
  for (size_t i = 0; i < copies_.size(); ++i) {
    std::copy(arrived[i].begin(), arrived[i].end(), copies_[i].write_back);
  }
}

}  // namespace zipgraph::gpu
