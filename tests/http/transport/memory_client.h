#pragma once

#include <string>
#include <string_view>

#include "net/protocol.h"

namespace zipgraph::test {

// A client that has sent fixed bytes, which arrive `chunk_bytes` at a time.
class MemoryClient final : public net::ClientStream {
 public:
  MemoryClient(std::string_view bytes, size_t chunk_bytes)
      : unsent_(bytes), chunk_bytes_(chunk_bytes) {}

  // Serves requests until the bytes or the connection end, and returns all that was replied.
  std::string converse(net::Protocol& protocol) {
    net::Scheduler scheduler;
    for (size_t searched = 0;;) {
      const size_t length = protocol.head_length(input(), searched);
      searched = length == 0 ? input().size() : 0;
      if (length == 0 ? !receive() : !protocol.serve(*this, length, scheduler)) break;
    }
    return replies_;
  }

  bool receive() override {
    const std::string_view chunk = unsent_.substr(0, chunk_bytes_);
    unsent_.remove_prefix(chunk.size());
    add_input(chunk);
    return !chunk.empty();
  }
  bool send(std::string_view bytes) override {
    replies_ += bytes;
    return true;
  }
  bool is_closing() const override { return false; }

 private:
  std::string_view unsent_;
  size_t chunk_bytes_;
  std::string replies_;
};

}  // namespace zipgraph::test
