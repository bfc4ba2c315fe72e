#pragma once

#include <memory>
#include <string>
#include <vector>

#include "cluster/cluster.h"
#include "tests/support/files.h"

namespace zipgraph::test {

// Returns the URL of an etcd on loopback, which starts at the first call and ends with the process.
const std::string& etcd_url();
// Returns a key prefix that nothing else uses.
std::string new_prefix();

// Servers of a new cluster, in this process, that reach each other over loopback.
class TestCluster {
 public:
  explicit TestCluster(size_t servers = 3, uint64_t shards = 5, uint64_t replicas = 2);
  ~TestCluster();

  cluster::Cluster& operator[](size_t server);
  // Returns each of the running servers in turn. Thread-safe.
  cluster::Cluster& any();
  size_t size() const { return members_.size(); }

  // A server that has run before comes back with its directory.
  void start(size_t server);
  void stop(size_t server);
  // Waits until every shard is where it belongs, and every server knows that.
  void settle();

 private:
  class Member;

  TempDirectory directory_;
  cluster::ClusterOptions options_;
  std::vector<std::unique_ptr<Member>> members_;
  std::atomic<size_t> turn_ = 0;
};

// Fails the test if `holds` does not come true within a minute.
void wait_until(const std::function<bool()>& holds);

// With ZIPGRAPH_TEST_CLUSTER=1, the suites of queries and of the API run on three servers.
bool uses_cluster();
// Returns the snapshot's graph or, if uses_cluster(), a copy of it on three servers. The copy is
// valid until the next call.
std::shared_ptr<const query::Graph> graph_under_test(std::shared_ptr<const Snapshot> snapshot);

}  // namespace zipgraph::test
