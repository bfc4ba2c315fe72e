#pragma once

#include <chrono>
#include <string>

#include "base/quick_scope.h"
#include "http/key_binder.h"
#include "http/node_reads.h"
#include "http/paused_results.h"
#include "http/route.h"
#include "net/metrics.h"
#include "net/page_faults.h"
#include "query/session/query_engine.h"
#include "query/store.h"

namespace zipgraph::cluster {
class Cluster;
}

namespace zipgraph::http {

// The directories, access rules and limits of the HTTP API.
struct ServiceOptions {
  std::string database_directory;
  std::string backup_directory;  // If empty, backups are refused.
  std::string import_directory;  // If empty, LOAD CSV is refused.
  AccessRules access;
  bool is_read_only = false;  // Refuses an import before its body is written to the directory.

  uint64_t max_body_bytes = uint64_t{64} << 20;
  uint64_t max_import_bytes = uint64_t{16} << 30;  // Applies both before and after decompression.
  uint64_t max_batch_requests = 10'000;
  uint64_t query_memory_bytes = uint64_t{2} << 30;
  std::chrono::milliseconds default_timeout{30'000};
  std::chrono::milliseconds max_timeout{3'600'000};
  std::chrono::milliseconds cursor_lifetime{300'000};
  uint64_t cursor_memory_bytes = uint64_t{256} << 20;
  std::chrono::microseconds max_coalescing_wait{500};
  // These bound the replies that are kept for requests with an Idempotency-Key.
  std::chrono::milliseconds receipt_lifetime{600'000};
  uint64_t receipt_memory_bytes = uint64_t{256} << 20;
};

query::ExecutionOptions execution_options(const ServiceOptions& options);

// What handlers share.
struct Service {
  query::Store& store;
  gpu::Device& device;
  const ServiceOptions options;
  // The same object as `store` in a cluster, and otherwise null.
  cluster::Cluster* const cluster = nullptr;
  query::QueryEngine engine{store, device, execution_options(options)};
  PausedResults paused{options.cursor_lifetime, options.cursor_memory_bytes};
  net::Metrics metrics;
  Coalescer coalescer{store, device, options.max_coalescing_wait, options.query_memory_bytes};
  net::PageFaults page_faults;
};

// Where and how a read runs.
struct ReadSetting {
  std::shared_ptr<const query::Graph> graph;
  net::Scheduler& scheduler;
  bool streams = false;
  Budget::Clock::time_point latest_deadline = Budget::Clock::time_point::max();
};

// Tries a read on this thread, which may be an event loop, and returns whether it finished. It does
// not if it might wait for the network or the disk, or if it meets a large value.
template <typename Work>
bool try_quick(Service& service, const Work& work) {
  return !service.store.is_remote() && !service.page_faults.are_recent() &&
         QuickScope::attempt(work);
}

// Runs a point read on a worker, with a deadline.
void run_aside(Service& service, net::Scheduler& scheduler, Budget& budget,
               const std::function<void()>& work);

// Runs a read that is usually quick: here if try_quick() can, and otherwise again on a worker.
template <typename Work>
void run_quick(Service& service, net::Scheduler& scheduler, Budget& budget, const Work& work) {
  if (!try_quick(service, work)) run_aside(service, scheduler, budget, work);
}

std::shared_ptr<const query::Graph> latest_graph(Service& service, net::Scheduler& scheduler);
// Returns a binder for the preconditions of writes, which looks keys up in the latest graph.
KeyBinder binder_for_writes(Service& service, net::Scheduler& scheduler);

// Returns a reply of one object, whose members write(JsonWriter) writes.
template <typename WriteMembers>
Response object_reply(WriteMembers write, int status = 200) {
  Response response{.status = status};
  JsonWriter json(response.body);
  write(json.begin_object());
  json.end_object();
  return response;
}

}  // namespace zipgraph::http
