#include "engine/building/segment_merge.h"
#include "tests/engine/model_graph.h"
#include "tests/support/files.h"

namespace zipgraph {
namespace {

using test::fails_with;

class DamageTest : public ::testing::Test {
 protected:
  DamageTest() {
    model_.apply(
        {test::Change::Kind::add_edge, {}, {"a", "knows", "b", 5, {{"w", std::string("text")}}}});
    model_.load(path_, {});
    for (const char* id : {"c", "d"}) put(id);
  }

  void put(const std::string& id) {
    Database(path_, OpenMode::read_write).write([&](Transaction& transaction) {
      transaction.put_node({id});
    });
    model_.nodes[id] = {id};
  }

  test::TempDirectory directory_;
  std::string path_ = directory_ / "db";
  test::ModelGraph model_;
};

TEST_F(DamageTest, AnyFlippedByteIsNamedAndNeverGivesAWrongAnswer) {
  for (const std::string& name : local_file_system().list(path_)) {
    const std::string file = path_ + "/" + name;
    const std::string whole = test::read_file(file);
    for (size_t at = 0; at < whole.size(); ++at) {
      std::string flipped = whole;
      flipped[at] ^= 0x04;
      test::write_file(file, flipped);
      ASSERT_TRUE(fails_with(ErrorCode::internal, name, [&] {
        const Database database(path_, OpenMode::read_only);
        EXPECT_TRUE(test::holds(*database.snapshot(), model_));
        database.verify();
      })) << at;
    }
    test::write_file(file, whole);
  }
}

TEST_F(DamageTest, ATornTailIsCutOffBeforeAnythingIsAppended) {
  const std::string log = path_ + "/000001.log";
  const std::string before = test::read_file(log);
  const test::ModelGraph model_before = model_;
  put("torn");
  const std::string after = test::read_file(log);
  constexpr size_t kSealBytes = 40;
  for (size_t size = before.size(); size < after.size() - kSealBytes; size += 7) {
    test::write_file(log, after.substr(0, size));
    model_ = model_before;
    put("later");
    const Database database(path_, OpenMode::read_only);
    ASSERT_TRUE(test::holds(*database.snapshot(), model_));
    database.verify();
  }
}

TEST_F(DamageTest, AMissingOrForeignFileIsNamed) {
  const auto open = [&] { Database(path_, OpenMode::create_if_missing).verify(); };
  test::ModelGraph().load(directory_ / "other", {});
  const std::string segment = test::read_file(path_ + "/000001.segment");
  test::write_file(path_ + "/000001.segment", test::read_file(directory_ / "other/000001.segment"));
  EXPECT_TRUE(fails_with(ErrorCode::internal, "000001.segment is not the segment", open));
  test::write_file(path_ + "/000001.segment", segment);
  local_file_system().remove(path_ + "/000001.log");
  EXPECT_TRUE(fails_with(ErrorCode::internal, "000001.log", open));
  local_file_system().remove(path_ + "/MANIFEST");
  EXPECT_TRUE(fails_with(ErrorCode::conflict, "no MANIFEST", open));
  EXPECT_TRUE(local_file_system().exists(path_ + "/000001.segment"));
}

// Cuts the end off a file's last page, which raises no SIGBUS.
void cut_footer(const std::string& file) {
  local_file_system().open(file)->truncate(test::read_file(file).size() - 7);
}

TEST_F(DamageTest, ASegmentThatIsCutWhileOpenIsNamedAndNeverMerged) {
  const std::string file = path_ + "/000001.segment";
  const std::string whole = test::read_file(file);
  {
    Database database(path_, OpenMode::read_write);
    OpenTransaction open = database.begin();
    cut_footer(file);
    const auto put_node = [](Transaction& transaction) { transaction.put_node({"e"}); };
    const std::function<void()> uses[] = {
        [&] { database.snapshot(); }, [&] { database.write(put_node); },
        [&] { open.run(put_node); },  [&] { database.flush(); },
        [&] { database.compact(); },  [&] { database.backup(directory_ / "copy"); }};
    for (const std::function<void()>& use : uses)
      EXPECT_TRUE(fails_with(ErrorCode::internal, "000001.segment was truncated", use));
  }
  test::write_file(file, whole);
  EXPECT_TRUE(test::holds(*Database(path_, OpenMode::read_only).snapshot(), model_));
}

TEST_F(DamageTest, AMergeFailsIfItsInputIsCutMeanwhile) {
  struct CuttingOutput final : WritableFile {
    void append(std::string_view /*bytes*/) override {}
    void overwrite(uint64_t /*offset*/, std::string_view /*bytes*/) override {}
    void truncate(uint64_t /*size*/) override {}
    void sync() override { cut_footer(input); }

    std::string input;
  } output;
  output.input = path_ + "/000001.segment";
  const auto snapshot = Database(path_, OpenMode::read_only).snapshot();
  Budget budget;
  EXPECT_TRUE(fails_with(ErrorCode::internal, "000001.segment was truncated",
                         [&] { merge_segments(*snapshot, 0, output, path_, {}, budget); }));
}

TEST_F(DamageTest, OnlyOneWriterAtATime) {
  const Database first(path_, OpenMode::read_write);
  EXPECT_TRUE(fails_with(ErrorCode::conflict, "another writer",
                         [&] { Database(path_, OpenMode::read_write).verify(); }));
  EXPECT_TRUE(fails_with(ErrorCode::forbidden, "reading only",
                         [&] { Database(path_, OpenMode::read_only).flush(); }));
}

}  // namespace
}  // namespace zipgraph
