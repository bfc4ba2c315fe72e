#include "query/writes.h"
#include "tests/engine/contents.h"
#include "tests/query/search/world.h"

namespace zipgraph::query {
namespace {

using test::context;

std::vector<std::variant<Node, Edge>> found_by(const Search& request, const Snapshot& snapshot) {
  std::vector<std::variant<Node, Edge>> found;
  for (SearchItem& item : search(context(), snapshot, request, {}, kNone).items) {
    found.push_back(std::move(item.element));
  }
  return found;
}

// Returns a filter that often tests for a value which some node or edge of the world has.
Filter likely_filter(const test::World& world, test::Random& random) {
  std::vector<Filter> parts;
  if (random.one_in(2)) parts.push_back(test::random_filter(random, 1));
  if (world.model.edges.empty() || random.one_in(3)) return Filter::all(parts);
  const Edge& edge = random.pick(world.model.edges);
  const Properties& known =
      random.one_in(2) ? edge.properties : world.model.nodes.at(edge.source).properties;
  if (!known.empty())
    parts.push_back(Filter::of({known.begin()->first, Operator::eq, known.begin()->second}));
  return Filter::all(parts);
}

TEST(SearchInATransaction, ConflictsWithEachWriteThatChangesItsResult) {
  int commits = 0;
  int conflicts = 0;
  test::check_property(25, [&](test::Random& random) {
    test::World world(random);
    for (int round = 0; round < 40; ++round) {
      Search request{{random.one_in(2), {}, Condition(likely_filter(world, random))}};
      if (request.subject.of_edges && random.one_in(2)) request.subject.types = {"a", "ab"};
      if (random.one_in(2)) request.properties = {{"x"}};
      std::vector<std::variant<Node, Edge>> before;
      OpenTransaction transaction = world.database->begin();
      transaction.run([&](Transaction& own) {
        before = found_by(request, snapshot_for_search(own, request));
        own.set_next_id(round);
      });
      world.write({test::random_change(random)});
      if (test::fails_with(ErrorCode::conflict, "has changed", [&] { transaction.commit(); })) {
        ++conflicts;
        continue;
      }
      ++commits;
      ASSERT_EQ(found_by(request, *world.database->snapshot()), before);
    }
  });
  EXPECT_GT(commits, conflicts);
  EXPECT_GT(conflicts, 0);
}

TEST(EdgeWrites, KeepTheIdsOfTheEdgesThatTheyChange) {
  test::World world;
  const auto ordinals = [&](const WriteFunction& write) {
    world.database->write(write);
    world.database->flush();
    std::string text;
    for (const auto& [id, edge] : test::contents_of(*world.database->snapshot()).edges) {
      text += fmt::format("{}@{} ", id.ordinal, edge.time);
    }
    return text;
  };
  EXPECT_EQ(ordinals([](Transaction& own) {
              for (const int64_t time : {5, 1, 5, 3}) own.add_edge({"a", "t", "b", time});
              own.delete_edge({"a", "t", "b", 0});
            }),
            "1@1 2@5 3@3 ");
  EXPECT_EQ(ordinals([](Transaction& own) {
              patch_edges(context(), own, {"a", "t", "b", 5}, {.time = 0});
            }),
            "1@1 2@0 3@3 ");
  EXPECT_EQ(
      ordinals([](Transaction& own) { patch_edges(context(), own, {"a", "t", "b"}, {.time = 7}); }),
      "1@7 2@7 3@7 ");
  EXPECT_EQ(ordinals([](Transaction& own) { put_edge(own, {"a", "t", "b", 9}); }), "1@9 ");
}

}  // namespace
}  // namespace zipgraph::query
