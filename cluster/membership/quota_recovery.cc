#include "cluster/membership/quota_recovery.h"

#include <algorithm>
#include <map>
#include <set>

#include "base/error.h"
#include "cluster/shards/shard_set.h"

namespace zipgraph::cluster {
namespace {

constexpr Clock::duration kAlarmPeriod = std::chrono::seconds(5);
constexpr uint64_t kMostJoinerDelayMilliseconds = 3000;
// A round slows etcd down, so the rest after it is this many times as long.
constexpr int kRestPerWork = 10;

// The quota counts the size of a member's file, which only defragmenting reduces.
bool is_worth_defragmenting(const Etcd::MemberStatus& member) {
  return member.used_bytes < member.file_bytes - member.file_bytes / 20;
}

}  // namespace

void QuotaRecovery::step_as_coordinator() {
  const Clock::time_point now = Clock::now();
  if (now < resting_until_) return;
  if (etcd_.is_full()) return reclaim_space();
  if (now < next_look_) return;
  next_look_ = now + kAlarmPeriod;
  if (etcd_.reports_space_alarm()) reclaim_space();
}

void QuotaRecovery::step_as_joiner() {
  const Clock::time_point now = Clock::now();
  if (!etcd_.is_full() || now < resting_until_) return;
  if (!joiner_due_)
    joiner_due_ = now + std::chrono::milliseconds(random_id() % kMostJoinerDelayMilliseconds);
  if (now < *joiner_due_) return;
  joiner_due_.reset();
  reclaim_space();
}

void QuotaRecovery::reclaim_space() {
  const Clock::time_point started = Clock::now();
  resting_until_ = started + kAlarmPeriod;
  etcd_.forget_refusals();
  if (etcd_.space_alarms().empty()) return;
  const bool has_compacted = compact_members();
  const size_t defragmented = defragment_members();
  resting_until_ = std::max(resting_until_, Clock::now() + kRestPerWork * (Clock::now() - started));
  const std::vector<std::string> alarms = etcd_.space_alarms();
  for (const std::string& member_id : alarms) etcd_.clear_space_alarm(member_id);
  warn(fmt::format(
      "etcd was past its quota, so this server has {}defragmented {} of its {} members{}; if that "
      "recurs, raise its --quota-backend-bytes",
      has_compacted ? "compacted its history, " : "", defragmented, etcd_.urls().size(),
      alarms.empty() ? "" : ", and cleared its alarm"));
}

// Returns whether any member has compacted. Each is asked, so that each has finished.
bool QuotaRecovery::compact_members() {
  const int64_t revision = etcd_.run({}).revision;
  bool has_compacted = false;
  for (const std::string& url : etcd_.urls()) {
    try {
      etcd_.compact_member(url, revision);
      has_compacted = true;
    } catch (const Error& error) {
      warn(fmt::format("cannot compact etcd: {}", error.what()));
    }
  }
  return has_compacted;
}

// Returns how many members it has defragmented. It takes them in the order of their ids, which is
// the same for every server, and stops at the first failure.
size_t QuotaRecovery::defragment_members() {
  std::set<std::string> done;
  try {
    while (!etcd_.space_alarms().empty()) {
      std::map<std::string, std::string> urls_by_id;
      for (const std::string& url : etcd_.urls()) {
        const Etcd::MemberStatus member = etcd_.probe_member(url);
        if (is_worth_defragmenting(member) && !done.contains(member.id))
          urls_by_id[member.id] = url;
      }
      if (urls_by_id.empty()) break;
      const auto& [id, url] = *urls_by_id.begin();
      etcd_.defragment_member(url);
      done.insert(id);
    }
  } catch (const Error& error) {
    warn(fmt::format("stopped defragmenting etcd: {}", error.what()));
  }
  return done.size();
}

void QuotaRecovery::warn(const std::string& message) {
  if (warn_ && repeats_.admits(message)) warn_(message);
}

}  // namespace zipgraph::cluster
