#include <set>

#include "base/names.h"
#include "query/own_field.h"
#include "tests/query/paths/oracle.h"

namespace zipgraph::query {
namespace {

using Result = PathQuery::Result;
using Ids = std::vector<std::string>;

PathQuery random_query(test::Random& random, const test::ModelGraph& model) {
  PathQuery query{test::random_path(random, random.below(4)), test::random_selector(random, model),
                  test::random_selector(random, model)};
  if (random.one_in(4)) query.through = test::random_selector(random, model);
  if (random.one_in(5)) query.edge_where = Condition(Filter::of({"w", Operator::gte, 1.0}));
  if (random.one_in(10)) {
    const auto field = random.one_in(2) ? OwnField::source : OwnField::target;
    query.edge_where =
        Condition(Filter::of({own_key(field), Operator::ne, std::to_string(random.below(3))}));
  }
  if (random.one_in(5)) query.min_time = random.below(2);
  if (random.one_in(5)) query.max_time = random.below(4);
  return query;
}

void expect_nodes(const Graph& graph, const PathQuery& query, const test::Distances& distances) {
  std::set<std::string> distinct;
  for (const auto& [pair, distance] : distances) distinct.insert(pair.second);
  Ids wanted(distinct.begin(), distinct.end());
  std::ranges::sort(
      wanted, [](const auto& left, const auto& right) { return compare_ids(left, right) < 0; });
  const auto search = graph.paths(test::context(), query, {});
  EXPECT_EQ(search->count(), wanted.size());
  Ids ids;
  for (const uint64_t most : {uint64_t{2}, kNone}) {
    for (const Node& node : search->next_nodes(most)) ids.push_back(node.id);
  }
  EXPECT_EQ(ids, wanted);
}

void expect_pairs(const Graph& graph, PathQuery query, test::Distances left) {
  query.result = Result::pairs;
  const auto search = graph.paths(test::context(), query, {});
  EXPECT_EQ(search->count(), left.size());
  for (const uint64_t most : {uint64_t{3}, kNone}) {
    for (const auto& pair : search->next_pairs(most)) ASSERT_EQ(left.erase(pair), 1U);
  }
  EXPECT_TRUE(left.empty());
}

// Returns whether the path leads from one end of the walk to the other over the walk's own edges.
bool follows_path(const Walk& walk, const Path& path) {
  test::ModelGraph line;
  for (size_t i = 0; i < walk.nodes.size(); ++i) {
    line.nodes[std::to_string(i)] = {std::to_string(i)};
  }
  for (size_t i = 0; i < walk.edges.size(); ++i) {
    const Edge& edge = walk.edges[i];
    const std::string ends[2] = {std::to_string(i), std::to_string(i + 1)};
    if (edge.source == walk.nodes[i] && edge.target == walk.nodes[i + 1]) {
      line.edges.push_back({ends[0], edge.type, ends[1]});
    }
    if (edge.target == walk.nodes[i] && edge.source == walk.nodes[i + 1]) {
      line.edges.push_back({ends[1], edge.type, ends[0]});
    }
  }
  const test::Distances found =
      test::naive_distances(line, {path, {Ids{"0"}}, {Ids{std::to_string(walk.edges.size())}}});
  return !found.empty() && found.begin()->second == static_cast<double>(walk.edges.size());
}

void expect_sound(const Walk& walk, const PathQuery& query, const test::ModelGraph& model) {
  ASSERT_EQ(walk.nodes.size(), walk.edges.size() + 1);
  EXPECT_TRUE(follows_path(walk, query.path));
  double weight = 0;
  for (size_t i = 0; i < walk.edges.size(); ++i) {
    const Edge& edge = walk.edges[i];
    EXPECT_NE(std::ranges::count(model.edges, edge), 0);
    EXPECT_TRUE(query.min_time <= edge.time && edge.time <= query.max_time &&
                query.edge_where.holds(edge));
    EXPECT_TRUE(i == 0 || test::selects(query.through, model.nodes.at(walk.nodes[i])));
    const double* real = edge.properties.at("w").get_if<double>();
    weight += real != nullptr ? *real : 2;
  }
  EXPECT_EQ(walk.weight.value_or(weight), weight);
}

void expect_walks(const Graph& graph, const test::ModelGraph& model, PathQuery query,
                  test::Distances left) {
  query.result = Result::walks;
  const std::vector<Walk> walks = graph.paths(test::context(), query, {})->next_walks(kNone);
  for (const Walk& walk : walks) {
    const auto found = left.find({walk.nodes.front(), walk.nodes.back()});
    ASSERT_TRUE(found != left.end());
    ASSERT_EQ(walk.weight.value_or(walk.edges.size()), found->second);
    left.erase(found);
  }
  EXPECT_TRUE(left.empty());
  for (size_t i = 0; i < walks.size(); i += 1 + walks.size() / 5) {
    expect_sound(walks[i], query, model);
  }
}

TEST(Paths, NodesAndPairsEqualTheExplicitProduct) {
  test::check_property(25, [](test::Random& random) {
    const test::RandomGraph graph(random, random.one_in(3) ? 200 : 30);
    const auto tested = test::graph_under_test(graph.snapshot);
    for (int i = 0; i < 16; ++i) {
      const PathQuery query = random_query(random, graph.model);
      SCOPED_TRACE(to_string(query.path));
      const test::Distances distances = test::naive_distances(graph.model, query);
      expect_nodes(*tested, query, distances);
      expect_pairs(*tested, query, distances);
    }
  });
}

// With this many small types, steps switch to a RecordIndex partway through a search.
TEST(Paths, ManyTypesGiveTheSameAnswers) {
  test::check_property(10, [](test::Random& random) {
    const test::RandomGraph graph(random, 120, /*extra_types=*/60);
    const auto tested = test::graph_under_test(graph.snapshot);
    for (const char* path : {"_+", "!a/_*", "(^_|b){2,4}"}) {
      PathQuery query = random_query(random, graph.model);
      query.path = parse_path(path);
      SCOPED_TRACE(path);
      const test::Distances distances = test::naive_distances(graph.model, query);
      expect_nodes(*tested, query, distances);
      expect_pairs(*tested, query, distances);
      query.from = {Ids{"0", "1"}};
      if (random.one_in(2)) query.weight = "w";
      expect_walks(*tested, graph.model, query, test::naive_distances(graph.model, query));
    }
  });
}

TEST(Paths, WalksAreShortestAndSound) {
  test::check_property(25, [](test::Random& random) {
    const test::RandomGraph graph(random, 30);
    const auto tested = test::graph_under_test(graph.snapshot);
    for (int i = 0; i < 16; ++i) {
      PathQuery query = random_query(random, graph.model);
      if (random.one_in(3)) query.weight = "w";
      SCOPED_TRACE(to_string(query.path));
      expect_walks(*tested, graph.model, query, test::naive_distances(graph.model, query));
    }
  });
}

class FixedGraph : public ::testing::Test {
 protected:
  void load(const std::vector<Edge>& edges) {
    test::ModelGraph model;
    for (const Edge& edge : edges) model.apply({test::Change::Kind::add_edge, {}, edge});
    model.load(directory_ / "db", {});
    snapshot_ = Database(directory_ / "db", OpenMode::read_only).snapshot();
  }
  void load_ring(int size, int chords) {
    std::vector<Edge> edges;
    for (int i = 0; i < size; ++i) {
      for (int step = 1; step <= chords; ++step) {
        edges.push_back({std::to_string(i), "a", std::to_string((i + step) % size)});
      }
    }
    load(edges);
  }
  uint64_t count(const char* path, PathQuery query, Budget&& budget = Budget()) {
    query.path = parse_path(path);
    return PathSearch({gpu::cpu_device(), budget}, *snapshot_, query).count();
  }
  std::string direction(const char* path, PathQuery query) {
    query.path = parse_path(path);
    return PathSearch(test::context(), *snapshot_, query)
        .explain()
        .details.at(1)
        .second.as<std::string>();
  }

