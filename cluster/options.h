#pragma once

#include <chrono>
#include <functional>
#include <string>
#include <vector>

#include "engine/options.h"

namespace zipgraph::cluster {

// PEM files for connections that a server opens. Without `authority`, the system's are trusted.
struct TlsFiles {
  std::string authority;
  std::string certificate;
  std::string key;
};

// The settings of one member of a cluster.
struct ClusterOptions {
  std::vector<std::string> etcd_urls;
  std::string etcd_prefix = "/zipgraph";
  TlsFiles etcd_tls;
  TlsFiles peer_tls;
  std::string peer_url;  // Where the others reach this server.

  // With 0, the cluster's own values are used. A server creates a cluster only if it knows the
  // number of shards.
  uint64_t shards = 0;
  uint64_t replicas = 0;
  // A server that is silent for this long has its shards copied elsewhere.
  std::chrono::seconds lease{5};
  // If set, reads make no request to etcd, and may be up to a second behind other servers' writes.
  bool reads_locally = false;

  EngineOptions engine;  // Its memory is for all shards together.
  uint64_t write_memory_bytes = uint64_t{1} << 30;
  // Is called with messages for the server's log, as when a shard arrives or leaves.
  std::function<void(std::string_view)> note;
  // Is polled while the server waits for etcd at start-up. Returning true ends the wait.
  std::function<bool()> is_interrupted;
};

}  // namespace zipgraph::cluster
