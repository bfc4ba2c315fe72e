#include "workloads/driver/driver.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "base/error.h"
#include "workloads/driver/mixes.h"

namespace zipgraph::workloads {
namespace {

using std::chrono::milliseconds;

TEST(Histogram, IsWithinAPercentOfSorting) {
  Random random{1};
  for (int round = 0; round < 50; ++round) {
    std::vector<uint64_t> values(1 + random.below(500));
    Histogram halves[2];
    for (uint64_t& value : values) {
      value = round == 0 ? UINT64_MAX : random.next() >> random.below(64);
      halves[random.below(2)].add(value);
    }
    halves[0].merge(halves[1]);
    std::ranges::sort(values);
    EXPECT_EQ(halves[0].count(), values.size());
    EXPECT_EQ(halves[0].max(), values.back());
    for (const double share : {0.01, 0.5, 0.99, 0.999, 1.0}) {
      const uint64_t exact = values[static_cast<size_t>(std::ceil(share * values.size())) - 1];
      ASSERT_GE(halves[0].quantile(share), exact);
      EXPECT_LE(halves[0].quantile(share) - exact, exact / 128);
    }
  }
}

// A store for one client, with a simulated clock.
class Simulation : public ::testing::Test, public Clock {
 protected:
  Nanoseconds now() override { return now_; }
  void sleep_until(Nanoseconds time) override { now_ = time; }

  Timings run(const Pace& pace) {
    struct Slow final : Session {
      explicit Slow(Simulation& owner) : test(owner) {}
      std::vector<Answer> answer(std::span<const Operation> operations) override {
        test.sent_.push_back(test.now_);
        test.now_ += test.service_time_(test.sent_.size());
        return std::vector<Answer>(operations.size());
      }
      Simulation& test;
    };
    const Workload workload{{"only"}, [](Random&, uint64_t) { return Operation(); }};
    return drive(workload, [&] { return std::make_unique<Slow>(*this); }, pace, *this);
  }

  static milliseconds one_stall(size_t call) { return milliseconds(call == 100 ? 2000 : 1); }

  Nanoseconds now_{0};
  std::vector<Nanoseconds> sent_;
  std::function<milliseconds(size_t call)> service_time_ = [](size_t) { return milliseconds(1); };
};

TEST_F(Simulation, AFixedRateKeepsItsSchedule) {
  const Timings timings = run({.batch = 4, .rate = 100, .duration = milliseconds(1020)});
  ASSERT_EQ(sent_.size(), 26);
  for (size_t i = 0; i < sent_.size(); ++i) EXPECT_EQ(sent_[i], milliseconds(40 * i));
  EXPECT_EQ(timings.total().nanoseconds.count(), 102);
  EXPECT_EQ(timings.total().nanoseconds.max(), 1'000'000);
  EXPECT_EQ(timings.unsent, 0);
}

TEST_F(Simulation, AStallCountsAgainstAllThatItDelays) {
  service_time_ = one_stall;
  const Histogram latency = run({.rate = 100}).total().nanoseconds;
  EXPECT_EQ(latency.count(), 1000);
  // The backlog shrinks by 9 ms with each operation, and the 101st worst has 100 before it.
  EXPECT_NEAR(latency.quantile(0.9), 1100e6, 11e6);
  EXPECT_NEAR(latency.quantile(0.5), 1e6, 1e4);
}

TEST_F(Simulation, AClosedLoopSeesAStallOnce) {
  service_time_ = one_stall;
  const Histogram latency = run({.warmup = milliseconds(50)}).total().nanoseconds;
  EXPECT_EQ(latency.count(), 8001);
  EXPECT_NEAR(latency.quantile(0.999), 1e6, 1e4);
  EXPECT_EQ(latency.max(), 2'000'000'000);
}

TEST_F(Simulation, ARateThatIsTooHighLeavesOperationsUnsent) {
  const Timings timings = run({.rate = 4000, .duration = milliseconds(1000)});
  EXPECT_EQ(timings.total().nanoseconds.count(), 1000);
  EXPECT_EQ(timings.unsent, 3000);
}

TEST_F(Simulation, FailuresAreCountedAndNotTimed) {
  service_time_ = [](size_t call) {
    if (call % 5 == 0) fail(ErrorCode::internal, "call {}", call);
    return milliseconds(1);
  };
  const Timings timings = run({.operations = 20});
  EXPECT_EQ(timings.total().errors, 4);
  EXPECT_EQ(timings.total().nanoseconds.count(), 16);
  EXPECT_EQ(timings.first_error, "call 5");
}

struct Idle final : Session {
  std::vector<Answer> answer(std::span<const Operation> /*operations*/) override { return {}; }
};

TEST(Mixes, HaveThePublishedSharesOverAllClients) {
  const auto percents = [](const SocialGraph& graph, const MixChoice& choice) {
    const Workload workload = make_mix(graph, choice);
    Clock clock;
    const Timings timings = drive(
        workload, [] { return std::make_unique<Idle>(); },
        {.clients = 3, .batch = 7, .duration = std::chrono::hours(1), .operations = 20'000}, clock);
    EXPECT_EQ(timings.total().nanoseconds.count(), 20'000);
    std::map<std::string, double> found;
    for (size_t i = 0; i < workload.names.size(); ++i) {
      found[workload.names[i]] = timings.by_name[i].nanoseconds.count() / 200.0;
    }
    return found;
  };
  const SocialGraph tao({.nodes = 1000});
  const SocialGraph linkbench({.is_linkbench = true, .nodes = 1000});
  auto found = percents(tao, {"tao"});
  EXPECT_NEAR(found["assoc_range"], 40.8, 1);
  EXPECT_NEAR(found["obj_get"], 28.8, 1);
  EXPECT_NEAR(found["assoc_add"], 0.1, 0.07);
  found = percents(linkbench, {"linkbench"});
  EXPECT_NEAR(found["getlinklist"], 50.6, 1);
  EXPECT_NEAR(found["updatenode"], 7.4, 0.6);
  found = percents(linkbench, {.name = "linkbench", .reads_only = true});
  EXPECT_EQ(found.size(), 5);
  EXPECT_NEAR(found["getnode"], 12.93 / 0.6906, 1);
  EXPECT_NEAR(percents(tao, {.name = "graph-search", .only = {"GS1", "GS4"}})["GS4"], 50, 1);

  EXPECT_THROW(make_mix(tao, {"linkbench"}), Error);
  EXPECT_THROW(make_mix(tao, {.name = "tao", .only = {"obj_get", "GS1"}}), Error);
  EXPECT_THROW(make_mix(tao, {"tao", true, {"obj_add"}}), Error);
}

}  // namespace
}  // namespace zipgraph::workloads