  test::TempDirectory directory_;
  std::shared_ptr<const Snapshot> snapshot_;
};

TEST_F(FixedGraph, CasesThatEnginesGetWrong) {
  load({{"x", "a", "x"}, {"x", "b", "y"}, {"x", "b", "y"}, {"y", "b", "x"}, {"z", "c", "x"}});
  EXPECT_EQ(count("unknown*", {.result = Result::pairs}), 3U);
  EXPECT_EQ(count("unknown?", {.from = {Ids{"x"}}, .to = {Ids{"y"}}}), 0U);
  EXPECT_EQ(count("a*", {.from = {Ids{"no such node"}}}), 0U);
  EXPECT_EQ(count("a|^a", {.result = Result::walks}), 1U);
  EXPECT_EQ(count("b+", {.from = {Ids{"x"}}, .to = {Ids{"x"}}}), 1U);
  EXPECT_EQ(count("c+", {.from = {Ids{"z"}}, .to = {Ids{"z"}}}), 0U);
  EXPECT_EQ(count("b", {.result = Result::pairs}), 2U);
  EXPECT_EQ(count("((b*)+/c*)*", {.result = Result::pairs}), 7U);
}

TEST_F(FixedGraph, AMissingWeightIsNamed) {
  load({{"x", "a", "y", 0, {{"w", -1.0}}}});
  PathSearch search(test::context(), *snapshot_,
                    {.path = parse_path("a"), .result = Result::walks, .weight = "w"});
  EXPECT_TRUE(test::fails_with(ErrorCode::invalid_request, R"("a" edge from "x" to "y")",
                               [&] { search.next_walks(1); }));
}

TEST_F(FixedGraph, ThePlannerStartsAtTheBoundEnd) {
  load_ring(1000, 1);
  EXPECT_EQ(direction("a/a", {.from = {Ids{"1"}}}), "forward");
  EXPECT_EQ(direction("a/a", {.to = {Ids{"1"}}}), "backward");
  EXPECT_EQ(direction("a+", {.from = {Ids{"1"}}, .to = {Ids{"9"}}}), "from both ends");
}

TEST_F(FixedGraph, MemoryFollowsWhatIsTouched) {
  constexpr auto kNever = Budget::Clock::time_point::max();
  load_ring(64'000, 1);  // One bitmap of it takes 8,000 bytes.
  EXPECT_EQ(count("a{1,10}", {.from = {Ids{"5"}}}, Budget(kNever, 2000)), 10U);
  EXPECT_EQ(count("a+", {.result = Result::pairs}, Budget(kNever, 30 << 20)),
            uint64_t{64'000} * 64'000);
  EXPECT_EQ(count("a/a", {.result = Result::pairs}, Budget(kNever, 3 << 20)), 64'000U);
  EXPECT_TRUE(test::fails_with(ErrorCode::resource_limit, "memory",
                               [&] { count("a+", {.from = {Ids{"5"}}}, Budget(kNever, 50'000)); }));
  EXPECT_TRUE(test::fails_with(ErrorCode::timeout, "deadline", [&] {
    count("a+", {.from = {Ids{"5"}}}, Budget(Budget::Clock::now()));
  }));
}

TEST_F(FixedGraph, AHubIsCutIntoChunks) {
  load_ring(300, 299);
  EXPECT_EQ(count("a", {.from = {Ids{"0"}}}), 299U);
  EXPECT_EQ(count("a/^a", {.result = Result::pairs}), 300U * 300);
}

}  // namespace
}  // namespace zipgraph::query
