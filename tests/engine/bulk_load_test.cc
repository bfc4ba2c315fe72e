#include "engine/bulk_load.h"

#include "engine/storage_report.h"
#include "tests/engine/model_graph.h"
#include "tests/engine/simulated_file_system.h"
#include "tests/support/files.h"

namespace zipgraph {
namespace {

using test::Change;
using test::fails_with;
using test::ModelGraph;
using test::Random;

class BulkLoadTest : public ::testing::Test {
 protected:
  std::shared_ptr<const Snapshot> load(const ModelGraph& model, const EngineOptions& options = {}) {
    model.load(path_, options);
    return Database(path_, OpenMode::read_only, options).snapshot();
  }

  test::TempDirectory directory_;
  std::string path_ = directory_ / "db";
};

TEST_F(BulkLoadTest, RandomGraphsReadBack) {
  test::check_property(60, [&](Random& random) {
    ModelGraph model;
    for (uint64_t left = random.length(300); left != 0; --left) {
      model.apply(test::random_change(random));
    }
    test::SimulatedFileSystem files;
    EngineOptions options = random.one_in(2) ? test::tiny_sections() : EngineOptions();
    options.file_system = &files;
    const auto snapshot = load(model, options);
    ASSERT_TRUE(test::holds(*snapshot, model));
    test::expect_same_reads(*snapshot, model, random);
  });
}

TEST_F(BulkLoadTest, WideRowsGetLargerGroupsThanNarrowOnesOfTheSameBytes) {
  const auto groups_with = [&](size_t keys) {
    Random random(test::seed(), 100);
    ModelGraph model;
    for (int i = 0; i < 800; ++i) {
      Node node{std::to_string(i)};
      for (size_t key = 0; key < keys; ++key) {
        node.properties[std::to_string(key)] =
            Bytes{std::string(1000 / keys, 'a' + random.below(4))};
      }
      model.apply({Change::Kind::put_node, node});
    }
    test::SimulatedFileSystem files;
    const auto snapshot = load(model, {.file_system = &files, .build_memory_bytes = 16 << 20});
    EXPECT_TRUE(test::holds(*snapshot, model));
    return snapshot->segments()[0]->nodes().properties().runs().size;
  };
  EXPECT_EQ(groups_with(1), 4);
  EXPECT_EQ(groups_with(20), 1);
}

TEST_F(BulkLoadTest, HubsKeepTheirOrderAndFindTheirNeighbors) {
  Random random(test::seed(), 100);
  ModelGraph model;
  for (int i = 0; i < 3000; ++i) {
    Edge edge{"0", random.one_in(3) ? "ab" : "a", std::to_string(random.below(400))};
    if (edge.type == "a") edge.time = static_cast<int64_t>(random.below(6)) - 2;
    if (random.one_in(2)) std::swap(edge.source, edge.target);
    edge.properties["n"] = int64_t{i};
    model.apply({Change::Kind::add_edge, {}, edge});
  }
  test::expect_same_reads(*load(model), model, random);
}

TEST_F(BulkLoadTest, HoldsSeventyThousandKeys) {
  ModelGraph model;
  for (int64_t i = 0; i < 70'000; ++i) {
    Node& node = model.nodes[std::to_string(i % 5000)];
    node.id = std::to_string(i % 5000);
    node.properties["key" + std::to_string(i)] =
        i % 2 == 0 ? Value(i) : Value("text " + std::to_string(i));
  }
  const auto snapshot = load(model);
  EXPECT_TRUE(test::holds(*snapshot, model));
  EXPECT_LT(segment_bytes(*snapshot), 70'000U * 64);
}

TEST_F(BulkLoadTest, LargeColumnsOfEveryKindReadBackUnderASmallMemoryLimit) {
  Random random(test::seed(), 100);
  ModelGraph model;
  for (int64_t i = 0; i < 6000; ++i) {
    const std::string id = "n" + std::to_string(i * 3);
    Properties properties = {{"any", random.value()},
                             {"price", static_cast<double>(random.below(10'000)) / 100},
                             {"few", random.text(1, "abc")}};
    if (random.one_in(15)) properties["rare"] = random.text(40, "ab ");
    model.nodes[id] = {id, {random.one_in(2) ? "A" : "B"}, properties};
    model.edges.push_back({id, "a", "n" + std::to_string(random.below(i + 1) * 3), i, properties});
  }
  const auto snapshot = load(model, {.build_memory_bytes = 256 << 10});
  EXPECT_TRUE(test::holds(*snapshot, model));
  const StorageReport report = report_storage(*snapshot);
  const auto price = std::find_if(report.columns.begin(), report.columns.end(),
                                  [](const ColumnSize& column) { return column.key == "price"; });
  EXPECT_EQ(price->raw_bytes, 6000U * 8);
  EXPECT_LT(price->stored_bytes, 6000U * 2) << "decimals are stored as integers";
}

TEST_F(BulkLoadTest, ReportsDuplicatesAndMissingNodes) {
  BulkLoad load(path_, OnExisting::refuse);
  NodeBatch nodes;
  for (const char* key : {"x", "y"}) {
    nodes.ids.push_back("41");
    nodes.records.push_back(encode_record({}, {{key, true}, {"last", std::string(key)}}));
  }
  EXPECT_EQ(load.sink().add_nodes(nodes, OnDuplicate::merge), std::vector<size_t>{1});
  EdgeBatch edges{.type_names = {"a"}, .types = {0}, .times = {0}};
  edges.sources.push_back("41");
  edges.targets.push_back("b");
  EXPECT_TRUE(load.sink().add_edges(edges, OnMissingNode::refuse).at(0).is_target);
  EXPECT_EQ(load.sink().add_edges(edges, OnMissingNode::create).size(), 1U);
  EXPECT_EQ(load.finish().edges, 1U);
  const auto snapshot = Database(path_, OpenMode::read_only).snapshot();
  EXPECT_EQ(read_node(test::context(), *snapshot, "41")->properties,
            (Properties{{"x", true}, {"y", true}, {"last", std::string("y")}}));
  EXPECT_EQ(snapshot->next_id(), 42U);
}

TEST_F(BulkLoadTest, AnAbandonedLoadLeavesThingsAsTheyWere) {
  {
    const BulkLoad abandoned(path_, OnExisting::refuse);
  }
  EXPECT_FALSE(local_file_system().exists(path_));
  const ModelGraph model{.nodes = {{"a", {"a"}}}};
  load(model);
  EXPECT_TRUE(fails_with(ErrorCode::conflict, "already holds", [&] { load(model); }));
  {
    const BulkLoad abandoned(path_, OnExisting::replace);
  }
  EXPECT_TRUE(test::holds(*Database(path_, OpenMode::read_only).snapshot(), model));
  BulkLoad(path_, OnExisting::replace).finish();
  EXPECT_TRUE(test::holds(*Database(path_, OpenMode::read_only).snapshot(), {}));
  EXPECT_EQ(local_file_system().list(path_).size(), 3U);
}

TEST_F(BulkLoadTest, AValueTooLargeToIndexInMemoryLeavesItsNeighboursIndexed) {
  test::Random random(1, 100);
  test::ModelGraph model;
  for (const auto& [id, bytes] : {std::pair("a", 1000), {"b", 600'000}, {"c", 1000}}) {
    model.apply({test::Change::Kind::put_node, {id, {}, {{"t", random.text(bytes, "abcdefgh ")}}}});
  }
  const test::TempDirectory directory;
  model.load(directory / "db", {.build_memory_bytes = 16 << 20, .min_indexed_bytes = 1});
  const auto snapshot = Database(directory / "db", OpenMode::read_only).snapshot();
  EXPECT_TRUE(test::holds(*snapshot, model));
  const layout::PropertyTable table = snapshot->segments()[0]->nodes().properties();
  for (const uint64_t row : {0, 1, 2}) {
    const layout::GroupReader group = table.group(table.group_of(row));
    EXPECT_EQ(group.store(group->columns[0]).text.has_index(), row != 1);
  }
}

TEST_F(BulkLoadTest, NeverReplacesAForeignDirectory) {
  for (const char* name : {"notes.txt", "20261220.log", "000001.segment"}) {
    test::write_file(directory_ / name, "mine");
    EXPECT_TRUE(fails_with(ErrorCode::conflict, "neither empty nor",
                           [&] { BulkLoad(directory_.path(), OnExisting::replace).finish(); }));
    EXPECT_EQ(test::read_file(directory_ / name), "mine");
    local_file_system().remove(directory_ / name);
  }
}

}  // namespace
}  // namespace zipgraph
