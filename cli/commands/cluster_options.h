#pragma once

#include "cli/command.h"
#include "cluster/options.h"

namespace zipgraph::cli {

// The options of `serve` that make it a member of a cluster.
class ClusterOptions {
 public:
  void declare(Command command);

  bool is_wanted() const { return !etcd_.empty(); }
  // Throws UsageError for options that contradict each other. `host` is the address that the server
  // listens on.
  void check(const std::string& host) const;
  // Returns the options for a Cluster, and warns if its traffic would be unencrypted. `bound_url`
  // is where this server listens for the others.
  cluster::ClusterOptions member(const std::string& bound_url, EngineOptions engine) const;

  uint64_t peer_port = 0;

 private:
  std::vector<std::string> etcd_urls() const;

  std::string etcd_;
  std::string reads_ = "fresh";
  uint64_t lease_seconds_ = cluster::ClusterOptions().lease.count();
  cluster::ClusterOptions given_;
};

}  // namespace zipgraph::cli
