#include <poll.h>
#include <sys/socket.h>

#include <future>

#include "cluster/log/log_spool.h"
#include "cluster/shards/local_replicas.h"
#include "engine/files/new_database.h"
#include "engine/writing/effects.h"
#include "http/transport/protocol.h"
#include "net/listener.h"
#include "net/server.h"
#include "tests/cluster/test_cluster.h"
#include "tests/support/property.h"

namespace zipgraph::cluster {
namespace {

using namespace std::chrono_literals;

std::string url_of_nothing() {
  return fmt::format("http://127.0.0.1:{}", net::Listener("127.0.0.1", 0).port());
}

// Passes requests on to etcd, and holds each reply back for `delay`.
class SlowEtcd {
 public:
  SlowEtcd() = default;
  SlowEtcd(const SlowEtcd&) = delete;
  ~SlowEtcd() { stopped_.set_value(); }

  std::string url() const { return fmt::format("http://127.0.0.1:{}", server_.port()); }

  std::atomic<std::chrono::milliseconds> delay = 0ms;

 private:
  http::Response relay(const http::Request& request) {
    const Clock::time_point due = Clock::now() + delay.load();
    HttpClient::Reply reply = client_.post(test::etcd_url() + std::string(request.target),
                                           request.body.read_all(1 << 20), 60s);
    std::this_thread::sleep_until(due);
    return {static_cast<int>(reply.status), std::move(reply.body)};
  }

  HttpClient client_{{}, {}};
  net::Server server_{"127.0.0.1", 0, {.drain_timeout = 100ms}};
  std::promise<void> stopped_;
  std::jthread thread_{[this] {
    http::Protocol protocol({}, [this](const auto& request) { return relay(request); });
    server_.serve(protocol, [this] { stopped_.get_future().wait(); });
  }};
};

class Log : public ::testing::Test {
 protected:
  Log() {
    Etcd::Transaction transaction;
    log_.create(transaction, head_);
    etcd_.run(transaction, 60s);
  }

  LogEntry entry_of(std::string part, bool is_first = true, bool is_last = true) {
    return {{head_.index + 1, is_last ? head_.index + 1 : head_.position},
            ++tokens_,
            is_first,
            std::move(part)};
  }
  void append(const LogEntry& entry) {
    ASSERT_FALSE(log_.append(head_, entry));
    head_ = entry.head;
  }
  void put_node(const std::string& id) { append(entry_of(effects::put_node(id, ""))); }

  std::shared_ptr<Replica> new_replica(const std::string& name) {
    NewDatabase({local_file_system(), directory_ / name}, OnExisting::refuse)
        .commit({.next_id = 0});
    return std::make_shared<Replica>(Shard(), directory_ / name,
                                     EngineOptions{.sync = SyncMode::interval});
  }

