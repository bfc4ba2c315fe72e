#include <cerrno>

#include "base/record.h"
#include "engine/files/directory.h"
#include "engine/writing/effects.h"
#include "tests/engine/contents.h"
#include "tests/engine/simulated_file_system.h"
#include "tests/support/files.h"

namespace zipgraph {
namespace {

using test::contents_of;
using test::SimulatedFileSystem;
using Files = std::map<std::string, std::string>;

Files read_files(FileSystem& file_system, const std::string& directory) {
  Files files;
  for (const std::string& name : file_system.list(directory)) {
    files[name] = file_system.read(fmt::format("{}/{}", directory, name), 0);
  }
  return files;
}

// A durable copy of a database, under the name "db".
struct Copy {
  explicit Copy(const std::string& source) : original(read_files(local_file_system(), source)) {
    files.create_directory("db");
    for (const auto& [name, bytes] : original) {
      const auto file = files.open("db/" + name);
      file->append(bytes);
      file->sync();
    }
    files.sync_directory("db");
  }

  const Files original;
  SimulatedFileSystem files;
};

EngineOptions adaptive_options(FileSystem& files) {
  return {.file_system = &files,
          .automatic_compaction = false,
          .layer_memory_bytes = 1 << 24,
          .layer_period = std::chrono::milliseconds(1)};
}

bool is_upgraded(FileSystem& files) {
  return !Directory(files, "db").read_manifest().is_of_earlier_format;
}

void write_in_format_2(Transaction& transaction) {
  transaction.put_edge({{transaction.generate_node({}), "new", "n0"}, 5});
  transaction.create_constraint(test::context(), {.name = "c", .label = "New", .keys = {"k"}});
}

TEST(Upgrade, ReadingChangesNothing) {
  Copy copy(FIXTURES "/format-1");
  for (const OpenMode mode : {OpenMode::read_only, OpenMode::read_write}) {
    EngineOptions options = adaptive_options(copy.files);
    options.log_store_bytes = 1;  // A flush is due at once.
    Database database("db", mode, options);
    database.verify();
    EXPECT_THROW(database.set_layer_rule({LayerOwner::nodes, "none"}, LayerRule::pinned), Error);
    database.transact([](Transaction& transaction) {
      EXPECT_EQ(transaction.seek_nodes(test::context(), {"A", {{"price", 0.25 * 40}}}).size(), 1U);
    });
  }
  EXPECT_TRUE(read_files(copy.files, "db") == copy.original);
}

// The earlier release reads any database whose manifest has its version, so all that it reads must
// be as it was until that version has changed.
void crash_at_each_step(const std::function<void(Database&)>& first_change) {
  Copy plain(FIXTURES "/format-1");
  Database unharmed("db", OpenMode::read_write, adaptive_options(plain.files));
  const test::Contents before = contents_of(*unharmed.snapshot());
  first_change(unharmed);
  const test::Contents after = contents_of(*unharmed.snapshot());
  ASSERT_TRUE(is_upgraded(plain.files));

  for (uint64_t first = 0;; ++first) {
    SCOPED_TRACE(first);
    test::Random random(test::seed() * 1000 + first, 100);
    Copy copy(FIXTURES "/format-1");
    Database database("db", OpenMode::read_write, adaptive_options(copy.files));
    copy.files.fail_operations(first, kNone, EIO);
    const bool has_failed =
        test::fails_with(ErrorCode::internal, "", [&] { first_change(database); });
    const auto survivor = copy.files.after_power_cut(random);
    if (!is_upgraded(*survivor)) {
      for (const auto& [name, bytes] : copy.original)
        ASSERT_TRUE(survivor->read("db/" + name, 0) == bytes) << name;
    }
    Database reopened("db", OpenMode::read_write, adaptive_options(*survivor));
    const test::Contents found = contents_of(*reopened.snapshot());
    ASSERT_TRUE(found == after || (has_failed && found == before));
    reopened.write([](Transaction& transaction) { transaction.put_node({"afterwards"}); });
    ASSERT_TRUE(is_upgraded(*survivor));
    if (!has_failed) return;
  }
}

TEST(Upgrade, AtAWriteSurvivesACrashAtEachStep) {
  crash_at_each_step([](Database& database) { database.transact(write_in_format_2); });
}

TEST(Upgrade, AtAFlushSurvivesACrashAtEachStep) {
  crash_at_each_step([](Database& database) { database.flush(); });
}

TEST(Upgrade, AtAPinSurvivesACrashAtEachStep) {
  crash_at_each_step([](Database& database) {
    database.set_layer_rule({LayerOwner::nodes, "kind", LayerKind::values}, LayerRule::pinned);
  });
}

std::string random_effect_of_format_1(test::Random& random, int64_t serial) {
  const auto time = static_cast<int64_t>(random.below(4));
  const bool adds = random.below(5) != 0;
  std::string effect =
      adds ? effects::add_edge("a", "t", "b", time, encode_record({}, {{"serial", serial}}))
           : effects::delete_edges("a", "t", "b", time, time);
  effect[0] = static_cast<char>(adds ? effects::Tag::add_edge_v1 : effects::Tag::delete_edges_v1);
  return effect;
}

// The replicas of a shard flush at different times, and must agree all the same.
TEST(Upgrade, EdgesGetTheSameIdsFromAnOldLogAsFromOldSegments) {
  test::check_property(40, [](test::Random& random) {
    SimulatedFileSystem files;
    const EngineOptions options{.file_system = &files, .automatic_compaction = false};
    Database logged("logged", OpenMode::create_if_missing, options);
    Database flushed("flushed", OpenMode::create_if_missing, options);
    const auto write_both = [&](const WriteFunction& write) {
      logged.write(write);
      flushed.write(write);
      if (random.below(4) == 0) random.below(3) == 0 ? flushed.compact() : flushed.flush();
    };
    for (int64_t serial = 0; serial < 12; ++serial) {
      const std::string effect = random_effect_of_format_1(random, serial);
      write_both([&](Transaction& transaction) { transaction.record(effect); });
    }
    std::map<EdgeId, Edge> expected = contents_of(*flushed.snapshot()).edges;
    for (int step = 0; step < 6; ++step) {
      ASSERT_EQ(contents_of(*logged.snapshot()).edges, expected);
      ASSERT_EQ(contents_of(*flushed.snapshot()).edges, expected);
      const IdentifiedEdge edge{{"a", "t", "b", static_cast<int64_t>(random.below(4))},
                                random.below(8)};
      if (random.below(2) == 0) {
        write_both([&](Transaction& transaction) { transaction.put_edge(edge); });
        expected[edge.id()] = edge;
      } else {
        write_both([&](Transaction& transaction) { transaction.delete_edge(edge.id()); });
        expected.erase(edge.id());
      }
    }
  });
}

TEST(Upgrade, ARealDatabaseKeepsItsEdgesIds) {
  if (test::data_directory().empty()) GTEST_SKIP() << "ZIPGRAPH_DATA is not set";
  Copy copy(test::data_directory() + "/format-1/db");
  Database database("db", OpenMode::read_write, adaptive_options(copy.files));
  const test::Contents before = contents_of(*database.snapshot());
  EXPECT_TRUE(
      std::ranges::any_of(before.edges, [](const auto& edge) { return edge.first.ordinal != 0; }));
  database.compact();
  database.verify();
  EXPECT_TRUE(contents_of(*database.snapshot()) == before);
}

}  // namespace
}  // namespace zipgraph
