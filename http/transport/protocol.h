#pragma once

#include <chrono>
#include <memory>

#include "base/budget.h"
#include "http/message.h"
#include "http/transport/wire.h"

namespace zipgraph::http {

// Speaks HTTP/1.1 over any Wire, through cpp-httplib. Thread-safe.
class Protocol {
 public:
  // `idle_timeout` is only announced here. All bodies together buffer `buffered_body_bytes`.
  Protocol(std::chrono::seconds idle_timeout, uint64_t buffered_body_bytes);
  ~Protocol();

  // Answers the request whose head is the first `head_bytes` of the wire's input. Returns whether
  // the connection can carry another.
  bool serve(Wire& wire, size_t head_bytes, Scheduler& scheduler, const Handler& handler);

 private:
  class Library;
  std::unique_ptr<Library> library_;
  Budget buffered_bodies_;
};

}  // namespace zipgraph::http
