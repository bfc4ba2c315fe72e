#include <atomic>
#include <cerrno>
#include <thread>

#include "engine/storage_report.h"
#include "gpu/text/search.h"
#include "tests/query/search/world.h"

namespace zipgraph::query {
namespace {

using layout::Profile;
using test::context;
using test::Random;
using test::World;

const LayerName kTextTokens{LayerOwner::nodes, "t", LayerKind::tokens};

EngineOptions adaptive(Profile profile = Profile::balanced, int period_ms = 3'600'000) {
  return {.profile = profile,
          .layer_memory_bytes = 1 << 20,
          .layer_period = std::chrono::milliseconds(period_ms),
          .min_indexed_bytes = 1};
}

// Writes long values too, since only those get samples.
void fill(World& world, Random& random) {
  std::vector<test::Change> changes;
  for (int i = 0; i < 900; ++i) {
    test::Change& change = changes.emplace_back(test::random_change(random));
    change.node.id += std::to_string(random.below(40));
    change.edge.target += std::to_string(random.below(2));
    for (Properties* properties : {&change.node.properties, &change.edge.properties}) {
      (*properties)["t"] = random.text(random.below(random.one_in(60) ? 3000 : 30), "ab");
    }
  }
  const Properties large = {{"t", random.text(9000, "ab")}};  // So that "t" shares no store.
  changes.push_back({test::Change::Kind::put_node, {"large", {}, large}});
  changes.push_back({test::Change::Kind::add_edge, {}, {"large", "a", "0", 0, large}});
  world.write(changes);
  world.database->compact();
}

void set_random_rule(Database& database, Random& random) {
  const auto kind = static_cast<LayerKind>(random.below(8));
  const LayerName layer =
      kind == LayerKind::directory
          ? LayerName{LayerOwner::type, "a", kind}
          : LayerName{random.one_in(2) ? LayerOwner::nodes : LayerOwner::edges, "t", kind};
  database.set_layer_rule(
      layer, random.one_in(2) ? LayerRule::pinned : static_cast<LayerRule>(random.below(3)));
}

void expect_same_answers(const World& world, Random& random) {
  const std::shared_ptr<const Snapshot> snapshot = world.database->snapshot();
  ASSERT_TRUE(test::holds(*snapshot, world.model));
  test::expect_same_reads(*snapshot, world.model, random);
  const Filter filter = Filter::of({"t",
                                    random.pick(std::array{Operator::contains, Operator::suffix,
                                                           Operator::prefix, Operator::lt}),
                                    random.text(1 + random.below(9), "ab")});
  const Condition condition(filter, static_cast<Access>(random.below(4)));
  ASSERT_EQ(count(context(), *snapshot, {false, {}, condition}), world.nodes(filter).size());
  ASSERT_EQ(count(context(), *snapshot, {true, {}, condition}), world.edges(filter, {}).size());
}

const layout::Text& stored_text_of(const Snapshot& snapshot) {
  const layout::GroupReader group = snapshot.segments()[0]->nodes().properties().group(0);
  return group.store(group->columns[group->names.equal_range("t").begin]).text;
}

template <typename IsTrue>
bool becomes_true(IsTrue is_true) {
  for (int tries = 0; tries < 20'000 && !is_true(); ++tries) {
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  return is_true();
}

TEST(Layers, AnswersAreTheSameUnderEveryProfileAndCombination) {
  test::check_property(9, [](Random& random) {
    World world(adaptive(static_cast<Profile>(random.below(3))));
    fill(world, random);
    for (int round = 0; round < 25; ++round) {
      set_random_rule(*world.database, random);
      expect_same_answers(world, random);
    }
  });
}

TEST(Layers, AnswersAreTheSameWhileLayersChange) {
  Random random(test::seed(), 100);
  World world(adaptive(Profile::balanced, 2));
  fill(world, random);
  std::atomic<bool> is_done = false;
  std::vector<std::thread> readers;
  for (const uint64_t seed : {1, 2}) {
    readers.emplace_back([&, seed] {
      for (Random own(seed, 100); !is_done;) expect_same_answers(world, own);
    });
  }
  for (int round = 0; round < 60; ++round) {
    set_random_rule(*world.database, random);
    EXPECT_LE(world.database->layers().used_bytes, 1U << 20);
    if (round % 20 != 0) continue;
    world.database->write([](Transaction& transaction) { transaction.set_next_id(7); });
    world.database->compact();
  }
  is_done = true;
  for (std::thread& reader : readers) reader.join();
}

TEST(Layers, OneTextLayerAlwaysRemains) {
  Random random(test::seed(), 100);
  World world(adaptive(Profile::fastest));
  fill(world, random);
  const auto held = world.database->snapshot();
  world.database->set_layer_rule({LayerOwner::nodes, "t", LayerKind::index}, LayerRule::forbidden);
  EXPECT_FALSE(stored_text_of(*world.database->snapshot()).has_index());
  EXPECT_TRUE(stored_text_of(*held).has_index()) << "a running query keeps its layers";
  world.database->set_layer_rule(kTextTokens, LayerRule::forbidden);
  const auto now = world.database->snapshot();
  EXPECT_NE(stored_text_of(*now).has_index(), stored_text_of(*now).has_tokens());
}

TEST(Layers, LoadAddsALayerThatOutlastsCompactionAndRestart) {
  Random random(test::seed(), 100);
  EngineOptions options = adaptive(Profile::balanced, 5);
  World world(options);
  fill(world, random);
  const auto has_tokens = [&] { return stored_text_of(*world.database->snapshot()).has_tokens(); };
  ASSERT_TRUE(becomes_true(
      [&] { return test::holds(*world.database->snapshot(), world.model) && has_tokens(); }));
  world.write({{test::Change::Kind::put_node, {"new"}}});
  world.database->compact();
  ASSERT_TRUE(becomes_true(has_tokens));
  world.database.reset();
  options.file_system = &world.files;
  world.database.emplace("db", OpenMode::read_write, options);
  EXPECT_TRUE(becomes_true(has_tokens));
}

TEST(Layers, RepeatedSearchesForRareValuesBuildTheirLayer) {
  World world(adaptive());
  std::vector<test::Change> changes;
  for (int64_t i = 0; i < 2000; ++i) {
    changes.push_back(
        {test::Change::Kind::put_node, {std::to_string(i), {}, {{"k", List{i, -i}}}}});
  }
  world.write(changes);
  world.database->compact();
  const auto snapshot = world.database->snapshot();
  const auto subject = [](int64_t k) {
    return Subject{false, {}, Condition(Filter::of({"k", Operator::in, List{k, -k, 0.5}}))};
  };
  const auto uses_layer = [&] {
    const Plan plan = explain(context(), *snapshot, {subject(1)}, 10);
    return std::ranges::count(plan.inputs.at(0).inputs.at(0).details,
                              std::pair<std::string, Value>("layer", std::string("values"))) != 0;
  };
  EXPECT_FALSE(uses_layer());
  for (int64_t k = 0; k < 50; ++k) ASSERT_EQ(count(context(), *snapshot, subject(k)), 1U);
  EXPECT_TRUE(uses_layer());
}

TEST(Layers, QueriesFillADraftOfSamples) {
  Random random(test::seed(), 100);
  World world(adaptive());
  fill(world, random);
  const auto snapshot = world.database->snapshot();
  const layout::Text& text = stored_text_of(*snapshot);
  for (unsigned level = 0; level < layout::TextIndex::kSampleLevels; ++level) {
    layout::SampleDraft draft(text.index, level);
    const std::vector<uint64_t> values =
        gpu::locate(context(), text, {text.index.rows, {{0, text.index.rows}}}, &draft);
    for (uint64_t slot = 0; slot < text.index.sample_count(level); ++slot) {
      const uint64_t row = layout::TextIndex::sampled_row(level, slot);
      ASSERT_EQ(draft.value_in(slot), row < values.size() ? values[row] : kNone);
    }
  }
}

TEST(Layers, APinMustExistAndFit) {
  Random random(test::seed(), 100);
  EngineOptions options = adaptive();
  options.layer_memory_bytes = 100;
  World world(options);
  fill(world, random);
  EXPECT_TRUE(test::fails_with(ErrorCode::resource_limit, "leaves 100 for layers", [&] {
    world.database->set_layer_rule(kTextTokens, LayerRule::pinned);
  }));
  EXPECT_TRUE(test::fails_with(ErrorCode::not_found, "\"typo\"", [&] {
    world.database->set_layer_rule({LayerOwner::nodes, "typo"}, LayerRule::pinned);
  }));
  EXPECT_TRUE(world.database->layers().layers.empty());
}

TEST(Layers, NothingIsPublishedWhileNothingChanges) {
  Random random(test::seed(), 100);
  World world(adaptive(Profile::balanced, 1));
  fill(world, random);
  world.database->set_layer_rule(kTextTokens, LayerRule::pinned);
  const auto settled = world.database->snapshot();
  ASSERT_TRUE(stored_text_of(*settled).has_tokens());
  // Each pass of the layer controller empties the load counters, which shows that it has run.
  const layout::GroupReader group = settled->segments()[0]->nodes().properties().group(0);
  layout::SectionLoad& load = group.load_of(group->columns[group->names.equal_range("t").begin]);
  for (int step = 0; step < 3; ++step) {
    load.add(layout::SectionLoad::kTokensSave, 1'000'000);
    ASSERT_TRUE(becomes_true([&] { return load.empty(); }));
  }
  EXPECT_EQ(world.database->snapshot(), settled);
}

TEST(Layers, ARetiredSegmentIsLetGo) {
  Random random(test::seed(), 100);
  World world(adaptive(Profile::balanced, 1));
  fill(world, random);
  world.database->set_layer_rule(kTextTokens, LayerRule::pinned);
  const std::weak_ptr<const layout::Segment> old =
      world.database->snapshot()->segments()[0].segment;
  world.write({{test::Change::Kind::put_node, {"new"}}});
  world.snapshot.reset();
  world.database->compact();
  EXPECT_TRUE(becomes_true([&] { return old.expired(); }));
}

TEST(Layers, ARefusedPinLeavesTheLoadToTheController) {
  Random random(test::seed(), 100);
  EngineOptions options = adaptive();
  options.layer_memory_bytes = 100;
  World world(options);
  fill(world, random);
  const auto snapshot = world.database->snapshot();
  const layout::GroupReader group = snapshot->segments()[0]->nodes().properties().group(0);
  layout::SectionLoad& load = group.load_of(group->columns[group->names.equal_range("t").begin]);
  load.add(layout::SectionLoad::kTokensSave, 1'000'000);
  EXPECT_THROW(world.database->set_layer_rule(kTextTokens, LayerRule::pinned), Error);
  EXPECT_EQ(load.take()[layout::SectionLoad::kTokensSave], 1'000'000);
}

TEST(Layers, PinsAreInABackup) {
  Random random(test::seed(), 100);
  EngineOptions options = adaptive();
  World world(options);
  fill(world, random);
  world.database->set_layer_rule(kTextTokens, LayerRule::pinned);
  options.file_system = &world.files;
  Database("db", OpenMode::read_only, options).backup("copy");
  const auto survivor = world.files.after_power_cut(random);
  options.file_system = survivor.get();
  const Database copy("copy", OpenMode::read_write, options);
  EXPECT_TRUE(becomes_true([&] { return stored_text_of(*copy.snapshot()).has_tokens(); }));

  world.files.open("db/LAYERS")->overwrite(20, "damage");
  world.database->backup("unpinned");
  EXPECT_TRUE(world.files.exists("unpinned/MANIFEST") && !world.files.exists("unpinned/LAYERS"));
}

TEST(Layers, ACrashWhileAddingOneLosesNothing) {
  Random random(test::seed(), 100);
  World world(adaptive());
  fill(world, random);
  for (uint64_t first = 0;; ++first) {
    world.files.fail_operations(first, kNone, EIO);
    const bool failed = test::fails_with(ErrorCode::internal, "db", [&] {
      world.database->set_layer_rule(kTextTokens, LayerRule::pinned);
    });
    const auto survivor = world.files.after_power_cut(random);
    EngineOptions options = adaptive();
    options.file_system = survivor.get();
    const Database reopened("db", OpenMode::read_write, options);
    ASSERT_TRUE(test::holds(*reopened.snapshot(), world.model));
    reopened.verify();
    if (failed) continue;
    EXPECT_TRUE(becomes_true([&] { return stored_text_of(*reopened.snapshot()).has_tokens(); }));
    return world.files.stop_failing();
  }
}

TEST(Layers, ProfilesOrderTheSizeAndOutlastCompaction) {
  uint64_t smaller_bytes = 0;
  for (const Profile profile : {Profile::smallest, Profile::balanced, Profile::fastest}) {
    Random random(test::seed(), 100);
    World world(adaptive(profile));
    fill(world, random);
    world.database.reset();
    Database database("db", OpenMode::read_write,
                      {.file_system = &world.files, .min_indexed_bytes = 1});
    database.write([](Transaction& transaction) { transaction.put_node({"new"}); });
    database.compact();
    const uint64_t bytes = segment_bytes(*database.snapshot());
    EXPECT_GT(bytes, smaller_bytes);
    smaller_bytes = bytes;
  }
}

}  // namespace
}  // namespace zipgraph::query
