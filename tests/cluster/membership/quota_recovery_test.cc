#include "cluster/membership/quota_recovery.h"

#include <gmock/gmock.h>

#include <array>
#include <future>
#include <thread>

#include "http/transport/protocol.h"
#include "net/server.h"
#include "tests/support/property.h"

namespace zipgraph::cluster {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

// Plays three members of an etcd that is past its quota, at the paths /0, /1 and /2.
class FullEtcd {
 public:
  struct State {
    bool has_alarm = true;
    bool defragmenting_clears_alarm = false;  // This stands for another server that finishes first.
    std::array<int, 3> used_bytes = {100, 100, 100};
    std::string failing;  // Requests whose path holds this fail.
    std::vector<size_t> defragmented;
    std::vector<std::string> warnings;
  };

  // Runs one round from the given state, and returns the state after it.
  static State after_recovery(State state) {
    FullEtcd members(std::move(state));
    const auto url = [&](int member) {
      return fmt::format("http://127.0.0.1:{}/{}", members.server_.port(), member);
    };
    Etcd etcd({url(2), url(0), url(1)}, {});
    std::vector<std::string> warnings;
    QuotaRecovery(etcd, [&](std::string_view text) {
      warnings.emplace_back(text);
    }).reclaim_space();
    const MutexLock lock(members.mutex_);
    members.state_.warnings = std::move(warnings);
    return members.state_;
  }

 private:
  explicit FullEtcd(State state) : state_(std::move(state)) {}
  ~FullEtcd() { stopped_.set_value(); }

  http::Response answer(std::string_view path, std::string_view body) {
    const MutexLock lock(mutex_);
    const size_t member = path.at(1) - '0';
    if (!state_.failing.empty() && path.find(state_.failing) != std::string_view::npos)
      return {503, "{}"};
    if (path.ends_with("/defragment")) {
      state_.defragmented.push_back(member);
      if (state_.defragmenting_clears_alarm) state_.has_alarm = false;
    }
    if (body.find("DEACTIVATE") != std::string_view::npos) state_.has_alarm = false;
    return {200, fmt::format(R"({{"header":{{"member_id":"{}","revision":"9"}},"dbSize":"1000",)"
                             R"("dbSizeInUse":"{}","alarms":[{}]}})",
                             member, state_.used_bytes.at(member),
                             state_.has_alarm ? R"({"alarm":"NOSPACE","memberID":"1"})" : "")};
  }

  Mutex mutex_;
  State state_ ZG_GUARDED_BY(mutex_);
  net::Server server_{"127.0.0.1", 0, {.drain_timeout = std::chrono::milliseconds(100)}};
  std::promise<void> stopped_;
  std::jthread thread_{[this] {
    http::Protocol protocol({}, [this](const http::Request& request) {
      const std::string body = request.body.read_all(1 << 20);
      return answer(request.target, body);
    });
    server_.serve(protocol, [this] { stopped_.get_future().wait(); });
  }};
};

TEST(QuotaRecovery, DefragmentsInTheOrderOfIdsWhereThatGainsSpace) {
  const auto state = FullEtcd::after_recovery({.used_bytes = {100, 990, 100}});
  EXPECT_THAT(state.defragmented, ElementsAre(0, 2));
  EXPECT_FALSE(state.has_alarm);
  EXPECT_THAT(state.warnings, ElementsAre(HasSubstr("defragmented 2 of its 3 members")));
}

TEST(QuotaRecovery, StopsOnceTheAlarmIsGone) {
  EXPECT_THAT(FullEtcd::after_recovery({.has_alarm = false}).defragmented, IsEmpty());
  EXPECT_THAT(FullEtcd::after_recovery({.defragmenting_clears_alarm = true}).defragmented,
              ElementsAre(0));
}

TEST(QuotaRecovery, StopsAtAMemberThatFails) {
  for (const char* path : {"/1/v3/maintenance/status", "/1/v3/kv/range", "/0/v3/maintenance/def"}) {
    const auto state = FullEtcd::after_recovery({.failing = path});
    EXPECT_THAT(state.defragmented, IsEmpty());
    EXPECT_FALSE(state.has_alarm);
    EXPECT_THAT(state.warnings, ElementsAre(HasSubstr(path), HasSubstr("defragmented 0 of")));
  }
}

TEST(QuotaRecovery, ReportsAFailedCompactionAsSuch) {
  const auto state = FullEtcd::after_recovery({.failing = "/compaction"});
  ASSERT_EQ(state.warnings.size(), 4U);
  EXPECT_THAT(state.warnings.front(), HasSubstr("cannot compact"));
  EXPECT_THAT(state.warnings.back(), ::testing::Not(HasSubstr("compacted")));
}

TEST(RepeatFilter, AdmitsEachMessageOnceAMinute) {
  const auto at = [](int seconds) {
    return RepeatFilter::TimePoint(std::chrono::seconds(seconds));
  };
  RepeatFilter filter;
  EXPECT_TRUE(filter.admits("a", at(0)));
  EXPECT_TRUE(filter.admits("b", at(1)));
  EXPECT_FALSE(filter.admits("a", at(59)));
  EXPECT_TRUE(filter.admits("a", at(60)));
  EXPECT_FALSE(filter.admits("b", at(60)));
}

}  // namespace
}  // namespace zipgraph::cluster
