#include "cluster/membership/quota_recovery.h"

#include <algorithm>

namespace zipgraph::cluster {

void QuotaRecovery::step(size_t rank) {
  constexpr Clock::duration kTurn = std::chrono::seconds(5);
  // A member of etcd answers nothing while it is defragmented, so a server rests for much longer.
  constexpr int kRestPerWork = 10;
  if (!etcd_.is_full()) return;
  const Clock::time_point started = Clock::now();
  if (!due_) due_ = std::max(started, resting_until_) + static_cast<int>(rank) * kTurn;
  if (started < *due_) return;
  due_.reset();
  resting_until_ = started + kTurn;
  const auto warn = [&](std::string_view message) {
    if (warn_) warn_(message);
  };
  if (!etcd_.reclaim_space(warn)) return;
  resting_until_ = std::max(resting_until_, Clock::now() + kRestPerWork * (Clock::now() - started));
  warn(
      "etcd was past its quota, so this server has compacted and defragmented it, and cleared its "
      "alarm; if that recurs, raise its --quota-backend-bytes");
}

}  // namespace zipgraph::cluster
