#pragma once

#include "base/descriptor.h"
#include "cluster/rpc/http_client.h"
#include "query/store.h"

namespace zipgraph::cluster {

// The health of a cluster and the shards on each server, as GET /v1/cluster shows them.
struct ClusterReport {
  struct Server {
    std::string id;
    std::string url;
    bool is_this_one = false;
    uint64_t bytes = 0;
    std::vector<uint32_t> shards;
  };

  uint64_t shards = 0;
  uint64_t replicas = 0;
  uint64_t under_replicated = 0;
  uint64_t unavailable = 0;
  // How many shards are not yet on exactly the servers that the placement names.
  uint64_t moving = 0;
  uint64_t position = 0;
  uint64_t trimmed_position = 0;
  uint64_t log_bytes = 0;
  std::vector<Server> servers;
};

// This server as a member of a cluster. It serves the whole graph to its clients, and its own
// shards to the other servers.
class Cluster final : public query::Store {
 public:
  // Creates `directory` if it is missing, and returns once this server has joined the cluster.
  Cluster(const std::string& directory, ClusterOptions options);
  ~Cluster() override;

  std::shared_ptr<const Snapshot> snapshot_for(const Footprint& footprint, Budget& budget) override;
  void submit(const Footprint& footprint, Database::Write write, Database::Done done) override;

  bool is_remote() const override { return true; }
  std::shared_ptr<const query::Graph> latest() override;
  std::shared_ptr<const query::Graph> within(const Transaction& transaction) override;
  std::shared_ptr<const query::Graph> graph_at(uint64_t position) override;

  // These three run on every live server.
  void flush() override;
  void compact() override;
  void set_layer_rule(const LayerName& layer, LayerRule rule) override;
  // Writes every shard at one position, as a ShardSet on this server.
  void backup(const std::string& destination) override;
  std::vector<std::shared_ptr<const Database>> databases() const override;

  // Reads the cluster's state from etcd, and leaves out the servers that do not answer a ping.
  ClusterReport report();
  // Returns a report from the state that was last read from etcd, without making any request.
  ClusterReport last_report() const;
  // Returns why requests should go to another server, or nothing if this one is healthy.
  std::optional<std::string> unhealthy_reason() const;
  Traffic peer_traffic() const;
  Traffic etcd_traffic() const;

  // The remaining methods serve other servers' requests. See cluster/rpc/peer_paths.h.
  const std::string& secret() const;
  // answer_shard_request() passes its work to `wait` to be run, unless the work is as quick as a
  // point read.
  using Wait = std::function<void(const std::function<void()>&)>;
  std::string answer_shard_request(std::string_view request, const gpu::Context& context,
                                   const Wait& wait);
  Descriptor answer_copy(std::string_view request, Budget& budget);
  std::string answer_admin_command(std::string_view request);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace zipgraph::cluster