  // Nothing listens at the first URL.
  Etcd etcd_{{url_of_nothing(), test::etcd_url()}, {}};
  const std::string prefix_ = test::new_prefix() + "/";
  const SharedLog log_{etcd_, prefix_};
  LogHead head_;
  uint64_t tokens_ = 0;
  test::TempDirectory directory_;
};

TEST_F(Log, AnAppendThatIsSentAgainIsMadeOnce) {
  const LogHead before = head_;
  const LogEntry mine = entry_of("mine");
  const LogEntry rival = entry_of("rival");
  append(mine);
  append(entry_of("later"));
  EXPECT_FALSE(log_.append(before, mine));
  const LogReading lost = log_.append(before, rival).value();
  EXPECT_EQ(lost.head.index, 2U);
  ASSERT_EQ(lost.entries.size(), 2U);
  EXPECT_EQ(lost.entries[0].part + lost.entries[1].part, "minelater");
}

// A server that reads each request, and then answers the first of a connection or hangs up.
TEST(HttpClient, SaysWhenLibcurlHasSentARequestTwice) {
  const net::Listener listener("127.0.0.1", 0);
  const std::jthread server([&] {
    for (const int requests : {2, 1}) {
      pollfd waiting{listener.descriptor(), POLLIN};
      ASSERT_EQ(poll(&waiting, 1, 60'000), 1);
      const Descriptor connection(accept(listener.descriptor(), nullptr, nullptr));
      for (int i = 0; i < requests; ++i) {
        constexpr std::string_view kReply = "HTTP/1.1 200 OK\r\nContent-Length: 0\r\n\r\n";
        std::array<char, 4096> request{};
        ASSERT_GT(recv(connection.get(), request.data(), request.size(), 0), 0);
        if (i == 0) send(connection.get(), kReply.data(), kReply.size(), MSG_NOSIGNAL);
      }
    }
  });
  HttpClient client({}, {});
  const std::string url = fmt::format("http://127.0.0.1:{}", listener.port());
  EXPECT_EQ(client.post(url, "", 60s).times_sent, 1);
  EXPECT_EQ(client.post(url, "", 60s).times_sent, 2);
}

TEST_F(Log, ARunTakesEffectWholeOrNotAtAll) {
  append(entry_of("cut ", true, false));
  append(entry_of("short", false, false));
  append(entry_of("whole ", true, false));
  append(entry_of(std::string(SharedLog::kPartBytes, '\xff'), false, false));
  LogCursor cursor(0);
  while (cursor.index() < 4) ASSERT_TRUE(cursor.advance(log_.read(cursor.index()).entries).empty());
  EXPECT_EQ(cursor.position(), 0U);
  append(entry_of(".", false, true));
  const auto batches = cursor.advance(log_.read(cursor.index()).entries);
  ASSERT_EQ(batches.size(), 1U);
  EXPECT_EQ(batches[0]->position, 5U);
  EXPECT_TRUE(batches[0]->effects == "whole " + std::string(SharedLog::kPartBytes, '\xff') + ".");
}

TEST_F(Log, EtcdsRefusalsAreNamed) {
  EXPECT_TRUE(test::fails_with(ErrorCode::internal, "request is too large", [&] {
    etcd_.run(
        Etcd::Transaction().put(prefix_ + "big", std::string(3 * SharedLog::kPartBytes + 1, 'x')));
  }));
  EXPECT_TRUE(test::fails_with(ErrorCode::unavailable, "cannot be reached", [] {
    Etcd({url_of_nothing()}, {}).run(Etcd::Transaction().get({"key"}), 50ms);
  }));
  EXPECT_TRUE(test::fails_with(ErrorCode::unavailable, "no longer holds",
                               [&] { SharedLog(etcd_, "/none/").read({}); }));
  const int64_t lease = etcd_.grant_lease(60s);
  EXPECT_TRUE(etcd_.renew_lease(lease));
  EXPECT_FALSE(etcd_.renew_lease(lease + 1));
}

TEST_F(Log, AConditionOnARangeSeesEveryKeyInIt) {
  const Etcd::Keys members = Etcd::Keys::under(prefix_ + "members/");
  const int64_t revision = etcd_.run(Etcd::Transaction().put(members.first + "a", "1")).revision;
  EXPECT_TRUE(etcd_.run(Etcd::Transaction().if_unchanged_since(members, revision)).held);
  etcd_.run(Etcd::Transaction().put(members.first + "b", "1"));
  EXPECT_FALSE(etcd_.run(Etcd::Transaction().if_unchanged_since(members, revision)).held);
}

TEST_F(Log, AReplicaCatchesUpUnlessTheLogHasMovedOn) {
  for (int i = 0; i < 70; ++i) put_node(std::to_string(i));
  LogFollower follower(log_);
  const std::shared_ptr<Replica> replica = new_replica("early");
  ASSERT_TRUE(follower.attach(replica, Budget()));
  log_.trim({}, LogHead(), 40);
  for (int twice = 0; twice < 2; ++twice) etcd_.compact(etcd_.run({}).revision);
  EXPECT_FALSE(follower.attach(new_replica("late"), Budget()));

  put_node("last");
  EXPECT_EQ(follower.fresh().position, 71U);
  ASSERT_TRUE(replica->await(71, 60s));
  for (const uint64_t position : {0, 1, 33, 71})
    EXPECT_EQ(replica->at(position)->node_count(), position);
  EXPECT_EQ(replica->at(72), nullptr);
  EXPECT_EQ(replica->make_durable(), 71U);
  replica->close();
  EXPECT_EQ(replica->at(71)->node_count(), 71U);
}

TEST_F(Log, ASpoolStandsInForTheTrimmedLogUpToItsLimit) {
  LogSpool whole(log_, Shard(), 0, directory_.path());
  LogSpool small(log_, Shard(), 0, directory_.path(), 200);
  for (int i = 0; i < 70; ++i) put_node(std::to_string(i));
  EXPECT_EQ(whole.extend(Budget()), 70U);
  const uint64_t kept = small.extend(Budget());
  ASSERT_TRUE(kept > 0 && kept < 70) << kept;
  put_node("later");
  EXPECT_EQ(small.extend(Budget()), kept);

  LogFollower follower(log_);
  LogHead trimmed;
  for (LogSpool* spool : {&small, &whole}) {
    log_.trim({}, trimmed, spool->position());
    trimmed = log_.read({}).trimmed;
    ASSERT_EQ(trimmed.position, spool->position());
    const std::shared_ptr<Replica> replica = new_replica(std::to_string(trimmed.position));
    spool->replay(*replica, Budget());
    EXPECT_EQ(spool->extend(Budget()), trimmed.position);
    ASSERT_TRUE(follower.attach(replica, Budget()));
    ASSERT_TRUE(replica->await(71, 60s));
    EXPECT_EQ(replica->at(71)->node_count(), 71U);
  }
}

TEST_F(Log, AFollowerNeedsNoReadWhileOthersSeeTheLogAtRest) {
  LogFollower follower(log_);
  // A time in the future stands for a steady stream of such reports.
  follower.observe(log_.read({}), Clock::now() + 1h);
  follower.fresh();
  const uint64_t before = etcd_.traffic().requests;
  std::this_thread::sleep_for(1200ms);
  EXPECT_EQ(etcd_.traffic().requests, before);
  put_node("a");
  follower.observe(log_.read({}), Clock::now());
  test::wait_until([&] { return follower.position() == 1; });
}

TEST_F(Log, AStalledReplicaLeavesItsJobsToAnother) {
  LogFollower follower(log_);
  LocalReplicas local_replicas(follower, 1);
  const std::shared_ptr<Replica> replica = new_replica("stalled");
  ASSERT_TRUE(follower.attach(replica, Budget()));
  local_replicas.add(0, replica);
  std::promise<void> unstall;
  replica->database()->submit([&](Transaction&) { unstall.get_future().wait(); },
                              [](const auto&) {});
  put_node("a");
  Budget unlimited;
  ShardRequest shard_request{.position = 1, .jobs = {{0, encode_operation(Count())}}};
  EXPECT_EQ(local_replicas.run(shard_request, {gpu::cpu_device(), unlimited})[0].error,
            ErrorCode::unavailable);
  unstall.set_value();
  shard_request.is_last_resort = true;
  EXPECT_EQ(local_replicas.run(shard_request, {gpu::cpu_device(), unlimited})[0].result<uint64_t>(),
            1U);
}

TEST_F(Log, TheLastResortWaitsForReadsThatAreSlow) {
  SlowEtcd slow;
  Etcd slow_etcd({slow.url()}, {});
  const SharedLog slow_log(slow_etcd, prefix_);
  LogFollower follower(slow_log);
  LocalReplicas local_replicas(follower, 1);
  const std::shared_ptr<Replica> replica = new_replica("slow");
  ASSERT_TRUE(follower.attach(replica, Budget()));
  local_replicas.add(0, replica);
  slow.delay = 1100ms;
  // The first read takes one entry, so these need two.
  for (const char* id : {"a", "b", "c"}) put_node(id);
  Budget unlimited;
  const ShardRequest shard_request{
      .position = 3, .is_last_resort = true, .jobs = {{0, encode_operation(Count())}}};
  EXPECT_EQ(local_replicas.run(shard_request, {gpu::cpu_device(), unlimited})[0].result<uint64_t>(),
            3U);
  slow.delay = 0ms;
}

TEST_F(Log, AFollowerStopsIfEtcdGoesBack) {
  put_node("a");
  LogFollower follower(log_);
  Etcd::Transaction restore;
  log_.create(restore, LogHead());
  etcd_.run(restore);
  EXPECT_TRUE(test::fails_with(ErrorCode::unavailable, "lost entries", [&] { follower.fresh(); }));
  head_ = LogHead();
  put_node("b");
  put_node("c");
  EXPECT_TRUE(test::fails_with(ErrorCode::unavailable, "lost entries", [&] { follower.recent(); }));
}

}  // namespace
}  // namespace zipgraph::cluster
