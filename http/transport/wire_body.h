#pragma once

#include <memory>

#include "base/budget.h"
#include "http/message.h"
#include "http/transport/framing.h"
#include "net/wire.h"

namespace zipgraph::http {

// A body that is still arriving. `100 Continue` is sent when it is first read, so a request that
// is refused earlier is never uploaded.
class WireBody final : public Body {
 public:
  // What read_all() holds counts against `buffered`, which all of a server's requests share.
  WireBody(net::Wire& wire, const RequestHead& head, Budget& buffered);
  ~WireBody() override;

  size_t read(std::span<char> into) override;
  std::string read_all(uint64_t max_bytes) override;
  void reserve(uint64_t bytes) override;

  // Skips what is unread, if that is little. Returns whether the next request can be found.
  bool finish();

 private:
  class Inflater;

  std::string_view framed_bytes();
  void consume(size_t bytes);
  void start_chunk();
  std::string_view take_line();
  void receive();
  void count(size_t bytes);
  size_t inflate(std::span<char> into);

  net::Wire& wire_;
  uint64_t room_bytes_;
  Reservation reservation_;
  std::unique_ptr<Inflater> inflater_;
  uint64_t remaining_;  // Of the body, or of this chunk.
  bool more_chunks_;
  bool first_chunk_ = true;
  bool owes_continue_;
  bool broken_ = false;
  uint64_t wire_bytes_ = 0;  // Framing included.
  uint64_t max_bytes_ = Budget::kUnlimited;
};

}  // namespace zipgraph::http
