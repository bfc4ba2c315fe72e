#pragma once

#include <chrono>
#include <string>

#include "http/node_reads.h"
#include "http/paused_results.h"
#include "http/route.h"
#include "net/metrics.h"
#include "query/store.h"

namespace zipgraph::cluster {
class Cluster;
}

namespace zipgraph::http {

// The directories, access rules and limits of the HTTP API.
struct ServiceOptions {
  std::string database_directory;
  std::string backup_directory;  // If empty, backups are refused.
  AccessRules access;

  uint64_t max_body_bytes = uint64_t{64} << 20;
  uint64_t max_import_bytes = uint64_t{16} << 30;  // Applies both before and after decompression.
  uint64_t max_batch_requests = 10'000;
  uint64_t query_memory_bytes = uint64_t{2} << 30;
  std::chrono::milliseconds default_timeout{30'000};
  std::chrono::milliseconds max_timeout{3'600'000};
  std::chrono::milliseconds cursor_lifetime{300'000};
  uint64_t cursor_memory_bytes = uint64_t{256} << 20;
  std::chrono::microseconds max_coalescing_wait{500};
};

// What handlers share.
struct Service {
  query::Store& store;
  gpu::Device& device;
  const ServiceOptions options;
  // The same object as `store` in a cluster, and otherwise null.
  cluster::Cluster* const cluster = nullptr;
  PausedResults paused{options.cursor_lifetime, options.cursor_memory_bytes};
  net::Metrics metrics;
  Coalescer coalescer{store, device, options.max_coalescing_wait, options.query_memory_bytes};
};

// Where and how a read runs.
struct ReadSetting {
  std::shared_ptr<const query::Graph> graph;
  net::Scheduler& scheduler;
  bool streams = false;
  Budget::Clock::time_point latest_deadline = Budget::Clock::time_point::max();
};

// Runs work that is quick on a local graph. It runs at once if the graph is local, and otherwise on
// a worker, with a deadline.
template <typename Work>
void run_quick(Service& service, net::Scheduler& scheduler, Budget& budget, const Work& work) {
  if (!service.store.is_remote()) return work();
  budget.set_deadline(
      std::min(budget.deadline(), Budget::Clock::now() + service.options.default_timeout));
  scheduler.run(net::WorkerPool::query, budget, work);
}

std::shared_ptr<const query::Graph> latest_graph(Service& service, net::Scheduler& scheduler);

// Queues a write, which sets `response`. `done` is called once, on any thread, when the write is
// durable or has failed. `write` and `response` must live until then.
void submit_write(Service& service, const Write& write, Response& response,
                  std::function<void(std::optional<Error>)> done);
// Calls submit_write(), waits, and returns the response or throws the failure.
Response answer_write(Service& service, const Write& write, net::Scheduler& scheduler);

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
