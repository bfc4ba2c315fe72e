#pragma once

#include <chrono>
#include <string_view>

#include "base/error.h"
#include "net/client_stream.h"
#include "net/scheduler.h"

namespace zipgraph::net {

// The protocol that a Server speaks on its connections. One object serves them all, from several
// threads, unless it hands a connection to another by ClientStream::switch_to().
//
// A request's head is the part that must have arrived before the request is given a fibre. The
// protocol reads the rest from the ClientStream.
class Protocol {
 public:
  virtual ~Protocol() = default;

  // Returns the length of the head that `input` starts with, or 0 if more bytes are needed. An
  // earlier call has already looked at the first `searched` bytes.
  virtual size_t head_length(std::string_view input, size_t searched) const = 0;
  // Answers the request whose head is the first `head_bytes` of the client's input. Returns whether
  // the connection can carry another request.
  virtual bool serve(ClientStream& client, size_t head_bytes, Scheduler& scheduler) = 0;
  // Answers such a request with `error`, without running it.
  virtual void refuse(ClientStream& client, size_t head_bytes, Scheduler& scheduler,
                      const Error& error) = 0;

  // Is called now and then while a request waits for a query's worker. If it returns true, that
  // work is cancelled.
  virtual bool is_interrupted(ClientStream& /*client*/) { return false; }
  // Returns whether the client is in the middle of work that takes several requests. A server that
  // drains lets it go on.
  virtual bool has_unfinished_work() const { return false; }
  // Returns how long the connection may now wait for a request.
  virtual std::chrono::milliseconds idle_timeout(std::chrono::milliseconds usual) const {
    return usual;
  }
};

}  // namespace zipgraph::net
