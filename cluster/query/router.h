#pragma once

#include "cluster/membership/membership.h"
#include "cluster/rpc/peers.h"
#include "cluster/shards/local_replicas.h"

namespace zipgraph::cluster {

struct ShardReply {
  uint64_t queue = 0;  // How many other requests the server is working on.
  std::vector<JobResult> outcomes;

  static constexpr size_t kMembers = 2;
};

// Sends each job to the replica with the shortest queue, and to another if that one fails.
// Thread-safe.
class Router {
 public:
  Router(Membership& membership, const LocalReplicas& local_replicas, Peers& peers)
      : membership_(membership), local_replicas_(local_replicas), peers_(peers) {}

  struct State {
    uint64_t position = 0;
    std::string pending;
    // The error to throw if no replica keeps the position any more.
    ErrorCode when_gone = ErrorCode::unavailable;
  };
  // The returned shards pin the position, and must not outlive the router.
  std::shared_ptr<const Shards> shards_at(State state);

  // Adds one request to this server's queue length for as long as it lives.
  class InFlightRequest {
   public:
    explicit InFlightRequest(Router& router) : queue_(router.queue_) { ++queue_; }
    InFlightRequest(const InFlightRequest&) = delete;
    ~InFlightRequest() { --queue_; }
    uint64_t others() const { return queue_ - 1; }

   private:
    std::atomic<uint64_t>& queue_;
  };

 private:
  class PlacedShards;
  class Delivery;

  Membership& membership_;
  const LocalReplicas& local_replicas_;
  Peers& peers_;
  std::atomic<uint64_t> queue_ = 0;
};

}  // namespace zipgraph::cluster
