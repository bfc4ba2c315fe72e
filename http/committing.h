#pragma once

#include <optional>
#include <span>

#include "http/service.h"

// Hands writes to the store. On one server, every write waits for the commit thread, so a write
// that turns out to be slow there is taken back, and run on a worker as an OpenTransaction.
namespace zipgraph::http {

// A write, and its outcome.
struct PendingWrite {
  const Write* write;
  Response response;
  std::optional<Error> error;
};

// Commits the writes in order, and returns once each is durable or has failed. They are queued
// together, and so share a sync.
void commit_in_order(Service& service, std::span<PendingWrite> writes, net::Scheduler& scheduler);
// Commits one write, and returns its response or throws its failure.
Response commit(Service& service, const Write& write, net::Scheduler& scheduler);

}  // namespace zipgraph::http
