#include <atomic>
#include <future>
#include <thread>

#include "tests/engine/model_graph.h"
#include "tests/engine/simulated_file_system.h"

namespace zipgraph {
namespace {

int64_t counter_of(const Snapshot& snapshot) {
  const std::optional<Node> node = read_node(test::context(), snapshot, "counter");
  return node ? node->properties.at("n").as<int64_t>() : 0;
}

// Each batch counts itself, adds an edge, and drops the one from twenty batches before.
void step(Transaction& transaction) {
  const int64_t n = counter_of(transaction.snapshot()) + 1;
  transaction.put_node({"counter", {}, {{"n", n}}});
  transaction.add_edge(
      {"counter", "made", std::to_string(n), n, {{"text", "batch " + std::to_string(n)}}});
  transaction.delete_node(std::to_string(n - 20));
}

void expect_consistent(const Snapshot& snapshot) {
  const int64_t n = counter_of(snapshot);
  if (n == 0) return;
  const EdgePage page =
      list_edges(test::context(), snapshot, snapshot.locate("counter")->number, {});
  ASSERT_EQ(static_cast<int64_t>(page.edges.size()), std::min<int64_t>(n, 20));
  ASSERT_EQ(page.edges[0].target, std::to_string(n));
}

TEST(Concurrency, ReadersSeeWholeBatchesWhileWritersFlushesAndCompactionsRun) {
  constexpr int kWriters = 3;
  constexpr int kBatches = 300;
  test::SimulatedFileSystem files;
  const EngineOptions options{.file_system = &files, .log_store_bytes = 20'000};
  std::optional<Database> database(std::in_place, "db", OpenMode::create_if_missing, options);
  std::atomic<int> writing = kWriters;
  std::vector<std::thread> threads;
  const auto repeat_while_writing = [&](const std::function<void()>& action) {
    threads.emplace_back([&writing, action] {
      for (; writing > 0; std::this_thread::sleep_for(std::chrono::microseconds(300))) action();
    });
  };
  repeat_while_writing([&] { expect_consistent(*database->snapshot()); });
  repeat_while_writing(
      [&] { expect_consistent(*Database("db", OpenMode::read_only, options).snapshot()); });
  repeat_while_writing([&] { database->flush(); });
  repeat_while_writing([&] { database->compact(); });
  for (int writer = 0; writer < kWriters; ++writer) {
    threads.emplace_back([&] {
      for (int i = 0; i < kBatches; ++i) database->write(step);
      --writing;
    });
  }
  for (std::thread& thread : threads) thread.join();
  EXPECT_EQ(database->counters().maintenance_failures, 0U);
  database.reset();
  EXPECT_EQ(counter_of(*Database("db", OpenMode::read_only, options).snapshot()),
            kWriters * kBatches);
}

TEST(Concurrency, WaitingWritesShareOneSyncAndTheQueueIsBounded) {
  test::SimulatedFileSystem files;
  Database database("db", OpenMode::create_if_missing,
                    {.file_system = &files, .max_queued_writes = 50});
  std::promise<void> started;
  std::promise<void> release;
  std::promise<void> finished;
  database.submit(
      [&](Transaction&) {
        started.set_value();
        release.get_future().wait();
      },
      [](const std::exception_ptr&) {});
  started.get_future().wait();
  for (int i = 0; i < 50; ++i) {
    database.submit(step, [&, i](const std::exception_ptr&) {
      if (i == 49) finished.set_value();
    });
  }
  EXPECT_TRUE(test::fails_with(ErrorCode::unavailable, "waiting", [&] { database.write(step); }));
  EXPECT_EQ(counter_of(*database.snapshot()), 0) << "readers do not wait";
  release.set_value();
  finished.get_future().wait();
  EXPECT_EQ(counter_of(*database.snapshot()), 50);
  EXPECT_EQ(database.counters().syncs, 1U);
}

TEST(Concurrency, TheLogStoreStaysBoundedUnderABurst) {
  test::SimulatedFileSystem files;
  constexpr uint64_t kLimit = 10'000;
  std::atomic<uint64_t> largest = 0;
  std::atomic<int> failed = 0;
  Database database("db", OpenMode::create_if_missing,
                    {.file_system = &files, .log_store_bytes = kLimit});
  const auto watched_step = [&](Transaction& transaction) {
    largest = std::max(largest.load(), transaction.snapshot().unflushed_bytes());
    step(transaction);
  };
  for (int i = 0; i < 500; ++i) {
    database.submit(watched_step,
                    [&](const std::exception_ptr& error) { failed += error ? 1 : 0; });
  }
  database.write(watched_step);
  EXPECT_EQ(failed, 0);
  EXPECT_LE(largest, 4 * kLimit);
}

// A compaction ends by replaying the writes that were flushed while it ran.
TEST(Concurrency, ACompactionThatWritersOutrunLeavesABoundedLogStore) {
  constexpr uint64_t kLimit = 10'000;
  test::SimulatedFileSystem files;
  std::optional<Database> database;
  uint64_t written = 0;
  const auto fill_a_log_store = [&] {
    const uint64_t flushes = database->counters().flushes;
    database->submit(
        [id = std::to_string(written++)](Transaction& transaction) {
          transaction.put_node({id, {}, {{"text", std::string(kLimit, 'a')}}});
        },
        [](const std::exception_ptr&) {});
    // The flush does not come while the compaction holds flushes back.
    for (int tries = 0; tries < 50 && database->counters().flushes == flushes; ++tries) {
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
  };
  // The compaction falls eight LogStores behind, and one more arrives for each that it merges.
  files.before_open = [&, compactor = std::this_thread::get_id()](const std::string& path) {
    if (std::this_thread::get_id() != compactor || path.find("segment") == path.npos) return;
    do {
      fill_a_log_store();
    } while (written < 8);
  };
  database.emplace(
      "db", OpenMode::create_if_missing,
      EngineOptions{
          .file_system = &files, .log_store_bytes = kLimit, .automatic_compaction = false});
  database->write([](Transaction& transaction) { transaction.put_node({"first"}); });
  database->compact();
  EXPECT_LE(database->snapshot()->unflushed_bytes(), 4 * kLimit);
  database->write([](Transaction&) {});
  EXPECT_GE(written, 8U);
  EXPECT_EQ(database->snapshot()->node_count(), written + 1);
}

}  // namespace
}  // namespace zipgraph
