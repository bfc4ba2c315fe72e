#pragma once

#include "base/mutex.h"
#include "cluster/membership/cluster_state.h"
#include "cluster/rpc/peer_paths.h"

namespace zipgraph::cluster {

// Makes calls to other servers, and tracks how busy each one seems. Thread-safe.
class Peers {
 public:
  struct Call {
    ServerId server = 0;
    std::string url;
    std::string body;
    HttpClient::Sink sink;
    HttpClient::Reply reply;

    // Returns the reason if the call got no answer.
    std::optional<std::string> failure() const;
  };

  Peers(TlsFiles tls, const std::string& secret);

  // Makes the calls side by side, and runs `meanwhile` once they are on their way. A call may take
  // as long as the budget allows, but only while its server answers pings.
  void exchange(std::string_view path, std::span<Call> calls, const Budget& budget,
                const std::function<void()>& meanwhile = {});

  // Estimates a server's queue, as our calls that wait there plus the length that it last reported.
  // A server that has just failed gets a very large estimate.
  uint64_t queue_of(ServerId server) const;
  void report_queue(ServerId server, uint64_t length);
  void suspect(ServerId server);

  Traffic traffic() const { return client_.traffic(); }

 private:
  struct Load {
    uint64_t calls = 0;
    uint64_t reported = 0;
    Clock::time_point reported_until;
    Clock::time_point suspect_until;
  };

  void count_calls(std::span<const Call> calls, int change);
  void wait_for(HttpClient::Calls& running, std::span<Call> calls, const Budget& budget);

  HttpClient client_;
  mutable Mutex mutex_;
  std::map<ServerId, Load> loads_ ZG_GUARDED_BY(mutex_);
};

}  // namespace zipgraph::cluster
