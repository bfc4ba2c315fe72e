#pragma once

#include <memory>

#include "base/budget.h"
#include "http/message.h"
#include "http/transport/framing.h"
#include "net/client_stream.h"

namespace zipgraph::http {

// A body that is still arriving. `100 Continue` is sent when it is first read, so a request that
// is refused earlier is never uploaded.
class StreamedBody final : public Body {
 public:
  // What read_all() holds counts against `buffered`, which all of a server's requests share.
  StreamedBody(net::ClientStream& client, const RequestHead& head, Budget& buffered);
  ~StreamedBody() override;

  size_t read(std::span<char> into) override;
  std::string read_all(uint64_t max_bytes) override;
  void reserve(uint64_t bytes) override;

  // Skips the unread rest of the body, if that is small. Returns whether the connection is at the
  // start of the next request.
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

  net::ClientStream& client_;
  uint64_t room_bytes_;
  Reservation reservation_;
  std::unique_ptr<Inflater> inflater_;
  uint64_t remaining_;  // The bytes left in the body, or in this chunk.
  bool more_chunks_;
  bool first_chunk_ = true;
  bool owes_continue_;
  bool broken_ = false;
  uint64_t received_bytes_ = 0;  // Framing included.
  uint64_t max_bytes_ = Budget::kUnlimited;
};

}  // namespace zipgraph::http
