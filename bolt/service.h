#pragma once

#include "base/error.h"
#include "bolt/structure_tags.h"
#include "net/log.h"
#include "net/metrics.h"
#include "net/page_faults.h"
#include "net/tokens.h"
#include "query/session/session.h"

namespace zipgraph::bolt {

struct ServiceOptions {
  std::optional<net::Tokens> tokens;  // Without tokens, every client is an admin.
  query::SessionLimits limits;
  uint64_t max_message_bytes = uint64_t{64} << 20;
  uint64_t buffered_bytes = uint64_t{1} << 30;  // For all large messages together.
  net::Log* log = nullptr;
  std::chrono::milliseconds slow{1000};
};

// What all of a server's Bolt connections share. Thread-safe.
class Service {
 public:
  // Both must outlive this object.
  Service(query::QueryEngine& query_engine, net::Metrics& metrics, ServiceOptions given);
  ~Service();

  // Counts, times and logs one message. `statement` is the text that it ran, if any, and `error` is
  // null after a success.
  void record(Request request, std::string_view statement, const Error* error,
              std::chrono::nanoseconds elapsed);

  query::QueryEngine& engine;
  const ServiceOptions options;
  Budget buffered_messages;
  net::PageFaults page_faults;
  std::atomic<uint64_t> connections = 0;  // Since the server started.

 private:
  struct Series;
  std::unique_ptr<Series> series_;
};

}  // namespace zipgraph::bolt
