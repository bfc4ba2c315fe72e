#include "gpu/staging.h"

namespace zipgraph::gpu {

const void* Staging::copy_in(const void* host, uint64_t bytes) {
  if (context_.device.is_host()) return host;
  Buffer<char> buffer(context_, bytes);
  buffer.upload({static_cast<const char*>(host), bytes});
  copies_.push_back({std::move(buffer), nullptr});
  return copies_.back().buffer.span().data;
}

void* Staging::copy_out(void* host, uint64_t bytes) {
  if (context_.device.is_host()) return host;
  copy_in(host, bytes);
  copies_.back().write_back = static_cast<char*>(host);
  return copies_.back().buffer.span().data;
}

void Staging::finish() {
  for (const Copy& copy : copies_) {
    if (copy.write_back != nullptr) copy.buffer.download({copy.write_back, copy.buffer.size()});
  }
}

}  // namespace zipgraph::gpu
