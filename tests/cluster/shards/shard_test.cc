#include "cluster/query/sharded_graph.h"
#include "cluster/shards/sharded_load.h"
#include "engine/graph_scan.h"
#include "tests/engine/serial_model.h"
#include "tests/support/files.h"

namespace zipgraph::cluster {
namespace {

using test::context;

// Shards that are all in memory, with no server.
class HeldShards final : public Shards {
 public:
  explicit HeldShards(uint32_t count) : snapshots(count) {}

  uint32_t count() const override { return snapshots.size(); }
  std::vector<JobResult> ship(const gpu::Context& on, std::span<const ShardJob> jobs,
                              bool /*are_quick*/) const override {
    std::vector<JobResult> outcomes;
    for (const ShardJob& job : jobs) {
      outcomes.push_back({{},
                          run_operation(job.operation, pending,
                                        {on, snapshots[job.shard], {job.shard, count()}})});
    }
    return outcomes;
  }

  void apply_pending() {
    for (uint32_t index = 0; index < count(); ++index) {
      Transaction transaction(snapshots[index]);
      const Shard shard{index, count()};
      shard.apply(pending, transaction);
      EXPECT_TRUE(transaction.effects().empty() || shard.is_touched_by(pending));
      snapshots[index] = transaction.snapshot();
    }
    pending.clear();
  }

