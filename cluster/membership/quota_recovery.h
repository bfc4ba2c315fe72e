#pragma once

#include "cluster/log/etcd.h"
#include "cluster/membership/repeat_filter.h"

namespace zipgraph::cluster {

// Frees space in an etcd that is past its quota. Until its alarm is cleared, etcd refuses every put
// and every new lease, so the log cannot be trimmed, no server can join, and none can take a lock.
//
// A member of etcd serves nothing while it is defragmented, so two at once can cost it its quorum.
// Only the cluster's coordinator therefore acts, or if there is none, the servers that are waiting
// to join. Those do not know each other, but they all choose the same member next, and none starts
// while a member does not answer.
//
// Call one of the steps regularly, from one thread.
class QuotaRecovery {
 public:
  QuotaRecovery(Etcd& etcd, std::function<void(std::string_view)> warn)
      : etcd_(etcd), warn_(std::move(warn)) {}

  // Also looks for the alarm every few seconds, since etcd may have refused only other servers.
  void step_as_coordinator();
  // Acts only once etcd has refused a request, and after a random delay of a few seconds.
  void step_as_joiner();

  // If etcd has raised its NOSPACE alarm, discards all history, defragments the members one at a
  // time, and clears the alarm. That is safe even if it frees too little, since etcd then raises
  // the alarm again.
  void reclaim_space();

 private:
  bool compact_members();
  size_t defragment_members();
  void warn(const std::string& message);

  Etcd& etcd_;
  const std::function<void(std::string_view)> warn_;
  RepeatFilter repeats_;
  Clock::time_point next_look_;
  std::optional<Clock::time_point> joiner_due_;
  Clock::time_point resting_until_;
};

}  // namespace zipgraph::cluster
