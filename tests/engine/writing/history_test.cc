#include <rapidcheck.h>
#include <rapidcheck/state.h>

#include "tests/engine/model_graph.h"
#include "tests/engine/simulated_file_system.h"

namespace zipgraph {
namespace {

using test::Change;
using test::ModelGraph;
using test::Random;

struct System {
  System(const ModelGraph& loaded, bool in_background) {
    options.file_system = &files;
    options.log_store_bytes = in_background ? 4000 : options.log_store_bytes;
    options.automatic_compaction = in_background;
    if (!loaded.nodes.empty()) loaded.load("db", options);
    reopen();
  }
  void reopen() {
    database.reset();
    database.emplace("db", OpenMode::create_if_missing, options);
  }

  test::SimulatedFileSystem files;
  EngineOptions options = test::tiny_sections();
  std::optional<Database> database;
  uint64_t backups = 0;
};

using Command = rc::state::Command<ModelGraph, System>;

uint64_t any_seed() {
  return *rc::gen::noShrink(rc::gen::resize(100, rc::gen::arbitrary<uint64_t>()));
}

struct Write : Command {
  Write() : changes(*rc::gen::inRange<size_t>(1, 12)) {
    Random random(any_seed(), 100);
    for (Change& change : changes) change = test::random_change(random);
  }
  void apply(ModelGraph& model) const override {
    for (const Change& change : changes) model.apply(change);
  }
  void run(const ModelGraph& before, System& system) const override {
    const auto held = system.database->snapshot();
    system.database->write([&](Transaction& transaction) {
      for (const Change& change : changes) change.apply(transaction);
    });
    ASSERT_TRUE(test::holds(*held, before));
    ASSERT_TRUE(test::holds(*system.database->snapshot(), nextState(before)));
  }
  std::vector<Change> changes;
};

struct FailedWrite : Write {
  void apply(ModelGraph&) const override {}
  void run(const ModelGraph& model, System& system) const override {
    ASSERT_TRUE(test::fails_with(ErrorCode::invalid_request, "is empty", [&] {
      system.database->write([&](Transaction& transaction) {
        for (const Change& change : changes) change.apply(transaction);
        transaction.put_node({});
      });
    }));
    ASSERT_TRUE(test::holds(*system.database->snapshot(), model));
  }
};

struct Read : Command {
  void run(const ModelGraph& model, System& system) const override {
    Random random(seed, 100);
    test::expect_same_reads(*system.database->snapshot(), model, random);
  }
  uint64_t seed = any_seed();
};

struct Flush : Command {
  void run(const ModelGraph& model, System& system) const override {
    system.database->flush();
    ASSERT_EQ(system.database->snapshot()->unflushed_bytes(), 0U);
    ASSERT_TRUE(test::holds(*system.database->snapshot(), model));
  }
};

struct Compact : Command {
  void run(const ModelGraph& model, System& system) const override {
    system.database->compact();
    ASSERT_LE(system.database->snapshot()->segments().size(), 1U);
    ASSERT_TRUE(test::holds(*system.database->snapshot(), model));
  }
};

struct Reopen : Command {
  void run(const ModelGraph& model, System& system) const override {
    system.reopen();
    ASSERT_TRUE(test::holds(*system.database->snapshot(), model));
  }
};

struct Backup : Command {
  void run(const ModelGraph& model, System& system) const override {
    const std::string path = "backup" + std::to_string(system.backups++);
    Database("db", OpenMode::read_only, system.options).backup(path);
    ASSERT_TRUE(
        test::holds(*Database(path, OpenMode::read_write, system.options).snapshot(), model));
  }
};

TEST(History, AgreesWithAModelThroughFlushesCompactionsAndReopenings) {
  test::check_property(40, [](Random& random) {
    ModelGraph model;
    for (uint64_t left = random.below(2) * random.below(400); left != 0; --left) {
      model.apply(test::random_change(random));
    }
    System system(model, /*in_background=*/!random.one_in(3));
    rc::state::check(
        model, system,
        rc::state::gen::execOneOfWithArgs<Write, Write, Write, Write, Write, Write, Write, Write,
                                          FailedWrite, Read, Read, Read, Flush, Flush, Flush, Flush,
                                          Compact, Reopen, Backup>());
  });
}

TEST(History, TheIdCounterSkipsNodesInUseButNotMereEndpoints) {
  System system({}, /*in_background=*/false);
  system.database->write([](Transaction& transaction) {
    transaction.add_edge({"1", "a", "3"});
    transaction.put_node({"2"});
  });
  for (const char* want : {"1", "3", "4"}) {
    system.database->write(
        [&](Transaction& transaction) { EXPECT_EQ(transaction.create_node({}), want); });
    system.database->flush();
    system.reopen();
  }
  EXPECT_EQ(system.database->snapshot()->edge_count(), 1U);
}

TEST(History, TieredCompactionLeavesALargeOldSegmentAlone) {
  Random random(test::seed(), 100);
  ModelGraph model;
  for (int i = 0; i < 300; ++i) {
    const std::string id = "old" + std::to_string(i);
    model.nodes[id] = {id, {}, {{"noise", Bytes{random.bytes(3000)}}}};
  }
  System system(model, /*in_background=*/true);
  for (int i = 0; i < 150; ++i) {
    const Change change = random.one_in(4)
                              ? Change{Change::Kind::delete_node, {"old" + std::to_string(i)}}
                              : test::random_change(random);
    model.apply(change);
    system.database->write([&](Transaction& transaction) { change.apply(transaction); });
    system.database->flush();
  }
  EXPECT_GT(system.database->counters().compactions, 0U);
  system.reopen();
  EXPECT_EQ(system.database->snapshot()->segments()[0].file_number, 1U);
  EXPECT_TRUE(test::holds(*system.database->snapshot(), model));
  test::expect_same_reads(*system.database->snapshot(), model, random);
}

}  // namespace
}  // namespace zipgraph