  std::vector<Snapshot> snapshots;
  std::string pending;
};

// Returns exactly what a shard must hold.
test::ModelGraph share_of(const test::ModelGraph& whole, Shard shard) {
  test::ModelGraph share;
  for (const auto& [id, node] : whole.nodes) {
    if (shard.owns(id)) share.nodes[id] = node;
  }
  for (Edge edge : whole.edges) {
    if (!shard.owns(edge.source) && !shard.owns(edge.target)) continue;
    if (!shard.owns(edge.source)) edge.properties[kForeignKey] = true;
    for (const std::string& end : {edge.source, edge.target}) {
      share.nodes.try_emplace(end, Node{end, {}, {{kForeignKey, true}}});
    }
    share.edges.push_back(edge);
  }
  return share;
}

void expect_point_reads(const query::Graph& graph, const test::ModelGraph& model,
                        test::Random& random) {
  for (int i = 0; i < 10; ++i) {
    const std::string id = test::random_id(random);
    const EdgeFilter filter{static_cast<Direction>(random.below(3))};
    const auto found = model.nodes.find(id);
    if (found == model.nodes.end()) {
      ASSERT_FALSE(graph.node(context(), id, {}) || graph.degree(context(), id, filter) ||
                   graph.edges(context(), id, filter, {}, {}));
      continue;
    }
    ASSERT_EQ(graph.node(context(), id, {}), found->second);
    std::vector<Edge> edges;
    for (EdgePaging paging{.limit = 1 + random.below(4)}; edges.empty() || paging.after;) {
      const EdgePage page = graph.edges(context(), id, filter, paging, {}).value();
      edges.insert(edges.end(), page.edges.begin(), page.edges.end());
      paging.after = page.next;
      if (edges.empty()) break;
    }
    ASSERT_EQ(edges, model.list(id, filter));
    ASSERT_EQ(graph.degree(context(), id, filter), edges.size());
  }
  const query::Summary summary = graph.summary(context(), false);
  ASSERT_EQ(std::pair(summary.nodes, summary.edges),
            std::pair(model.nodes.size(), model.edges.size()));
}

TEST(Shard, HoldsItsNodesTheirEdgesAndNoIdleStub) {
  test::check_property(30, [](test::Random& random) {
    const auto shards = std::make_shared<HeldShards>(1 + random.below(5));
    const auto graph = sharded_graph(shards, {});
    test::ModelGraph model;
    Snapshot whole;
    for (int batch = 0; batch < 8; ++batch) {
      Transaction transaction(whole);
      for (uint64_t left = random.length(60); left != 0; --left) {
        const test::Change change = test::random_change(random);
        change.apply(transaction);
        model.apply(change);
      }
      whole = transaction.snapshot();
      shards->pending = transaction.effects();
      expect_point_reads(*graph, model, random);
      shards->apply_pending();
      for (uint32_t shard = 0; shard < shards->count(); ++shard) {
        ASSERT_TRUE(
            test::holds(shards->snapshots[shard], share_of(model, {shard, shards->count()})));
      }
    }
  });
}

TEST(Shard, KeepsTheIdsOfEdgesAtBothEnds) {
  using Kind = test::Step::Kind;
  test::check_property(30, [](test::Random& random) {
    HeldShards shards(1 + random.below(3));
    Snapshot whole;
    for (int batch = 0; batch < 8; ++batch) {
      Transaction transaction(whole);
      for (int i = 0; i < 10; ++i) {
        test::random_step(random, Kind::put_node, Kind::delete_edges, 3).run(transaction);
      }
      whole = transaction.snapshot();
      shards.pending = transaction.effects();
      shards.apply_pending();
    }
    for (uint32_t index = 0; index < shards.count(); ++index) {
      const Shard shard{index, shards.count()};
      auto want = test::contents_of(whole).edges;
      std::erase_if(want, [&](const auto& entry) {
        return !shard.owns(entry.first.source) && !shard.owns(entry.first.target);
      });
      auto got = test::contents_of(shards.snapshots[index]).edges;
      for (auto& [id, edge] : got) edge.properties.erase(kForeignKey);
      ASSERT_EQ(got, want);
    }
  });
}

// Both loads get the same batches, and must report the same duplicates and missing nodes.
void feed_both(GraphSink& plain, GraphSink& sharded, test::Random& random) {
  NodeBatch nodes;
  EdgeBatch edges{.type_names = {"a", "b"}};
  const bool has_records = random.one_in(2);
  for (uint64_t left = random.length(40); left != 0; --left) {
    nodes.ids.push_back(test::random_id(random));
    nodes.records.push_back(encode_record({}, {{random.text(1, "xy"), random.value()}}));
    edges.sources.push_back(test::random_id(random));
    edges.targets.push_back(test::random_id(random));
    edges.types.push_back(random.below(2));
    edges.times.push_back(random.below(3));
    if (has_records) edges.records.push_back(encode_record({}, {{"w", random.value()}}));
  }
  const auto on_duplicate = static_cast<OnDuplicate>(random.below(2));
  ASSERT_EQ(sharded.add_nodes(nodes, on_duplicate), plain.add_nodes(nodes, on_duplicate));
  const auto missing = [&, policy = static_cast<OnMissingNode>(random.below(2))](GraphSink& sink) {
    std::vector<std::pair<size_t, bool>> rows;
    for (const auto [row, is_target] : sink.add_edges(edges, policy))
      rows.emplace_back(row, is_target);
    return rows;
  };
  ASSERT_EQ(missing(sharded), missing(plain));
}

TEST(ShardedLoad, WritesTheSharesOfWhatAPlainLoadWould) {
  test::check_property(12, [](test::Random& random) {
    const test::TempDirectory directory;
    const uint32_t count = 1 + random.below(4);
    BulkLoad plain(directory / "plain", OnExisting::refuse);
    ShardedLoad sharded(directory / "shards", count, {});
    for (int batch = 0; batch < 3; ++batch) feed_both(plain.sink(), sharded.sink(), random);
    const BulkLoadResult want = plain.finish();
    const BulkLoadResult got = sharded.finish([](double) {});
    ASSERT_EQ(std::pair(got.nodes, got.edges), std::pair(want.nodes, want.edges));

    const auto whole = Database(directory / "plain", OpenMode::read_only).snapshot();
    test::ModelGraph model;
    scan_nodes(context(), *whole, [&](std::span<const Node> nodes) {
      for (const Node& node : nodes) model.nodes[node.id] = node;
    });
    scan_edges(context(), *whole, [&](std::span<const Edge> edges) {
      model.edges.insert(model.edges.end(), edges.begin(), edges.end());
    });
    const ShardDirectory set(directory / "shards");
    ASSERT_EQ(set.read_set()->next_id, whole->next_id());
    for (uint32_t shard = 0; shard < count; ++shard) {
      const auto snapshot = Database(set.path_of(shard), OpenMode::read_only).snapshot();
      ASSERT_EQ(position_of(*snapshot), set.read_set()->position);
      ASSERT_TRUE(test::holds(*snapshot, share_of(model, {shard, count})));
    }
  });
}

TEST(ShardedLoad, LeavesNothingUnlessItFinishes) {
  const test::TempDirectory directory;
  ShardedLoad(directory / "shards", 3, {}).sink();
  EXPECT_FALSE(local_file_system().exists(directory / "shards"));
  test::write_file(directory / "mine", "");
  EXPECT_TRUE(test::fails_with(ErrorCode::conflict, "not empty",
                               [&] { ShardedLoad(directory.path(), 3, {}); }));
  EXPECT_TRUE(local_file_system().exists(directory / "mine"));
}

TEST(Operations, DamagedBytesAreAnErrorAndNoCrash) {
  const query::Filter filter =
      query::Filter::negation(query::Filter::of({"k", query::Operator::in, List{1.5, "x"}}));
  const std::string good = encode_operation(
      FindSorted{{{true, {"a"}, query::Condition(filter)}, {{"k"}}, true, {{"k"}}}, 3, 9});
  const Snapshot empty;
  const auto run = [&](std::string_view bytes) {
    return run_operation(bytes, {}, {context(), empty});
  };
  EXPECT_EQ(run(good), encode(std::vector<query::SearchItem>()));
  for (size_t size = 0; size < good.size(); ++size) EXPECT_THROW(run(good.substr(0, size)), Error);
  EXPECT_THROW(run(good + '\0'), Error);
  EXPECT_THROW(decode<Ids>("\xff\xff\xff\xff\x0f"), Error);
  std::string deep;
  for (int i = 0; i < 100'000; ++i) deep += "\x02\x01";
  EXPECT_THROW(decode<query::Filter>(deep), Error);
}

}  // namespace
}  // namespace zipgraph::cluster
