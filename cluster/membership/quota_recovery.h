#pragma once

#include "cluster/log/etcd.h"

namespace zipgraph::cluster {

// Decides when this server frees space in an etcd that is past its quota. Until its alarm is
// cleared, etcd refuses every put and every new lease, so the log cannot be trimmed and no server
// can join. The servers cannot take a lock then, so they take turns by time instead.
class QuotaRecovery {
 public:
  QuotaRecovery(Etcd& etcd, std::function<void(std::string_view)> warn)
      : etcd_(etcd), warn_(std::move(warn)) {}

  // Call this regularly, from one thread. `rank` is the number of servers whose turn comes first.
  // It makes no request unless etcd has refused one.
  void step(size_t rank);

 private:
  Etcd& etcd_;
  const std::function<void(std::string_view)> warn_;
  std::optional<Clock::time_point> due_;
  Clock::time_point resting_until_;
};

}  // namespace zipgraph::cluster
