#include <thread>

#include "engine/seeking/candidates.h"
#include "engine/seeking/segment_values.h"
#include "engine/seeking/value_hash.h"
#include "tests/engine/memory_database.h"

namespace zipgraph {
namespace {

using test::context;

const LayerName kValuesOfK{LayerOwner::nodes, "k", LayerKind::values};

class Seeks : public test::MemoryDatabase {
 protected:
  static EngineOptions with_layers(uint64_t bytes) {
    return {.layer_memory_bytes = bytes, .layer_period = std::chrono::hours(1)};
  }

  void store_numbers(int64_t first, int64_t end) {
    write([&](Transaction& transaction) {
      for (int64_t i = first; i < end; ++i)
        transaction.put_node({std::to_string(i), {}, {{"k", i}}});
    });
    database_->compact();
  }

  std::vector<std::string> seek(const Properties& properties) const {
    const auto snapshot = database_->snapshot();
    std::vector<std::string> ids;
    for (const NodeNumber number : seek_nodes(context(), *snapshot, {"", properties})) {
      ids.push_back(snapshot->id_of(number));
    }
    std::ranges::sort(ids);
    return ids;
  }
  bool finds(int64_t k) const { return seek({{"k", k}}) == std::vector{std::to_string(k)}; }

  bool has_layer() const {
    const auto snapshot = database_->snapshot();
    const SegmentState& state = snapshot->segments().back();
    return state.values->layer(state, false, "k")->is_built();
  }
};

TEST_F(Seeks, FindEveryKindOfValueWhereverItIsStored) {
  test::Random random(test::seed(), 100);
  reopen(test::tiny_sections());
  List values(150);
  for (Value& value : values) value = random.value();
  for (int round = 0; round < 6; ++round) {
    write([&](Transaction& transaction) {
      for (int i = 0; i < 200; ++i) {
        transaction.put_node({std::to_string(random.below(500)), {}, {{"k", random.pick(values)}}});
      }
    });
    if (round == 1 || round == 3) database_->flush();
    const test::Contents all = contents();
    for (const Value& value : values) {
      std::vector<std::string> want;
      for (const auto& [id, node] : all.nodes) {
        if (are_equal(node.properties.at("k"), value)) want.push_back(id);
      }
      ASSERT_EQ(seek({{"k", value}}), want)
          << ::testing::PrintToString(Node{"", {}, {{"k", value}}});
    }
  }
}

TEST_F(Seeks, NeedAKey) {
  EXPECT_TRUE(test::fails_with(ErrorCode::invalid_request, "needs a property", [&] { seek({}); }));
  EXPECT_TRUE(
      test::fails_with(ErrorCode::invalid_request, "is empty", [&] { seek({{"", true}}); }));
}

TEST_F(Seeks, BuildALayerThatIsReportedAndOutlastsCompaction) {
  reopen(with_layers(1 << 20));
  store_numbers(0, 1000);
  EXPECT_FALSE(has_layer());
  EXPECT_TRUE(finds(7));
  EXPECT_TRUE(has_layer());
  store_numbers(1000, 2000);
  EXPECT_TRUE(has_layer());
  database_->set_layer_rule(kValuesOfK, LayerRule::automatic);
  const LayerReport report = database_->layers();
  const auto status = std::ranges::find(report.layers, kValuesOfK, &LayerStatus::layer);
  ASSERT_NE(status, report.layers.end());
  EXPECT_GE(status->bytes, 2000 * sizeof(uint64_t));
  EXPECT_GE(report.used_bytes, status->bytes);
}

TEST_F(Seeks, ScanIfTheLayerIsForbiddenOrDoesNotFit) {
  reopen(with_layers(1 << 20));
  store_numbers(0, 1000);
  database_->set_layer_rule(kValuesOfK, LayerRule::pinned);
  EXPECT_TRUE(has_layer());
  database_->set_layer_rule(kValuesOfK, LayerRule::forbidden);
  EXPECT_TRUE(finds(7));
  EXPECT_FALSE(has_layer());
  database_->set_layer_rule(kValuesOfK, LayerRule::automatic);

  reopen(with_layers(1000));
  EXPECT_TRUE(finds(7));
  EXPECT_FALSE(has_layer());
  EXPECT_TRUE(test::fails_with(ErrorCode::resource_limit, "leaves 1000",
                               [&] { database_->set_layer_rule(kValuesOfK, LayerRule::pinned); }));
}

TEST_F(Seeks, OfARareLabelPassOverOtherNodesWithTheValue) {
  write([](Transaction& transaction) {
    for (int i = 0; i < 500; ++i)
      transaction.put_node({std::to_string(i), {i == 77 ? "Country" : "User"}, {{"k", true}}});
  });
  for (int pass = 0; pass < 2; ++pass) {
    const auto snapshot = database_->snapshot();
    EXPECT_EQ(find_node_candidates(context().budget, *snapshot, {"k", hash_value(true), "Country"})
                  ->size(),
              1U);
    EXPECT_EQ(snapshot->id_of(seek_nodes(context(), *snapshot, {"Country", {{"k", true}}}).at(0)),
              "77");
    EXPECT_EQ(seek_nodes(context(), *snapshot, {"User", {{"k", true}}}).size(), 499U);
    database_->flush();
  }
}

TEST_F(Seeks, FindTheItemsOfAListThatIsTooLongToIndex) {
  List items;
  for (int64_t i = 0; i < 100; ++i) items.emplace_back(i);
  write(put({"a", {}, {{"k", items}}}));
  EXPECT_EQ(seek({{"k", items}}), std::vector<std::string>{"a"});
  const ValueProbe item{.key = "k", .hash = hash_value(int64_t{50}), .finds_items = true};
  EXPECT_EQ(find_node_candidates(context().budget, *database_->snapshot(), item)->size(), 1U);
}

TEST_F(Seeks, OfACommonValueGiveUpWhateverOtherThreadsFind) {
  reopen({.layer_memory_bytes = 1 << 20,
          .layer_period = std::chrono::hours(1),
          .min_indexed_bytes = 1});
  store_numbers(0, 100);
  ASSERT_TRUE(finds(7));
  const auto snapshot = database_->snapshot();
  const SegmentState& state = snapshot->segments().back();
  const auto always_gives = [&](uint64_t most, bool outcome) {
    for (int i = 0; i < 20'000; ++i) {
      std::vector<uint64_t> rows;
      ASSERT_EQ(state.values->layer(state, false, "k")
                    ->seek_if_it_pays(state, context().budget, hash_value(int64_t{7}), most, rows),
                outcome);
    }
  };
  const std::jthread other(always_gives, 1, true);
  always_gives(0, false);
}

TEST_F(Seeks, KeepTheirLayerBesideAnIdleTransaction) {
  reopen(with_layers(14'000));
  store_numbers(0, 1000);
  write(create({.name = "c", .label = "A", .keys = {"k"}}));
  EXPECT_TRUE(has_layer());
  const OpenTransaction idle = database_->begin();
  store_numbers(1000, 1001);
  EXPECT_TRUE(finds(7));
  EXPECT_TRUE(has_layer());
}

TEST_F(Seeks, SeeNothingOfManyTransactionsThatWereRolledBack) {
  write(put({"kept", {}, {{"k", true}}}));
  for (int i = 0; i < 10'000; ++i) {
    const OpenTransaction open = begin(put({std::to_string(i), {}, {{"k", true}}}));
    if (i % 1000 != 0) continue;
    ASSERT_EQ(seek({{"k", true}}), std::vector<std::string>{"kept"});
  }
}

}  // namespace
}  // namespace zipgraph
