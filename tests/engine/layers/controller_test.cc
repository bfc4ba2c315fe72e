#include "engine/layers/controller.h"

#include "engine/memory_plan.h"
#include "tests/support/property.h"

namespace zipgraph {
namespace {

constexpr uint64_t kMegabyte = 1'000'000;
const LayerName kA{LayerOwner::nodes, "a", LayerKind::tokens};
const LayerName kB{LayerOwner::nodes, "b", LayerKind::tokens};

// A simulated clock, and layers of four megabytes in four sections.
struct Simulation {
  // `worths` is each layer's load, as a multiple of the upper threshold.
  void run(int seconds, const std::map<LayerName, double>& worths) {
    LayerController::Candidates candidates;
    for (const auto& [layer, worth] : worths) {
      candidates[layer] = {std::vector(4, kMegabyte), worth * 4 * kMegabyte};
    }
    for (; seconds > 0; --seconds) {
      const LayerController::Outcome outcome = controller.step(1, candidates, budget);
      held = outcome.section_counts;
      decisions += outcome.decisions.size();
      uint64_t bytes = 0;
      for (const auto& [layer, sections] : held) bytes += sections * kMegabyte;
      ASSERT_LE(bytes, budget);
    }
  }

  uint64_t budget = 4 * kMegabyte;
  LayerController controller{LayerController::LayerHistories()};
  std::map<LayerName, size_t> held;
  size_t decisions = 0;
};

using Held = std::map<LayerName, size_t>;

TEST(LayerController, AShortSpikeChangesNothing) {
  Simulation simulation;
  for (int round = 0; round < 5; ++round) {
    simulation.run(200, {{kA, 0.3}});
    simulation.run(3, {{kA, 10'000}});
  }
  EXPECT_EQ(simulation.decisions, 0U);
}

TEST(LayerController, APlateauAddsALayerWhichOnlyColdDrops) {
  Simulation simulation;
  simulation.run(6, {{kA, 5}});
  EXPECT_EQ(simulation.held, (Held{{kA, 4}}));
  simulation.run(1000, {{kA, 0.3}});
  simulation.run(1000, {{kA, 0}});
  EXPECT_EQ(simulation.decisions, 1U)
      << "neither a load between the thresholds nor idleness drops it";
  simulation.run(30, {{kA, 0.01}});
  EXPECT_EQ(simulation.held, Held());
}

TEST(LayerController, AHotLayerTakesAColdOnesRoom) {
  Simulation simulation;
  simulation.run(60, {{kA, 200}, {kB, 0}});
  simulation.run(15, {{kA, 2}, {kB, 100}});
  EXPECT_EQ(simulation.held, (Held{{kB, 4}}));
}

TEST(LayerController, ANoisySteadyLoadNeverOscillates) {
  test::check_property(50, [](test::Random& random) {
    Simulation simulation{.budget = random.below(14 * kMegabyte)};
    std::map<LayerName, double> means;
    for (const char* key : {"a", "b", "c"}) {
      means[{LayerOwner::nodes, key}] = 0.05 * (1 << random.below(9));
    }
    for (int second = 0; second < 600; ++second) {
      std::map<LayerName, double> worths = means;
      for (auto& [layer, worth] : worths) {
        worth *= 0.8 + static_cast<double>(random.below(400)) / 1000;
      }
      if (second == 100) simulation.decisions = 0;
      simulation.run(1, worths);
    }
    // A layer near a threshold may cross it late, and displace another, but only once.
    ASSERT_LE(simulation.decisions, 2U);
  });
}

TEST(LayerController, RulesOverrideLoadAndSurviveSaving) {
  Simulation simulation{.budget = 6 * kMegabyte};
  simulation.controller.set_rule(kA, LayerRule::pinned);
  simulation.run(20, {{kA, 0}, {kB, 1000}});
  EXPECT_EQ(simulation.held, (Held{{kA, 4}, {kB, 2}}));
  simulation.controller = LayerController(
      decode_layer_histories(encode_layer_histories(simulation.controller.histories()), "file"));
  simulation.run(1, {{kA, 0}, {kB, 0}});
  EXPECT_EQ(simulation.held, (Held{{kA, 4}, {kB, 2}}));
  simulation.controller.set_rule(kB, LayerRule::forbidden);
  simulation.run(20, {{kA, 0}, {kB, 1000}});
  EXPECT_EQ(simulation.held, (Held{{kA, 4}}));
}

TEST(MemoryPlan, FitsItsBudgetOrRefusesIt) {
  for (const uint64_t budget : {uint64_t{64} << 20, uint64_t{1} << 36}) {
    const MemoryPlan plan = plan_memory(budget);
    EXPECT_LE(4 * plan.log_store_bytes + plan.build_bytes + plan.layer_bytes + plan.query_bytes,
              budget);
  }
  EXPECT_TRUE(test::fails_with(ErrorCode::invalid_request, "at least 64 MiB",
                               [] { plan_memory(63 << 20); }));
  EXPECT_TRUE(test::fails_with(ErrorCode::invalid_request, "too small",
                               [] { plan_memory(256 << 20, 64 << 20); }));
}

}  // namespace
}  // namespace zipgraph
