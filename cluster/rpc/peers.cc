#include "cluster/rpc/peers.h"

#include "base/error.h"

namespace zipgraph::cluster {
namespace {

using namespace std::chrono_literals;

constexpr auto kTick = 50ms;
constexpr auto kPingPeriod = 250ms;
constexpr auto kPingTimeout = 1500ms;
constexpr auto kReportLifetime = 100ms;
constexpr auto kSuspicion = 3s;
constexpr uint64_t kSuspectQueue = uint64_t{1} << 32;

}  // namespace

std::optional<std::string> Peers::Call::failure() const {
  if (reply.status == 200) return std::nullopt;
  if (reply.status == 0) return fmt::format("{}: {}", url, reply.body);
  return fmt::format("{} answered {} {}", url, reply.status, reply.body.substr(0, 512));
}

Peers::Peers(TlsFiles tls, const std::string& secret)
    : client_(std::move(tls),
              {"Content-Type: application/octet-stream", "Authorization: Bearer " + secret}) {}

void Peers::exchange(std::string_view path, std::span<Call> calls, const Budget& budget,
                     const std::function<void()>& meanwhile) {
  if (calls.empty()) return meanwhile ? meanwhile() : void();
  count_calls(calls, 1);
  try {
    HttpClient::Calls running(client_);
    for (Call& call : calls)
      running.start(call.url + std::string(path), std::move(call.body), {}, call.sink);
    if (meanwhile) {
      running.wait({});
      meanwhile();
    }
    wait_for(running, calls, budget);
  } catch (...) {
    count_calls(calls, -1);
    throw;
  }
  count_calls(calls, -1);
  for (const Call& call : calls) {
    if (call.failure()) suspect(call.server);
  }
}

// A server that is paused or cut off closes no connection, so only a ping tells it from a busy one.
void Peers::wait_for(HttpClient::Calls& running, std::span<Call> calls, const Budget& budget) {
  struct Probe {
    Clock::time_point due = Clock::now() + kPingPeriod;
    std::optional<size_t> ping;
  };
  std::vector<Probe> probes(calls.size());
  for (size_t first = 0; first < calls.size();) {
    if (HttpClient::Reply* reply = running.reply(first)) {
      calls[first++].reply = std::move(*reply);
      continue;
    }
    budget.check();
    running.wait(kTick);
    for (size_t i = first; i < calls.size(); ++i) {
      Probe& probe = probes[i];
      if (running.reply(i) != nullptr || Clock::now() < probe.due) continue;
      if (!probe.ping)
        probe.ping = running.start(calls[i].url + std::string(kPingPath), {}, kPingTimeout);
      const HttpClient::Reply* pong = running.reply(*probe.ping);
      if (pong == nullptr) continue;
      if (pong->status == 0) running.cancel(i, "it has stopped answering");
      probe = {Clock::now() + 4 * kPingPeriod};
    }
  }
}

void Peers::count_calls(std::span<const Call> calls, int change) {
  const MutexLock lock(mutex_);
  for (const Call& call : calls) loads_[call.server].calls += change;
}

uint64_t Peers::queue_of(ServerId server) const {
  const MutexLock lock(mutex_);
  const auto found = loads_.find(server);
  if (found == loads_.end()) return 0;
  const Load& load = found->second;
  const Clock::time_point now = Clock::now();
  return std::max(load.calls, now < load.reported_until ? load.reported : 0) +
         (now < load.suspect_until ? kSuspectQueue : 0);
}

void Peers::report_queue(ServerId server, uint64_t length) {
  const MutexLock lock(mutex_);
  Load& load = loads_[server];
  load.reported = length;
  load.reported_until = Clock::now() + kReportLifetime;
}

void Peers::suspect(ServerId server) {
  const MutexLock lock(mutex_);
  loads_[server].suspect_until = Clock::now() + kSuspicion;
}

}  // namespace zipgraph::cluster
