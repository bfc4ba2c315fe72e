#include <cerrno>

#include "engine/bulk_load.h"
#include "tests/engine/serial_model.h"
#include "tests/engine/simulated_file_system.h"

namespace zipgraph {
namespace {

using test::Contents;
using test::contents_of;
using test::ModelGraph;
using test::Random;
using test::SimulatedFileSystem;

EngineOptions options_for(SimulatedFileSystem& files, SyncMode sync = SyncMode::always) {
  return {.file_system = &files,
          .automatic_compaction = false,
          .sync = sync,
          .sync_interval = std::chrono::hours(1)};
}

// Writes, flushes and compacts, carrying on past errors, and keeps every state that may survive.
class CrashScenario {
 public:
  CrashScenario(SimulatedFileSystem& files, SyncMode sync) : files_(files), sync_(sync) {}

  void run(Random& random) {
    std::optional<Database> database;
    for (const char step : std::string_view("wwfwwcwrwfww")) {
      attempt([&] {
        if (step == 'r') database.reset();
        if (!database) {
          database.emplace("db", OpenMode::create_if_missing, options_for(files_, sync_));
        }
        if (step == 'r') settle_on(*database->snapshot());
        if (step == 'w') write(*database, random);
        if (step == 'f') database->flush();
        if (step == 'c') database->compact();
      });
      if (database && !needs_settling_) {
        ASSERT_EQ(contents_of(*database->snapshot()), model_) << "reads go on";
      }
      if (step == 'r' && !database) needs_settling_ = true;
      if (files_.has_failed()) expect_recovers(random);
    }
  }

 private:
  static void attempt(const std::function<void()>& action) {
    try {
      action();
    } catch (const Error& error) {
      ASSERT_TRUE(error.code() == ErrorCode::storage_full || error.code() == ErrorCode::internal)
          << error.what();
      ASSERT_EQ(std::string_view(error.what()).find("damaged"), std::string_view::npos)
          << error.what();
    }
  }

  // After a restart, a write that failed but could not be taken back may be there.
  void settle_on(const Snapshot& snapshot) {
    needs_settling_ = false;
    if (contents_of(snapshot) == model_) return;
    ASSERT_FALSE(doubtful_.empty());
    model_ = doubtful_.back();
    allowed_.push_back(model_);
  }

  // Each batch also takes a generated id, and replaces the constraint of the one before.
  void change(Transaction& transaction, Random& random) {
    using Kind = test::Step::Kind;
    if (!model_.constraints.empty()) transaction.drop_constraint(model_.constraints[0].name);
    transaction.create_constraint(
        test::context(), {.name = std::to_string(++serial_), .label = "Serial", .keys = {"n"}});
    const std::string id = transaction.generate_node({"", {"Serial"}, {{"n", serial_}}});
    if (random.one_in(2)) transaction.delete_node(id);
    for (int i = 0; i < 3; ++i) {
      test::random_change(random).apply(transaction);
      test::random_step(random, Kind::add_edge, Kind::delete_edge, 2).run(transaction);
    }
  }

  void write(Database& database, Random& random) {
    if (needs_settling_) settle_on(*database.snapshot());
    Contents next = model_;
    const WriteFunction batch = [&](Transaction& transaction) {
      change(transaction, random);
      next = contents_of(transaction.snapshot());
    };
    try {
      random.one_in(2) ? database.write(batch) : database.transact(batch);
    } catch (const Error&) {
      doubtful_.push_back(next);
      throw;
    }
    if (sync_ == SyncMode::always) {
      allowed_.clear();
      doubtful_.clear();
    }
    allowed_.push_back(model_ = next);
  }

  // Cuts the power, recovers, and does both again straight away.
  void expect_recovers(Random& random) const {
    const auto first = files_.after_power_cut(random);
    const Database once("db", OpenMode::create_if_missing, options_for(*first));
    const Contents found = contents_of(*once.snapshot());
    if (std::ranges::count(allowed_, found) + std::ranges::count(doubtful_, found) == 0) {
      ASSERT_EQ(found, model_);
    }
    const auto second = first->after_power_cut(random);
    Database twice("db", OpenMode::read_write, options_for(*second));
    ASSERT_EQ(contents_of(*twice.snapshot()), found);
    twice.write([](Transaction& transaction) { transaction.put_node({"afterwards"}); });
    twice.verify();
  }

  SimulatedFileSystem& files_;
  SyncMode sync_;
  int64_t serial_ = 0;
  Contents model_;  // All acknowledged batches.
  // The model, and with interval syncs its earlier states.
  std::vector<Contents> allowed_ = {{}};
  std::vector<Contents> doubtful_;  // States that include a batch that failed.
  bool needs_settling_ = false;
};

void fail_each_operation(SyncMode sync, uint64_t failures, int error_number) {
  for (uint64_t first = 0;; ++first) {
    SCOPED_TRACE(first);
    Random random(test::seed() * 1000 + first, 100);
    SimulatedFileSystem files;
    files.fail_operations(first, failures, error_number);
    CrashScenario(files, sync).run(random);
    if (::testing::Test::HasFailure()) return;
    if (files.has_failed()) continue;
    EXPECT_GT(first, 100U);
    return;
  }
}

TEST(Crash, AtEachFileOperation) { fail_each_operation(SyncMode::always, kNone, EIO); }
TEST(Crash, AfterOneFailedOperation) { fail_each_operation(SyncMode::always, 1, EIO); }
TEST(Crash, AfterTheDiskWasFullForAWhile) { fail_each_operation(SyncMode::always, 3, ENOSPC); }
TEST(Crash, WithIntervalSyncsKeepsAPrefix) { fail_each_operation(SyncMode::interval, 1, EIO); }

TEST(Crash, WhileReplacingLeavesTheOldDatabaseOrTheNew) {
  const ModelGraph old{.nodes = {{"a", {"a"}}}};
  for (uint64_t first = 0;; ++first) {
    Random random(first, 100);
    SimulatedFileSystem files;
    Database("db", OpenMode::create_if_missing, options_for(files))
        .write([](Transaction& transaction) { transaction.put_node({"a"}); });
    files.fail_operations(first, random.one_in(2) ? 1 : kNone, EIO);
    bool replaced = true;
    try {
      BulkLoad("db", OnExisting::replace, options_for(files)).finish();
    } catch (const Error&) {
      replaced = false;
    }
    const auto survivor = files.after_power_cut(random);
    const auto snapshot = Database("db", OpenMode::read_write, options_for(*survivor)).snapshot();
    ASSERT_TRUE(test::holds(*snapshot, {}) || (!replaced && test::holds(*snapshot, old))) << first;
    if (!files.has_failed()) return;
  }
}

TEST(FullDisk, FailsWritesButNotReadsAndThenRecovers) {
  SimulatedFileSystem files;
  Database database("db", OpenMode::create_if_missing, options_for(files));
  const auto put = [&](const char* id) {
    database.write([&](Transaction& transaction) { transaction.put_node({id}); });
  };
  put("a");
  files.fail_operations(0, kNone, ENOSPC);
  EXPECT_TRUE(test::fails_with(ErrorCode::storage_full, "000001.log", [&] { put("b"); }));
  EXPECT_EQ(database.snapshot()->node_count(), 1U);
  files.stop_failing();
  put("c");
  EXPECT_TRUE(test::holds(*Database("db", OpenMode::read_only, options_for(files)).snapshot(),
                          {.nodes = {{"a", {"a"}}, {"c", {"c"}}}}));
}

}  // namespace
}  // namespace zipgraph
