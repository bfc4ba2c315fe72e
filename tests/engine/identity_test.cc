#include "tests/engine/memory_database.h"

namespace zipgraph {
namespace {

using test::context;
using Identity = test::MemoryDatabase;

TEST(EdgeIdText, IsReadBackAndHasOneForm) {
  EXPECT_EQ(format_edge_id({"a/b", "100%", "c", 7}), "a%2Fb/100%25/c/7");
  for (const char* text :
       {"", "a/t/b", "a/t/b/", "a/t/b/01", "a/t/b/-1", "a/t/b/0/", "a%2f/t/b/0", "%/t/b/0"}) {
    EXPECT_FALSE(parse_edge_id(text)) << text;
  }
  test::check_property(300, [](test::Random& random) {
    const auto name = [&] { return random.text(1 + random.below(5), "/%25F"); };
    const EdgeId id{name(), name(), name(), random.bits() >> random.below(64)};
    ASSERT_EQ(parse_edge_id(format_edge_id(id)), id);
  });
}

// Users store these, so they must be the same in every release.
TEST(IntegerIds, NeverChange) {
  EXPECT_EQ(integer_id("zg~12"), 12);
  EXPECT_EQ(integer_id("ada"), 7574285342802214959);
  EXPECT_EQ(integer_id(EdgeId{"ada", "knows", "zg~12", 3}), 8686633425098621982);
}

TEST(ImpliedProperties, FollowTheFormOfAnIdAndYieldToStoredOnes) {
  EXPECT_EQ(property_of(Node{"-7"}, "id"), Value(int64_t{-7}));
  for (const std::string id : {"07", "-0", "9223372036854775808", "zg~01", "zg~"}) {
    EXPECT_EQ(property_of(Node{id}, "id"), Value(id));
  }
  EXPECT_EQ(property_of(Node{"zg~1"}, "id"), std::nullopt);
  EXPECT_EQ(property_of(Node{"a", {}, {{"id", true}}}, "id"), Value(true));
  EXPECT_EQ(property_of(Edge{"a", "t", "b", 5}, "time"), Value(int64_t{5}));
  EXPECT_EQ(property_of(Edge{"a", "t", "b"}, "time"), std::nullopt);
}

TEST_F(Identity, AGeneratedIdIsNeverUsedTwice) {
  const auto generate = [&] {
    std::string id;
    write([&](Transaction& transaction) { id = transaction.generate_node({}); });
    return id;
  };
  EXPECT_EQ(generate(), "zg~0");
  EXPECT_EQ(generate(), "zg~1");
  write([](Transaction& transaction) { transaction.delete_node("zg~1"); });
  database_->compact();
  reopen({});
  EXPECT_EQ(generate(), "zg~2");
  write(put({"zg~40"}));
  write(put({generated_id(kGeneratedLimit - 1)}));
  EXPECT_EQ(generate(), "zg~41");
  EXPECT_EQ(database_->snapshot()->next_id(), 1U);

  contents().graph().load("loaded", {.file_system = &files_});
  Database("loaded", OpenMode::read_write, {.file_system = &files_})
      .write([](Transaction& transaction) { EXPECT_EQ(transaction.generate_node({}), "zg~42"); });
}

TEST_F(Identity, ATransactionDoesNotReuseTheIdOfAnEdgeThatItDeleted) {
  const Edge edge{"a", "t", "b"};
  write([&](Transaction& transaction) {
    EXPECT_TRUE(transaction.delete_edge(transaction.create_edge(edge)));
    EXPECT_EQ(transaction.create_edge(edge).ordinal, 1U);
  });
  write([&](Transaction& transaction) {
    for (const uint64_t ordinal : {2, 3}) {
      transaction.delete_node("a");
      EXPECT_EQ(transaction.create_edge(edge).ordinal, ordinal);
    }
  });
}

TEST_F(Identity, IntegerIdsFindTheirElements) {
  test::Random random(test::seed(), 100);
  std::vector<test::Contents> earlier;
  for (int round = 0; round < 4; ++round) {
    write([&](Transaction& transaction) {
      for (int i = 0; i < 60; ++i) test::random_change(random).apply(transaction);
      transaction.add_edge({transaction.generate_node({}), "a", "0"});
    });
    if (round < 2) database_->flush();
    earlier.push_back(contents());
  }
  const auto snapshot = database_->snapshot();
  for (const test::Contents& then : earlier) {
    for (const auto& [id, node] : then.nodes) {
      const auto number = seek_node_by_integer_id(context(), *snapshot, integer_id(id));
      ASSERT_EQ(number ? snapshot->id_of(*number) : "",
                earlier.back().nodes.contains(id) ? id : "");
    }
    for (const auto& [id, edge] : then.edges) {
      ASSERT_EQ(seek_edge_by_integer_id(context(), *snapshot, integer_id(id)),
                earlier.back().edges.contains(id) ? std::optional(id) : std::nullopt);
    }
  }
}

TEST_F(Identity, AnAddedEdgeKeepsTheIdUnderWhichASeekFoundIt) {
  const Edge mine{"a", "t", "b", 0, {{"mine", true}}};
  OpenTransaction open = begin(add(mine));
  open.run([&](Transaction& transaction) {
    EXPECT_EQ(transaction.seek_edges(context(), {"t", mine.properties}).at(0).ordinal, 0U);
  });
  write(add({"a", "t", "b"}));
  EXPECT_EQ(commit(open), kTransactionConflict);
}

TEST_F(Identity, ASeekByIntegerIdConflictsOnlyWithItsElement) {
  const auto outcome = [&](bool of_edges, int64_t id, const WriteFunction& other) {
    OpenTransaction open = begin([&](Transaction& transaction) {
      transaction.snapshot_for_integer_id(of_edges, id);
      transaction.put_node({"own"});
    });
    write(other);
    return commit(open);
  };
  EXPECT_EQ(outcome(false, integer_id("a"), put({"b"})), "ok");
  EXPECT_EQ(outcome(false, integer_id("a"), add({"a", "u", "b"})), kTransactionConflict);
  const int64_t edge = integer_id(EdgeId{"a", "t", "b"});
  EXPECT_EQ(outcome(true, edge, add({"b", "t", "a"})), "ok");
  EXPECT_EQ(outcome(true, edge, add({"a", "t", "b"})), kTransactionConflict);
  EXPECT_EQ(outcome(true, edge, [](Transaction& other) { other.delete_node("b"); }),
            kTransactionConflict);
}

// Earlier releases made cursors that only count the edges passed.
TEST_F(Identity, ACursorWithoutAnOrdinalResumesByItsCount) {
  write([](Transaction& transaction) {
    for (const int64_t time : {1, 2, 5, 5, 5}) transaction.add_edge({"a", "t", "b", time});
  });
  const auto snapshot = database_->snapshot();
  const EdgePaging paging{EdgeCursor{.time = 5, .type = "t", .neighbor = "b", .copies = 2}};
  EXPECT_EQ(
      list_edges(context(), *snapshot, snapshot->locate("a")->number, {}, paging).edges.size(), 3U);
}

TEST_F(Identity, ACursorAmongParallelEdgesOutlastsTheirDeletion) {
  write([](Transaction& transaction) {
    for (int64_t i = 0; i < 6; ++i) transaction.add_edge({"a", "t", "b", 0, {{"i", i}}});
  });
  database_->compact();
  std::vector<int64_t> seen;
  EdgePaging paging{.limit = 1};
  do {
    const auto snapshot = database_->snapshot();
    const EdgePage page =
        list_edges(context(), *snapshot, snapshot->locate("a")->number, {}, paging);
    seen.push_back(page.edges.at(0).properties.at("i").as<int64_t>());
    write([&](Transaction& transaction) {
      transaction.delete_edge({"a", "t", "b", static_cast<uint64_t>(seen.back())});
    });
    paging.after = page.next;
  } while (paging.after);
  EXPECT_EQ(seen, (std::vector<int64_t>{0, 1, 2, 3, 4, 5}));
}

}  // namespace
}  // namespace zipgraph
