#pragma once

#include "cluster/cluster.h"
#include "http/access.h"

namespace zipgraph::http {

// The API that the other servers of a cluster call. It has a port and workers of its own, so that a
// server whose workers all wait for others can still answer them. Thread-safe.
class PeerApi {
 public:
  PeerApi(cluster::Cluster& cluster, gpu::Device& device, uint64_t query_memory_bytes);

  Response handle(const Request& request);

 private:
  std::string run_shard_request(const Request& request, std::string_view body);
  Response copy(const Request& request, std::string_view body);

  cluster::Cluster& cluster_;
  gpu::Device& device_;
  const uint64_t query_memory_bytes_;
  const net::Tokens secret_;
};

}  // namespace zipgraph::http
