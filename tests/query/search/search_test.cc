#include "query/search.h"

#include <algorithm>

#include "query/schema.h"
#include "query/selection.h"
#include "query/writes.h"
#include "tests/query/search/world.h"

namespace zipgraph::query {
namespace {

using test::Change;
using test::context;
using test::Random;
using test::World;

template <typename Element>
void append(std::vector<Element>& out, const std::vector<SearchItem>& items) {
  for (const SearchItem& item : items) out.push_back(std::get<Element>(item.element));
}

template <typename Element>
void expect_lists(const Graph& graph, const Search& request, const std::vector<Element>& want,
                  Random& random) {
  ASSERT_EQ(graph.count(context(), request.subject), want.size());
  std::vector<Element> got;
  std::optional<SearchCursor> cursor;
  do {
    const SearchPage page =
        graph.search(context(), request, cursor, 1 + random.below(want.size() + 1));
    append(got, page.items);
    cursor = page.next;
  } while (cursor && got.size() <= want.size());
  ASSERT_EQ(got, want);
}

const Value* detail(const Plan& plan, const std::string& key) {
  for (const auto& [name, value] : plan.details) {
    if (name == key) return &value;
  }
  for (const Plan& input : plan.inputs) {
    if (const Value* found = detail(input, key)) return found;
  }
  return nullptr;
}

TEST(Search, EveryAccessEqualsANaiveFilter) {
  test::check_property(25, [](Random& random) {
    const World world(random);
    const auto graph = test::graph_under_test(world.snapshot);
    for (int i = 0; i < 12; ++i) {
      const Filter filter = test::random_filter(random, static_cast<int>(random.below(4)));
      std::vector<std::string> types;
      while (random.one_in(2)) types.push_back(random.pick(std::array{"a", "ab", "none"}));
      const std::vector<Node> nodes = world.nodes(filter);
      const std::vector<Edge> edges = world.edges(filter, types);
      for (const Access access : {Access::cheapest, Access::index, Access::scan, Access::random}) {
        const Condition condition(filter, access);
        expect_lists(*graph, {{false, {}, condition}}, nodes, random);
        expect_lists(*graph, {{true, types, condition}}, edges, random);
      }
    }
  });
}

TEST(Search, CheckingCandidatesEqualsIntersecting) {
  test::check_property(25, [](Random& random) {
    const World world(random);
    for (int i = 0; i < 12; ++i) {
      const Filter filter = test::random_filter(random, 2);
      const Selector selector{{}, Condition(filter, static_cast<Access>(random.below(4)))};
      std::vector<NodeNumber> candidates = select_nodes(context(), *world.snapshot, {});
      std::erase_if(candidates,
                    [&, odds = 1 + random.below(20)](NodeNumber) { return !random.one_in(odds); });
      const std::vector<NodeNumber> all = select_nodes(context(), *world.snapshot, selector);
      ASSERT_EQ(all.size(), world.nodes(filter).size());
      std::vector<NodeNumber> want;
      std::ranges::set_intersection(all, candidates, std::back_inserter(want));
      ASSERT_EQ(filter_nodes(context(), *world.snapshot, selector, candidates), want);
    }
  });
}

template <typename Element>
void expect_sorted(const Graph& graph, const Search& request, std::vector<Element> want,
                   Random& random) {
  std::vector<std::pair<Properties, Element>> keyed;
  for (const Element& element : want) keyed.emplace_back(test::all_values(element), element);
  const auto comes_before = [&](const Properties& left, const Properties& right) {
    for (const OrderKey& key : request.order_by) {
      const bool has_left = left.contains(key.key);
      if (has_left != right.contains(key.key)) return has_left;
      if (!has_left) continue;
      const auto order = test::naive_order(left.at(key.key), right.at(key.key));
      if (order != 0) return (order < 0) != key.descending;
    }
    return false;
  };
  std::ranges::stable_sort(keyed, comes_before, &std::pair<Properties, Element>::first);
  for (size_t i = 0; i < want.size(); ++i) want[i] = keyed[i].second;
  std::vector<Element> got;
  const auto sorted = graph.sort(context(), request);
  for (uint64_t asked = 0; got.size() == asked;) {
    const uint64_t limit = 1 + random.below(1 + got.size());
    append(got, sorted->take(limit));
    asked += limit;
  }
  ASSERT_EQ(got, want);
}

TEST(Search, OrderByEqualsAStableSort) {
  test::check_property(25, [](Random& random) {
    const World world(random);
    const Filter filter = random.one_in(2) ? Filter() : test::random_filter(random, 1);
    Search request{{false, {}, Condition(filter)}};
    for (uint64_t left = 1 + random.below(2); left != 0; --left) {
      std::string key = test::random_key(random, "npdt");
      // The order of lists, which several labels make, is not specified.
      if (own_field_of(key) == OwnField::label) key = own_key(OwnField::id);
      request.order_by.push_back({key, random.one_in(2)});
    }
    const auto graph = test::graph_under_test(world.snapshot);
    expect_sorted(*graph, request, world.nodes(filter), random);
    request.subject.of_edges = true;
    expect_sorted(*graph, request, world.edges(filter, {}), random);
  });
}

TEST(Search, TheSchemaAndHasKeyAgree) {
  test::check_property(15, [](Random& random) {
    World world(random);
    // This leaves some columns with no live value.
    std::vector<Change> deletions;
    for (const Node& node : world.nodes(Filter::of({"x", Operator::exists, true}))) {
      if (!random.one_in(500)) deletions.push_back({Change::Kind::delete_node, node});
    }
    world.write(deletions);
    const auto graph = test::graph_under_test(world.snapshot);
    const Schema schema = graph->schema(context());
    for (int i = 0; i < 24; ++i) {
      KeyQuery query{random.one_in(2), random.text(1, "npxxyA?")};
      const Schema::Keys& keys = query.of_edges ? schema.edge_keys : schema.node_keys;
      ASSERT_EQ(graph->has_key(context(), query), keys.contains(query.key));
      query.kind = random.value().stored_kind();
      ASSERT_EQ(graph->has_key(context(), query),
                keys.contains(query.key) && keys.at(query.key).contains(*query.kind));
    }
  });
}

TEST(Search, TheSchemaCountsWhatIsLive) {
  test::check_property(10, [](Random& random) {
    const World world(random);
    Schema want;
    for (const auto& [id, node] : world.model.nodes) {
      for (const std::string& label : node.labels) ++want.labels[label];
      for (const auto& [key, value] : node.properties) ++want.node_keys[key][value.stored_kind()];
    }
    for (const Edge& edge : world.model.edges) {
      ++want.types[edge.type];
      for (const auto& [key, value] : edge.properties) ++want.edge_keys[key][value.stored_kind()];
    }
    const Schema got = test::graph_under_test(world.snapshot)->schema(context());
    ASSERT_EQ(std::tie(got.labels, got.types, got.node_keys, got.edge_keys),
              std::tie(want.labels, want.types, want.node_keys, want.edge_keys));
  });
}

class TownTest : public ::testing::Test {
 protected:
  TownTest() {
    std::vector<Change> changes;
    for (int64_t i = 0; i < 20'000; ++i) {
      const std::string home = i % 5000 == 0 ? "Berkeley" : random_.text(40, "abcdefgh ");
      changes.push_back(
          {Change::Kind::put_node,
           {"p" + std::to_string(i), {}, {{"home", home}, {"age", i % 90}, {"floor", i % 7}}}});
    }
    world_.write(changes);
    world_.database->compact();
    world_.snapshot = world_.database->snapshot();
  }

  std::string access(const query::Test& test, std::optional<uint64_t> candidates) {
    const Plan plan =
        explain_nodes(context(), *world_.snapshot, {{}, Condition(Filter::of(test))}, candidates);
    return detail(plan, "access")->as<std::string>();
  }

  Random random_{1, 0};
  World world_;
};

TEST_F(TownTest, ThePlannerFitsTheAccessToTheCounts) {
  const query::Test rare{"home", Operator::contains, std::string("Berkeley")};
  EXPECT_EQ(access(rare, 3), "random");
  EXPECT_EQ(access(rare, 10'000), "index");
  EXPECT_EQ(access({"home", Operator::contains, std::string("a")}, std::nullopt), "scan");
  const Selector numbers{{},
                         Condition(Filter::all({Filter::of({"age", Operator::lt, int64_t{60}}),
                                                Filter::of({"floor", Operator::lt, int64_t{3}})}))};
  const Plan plan = explain_nodes(context(), *world_.snapshot, numbers);
  EXPECT_EQ(*detail(plan, "shape"), Value(std::string("1 & 2")));
  EXPECT_EQ(*detail(plan, "key"), Value(std::string("floor")));
}

TEST_F(TownTest, LimitsReachInsideAScan) {
  const Subject subject{
      .where = Condition(Filter::of({"home", Operator::regex, std::string("^.*[a-h]{9}$")}))};
  Budget late(Budget::Clock::now());
  EXPECT_TRUE(test::fails_with(ErrorCode::timeout, "deadline", [&] {
    count({context().device, late}, *world_.snapshot, subject);
  }));
  Budget small(Budget::Clock::time_point::max(), 100'000);
  EXPECT_TRUE(test::fails_with(ErrorCode::resource_limit, "memory", [&] {
    SortedSearch({context().device, small}, *world_.snapshot, {.order_by = {{"home"}}})
        .take(20'000);
  }));
  EXPECT_EQ(small.reserved_bytes(), 0U);
}

TEST(Search, APatchMovesNoParallelEdgePastACursor) {
  World world;
  for (const int64_t i : {0, 1, 2, 3}) {
    world.write({{Change::Kind::add_edge,
                  {},
                  {"a", "t", "b", i / 3, {{"i", i}, {"k", i == 0 ? "old" : "new"}}}}});
  }
  const Search request{{true, {}, Condition(Filter::of({"k", Operator::eq, std::string("new")}))}};
  SearchPage page = search(context(), *world.snapshot, request, {}, 2);
  world.database->write([](Transaction& transaction) {
    patch_edges(context(), transaction, {"a", "t", "b"},
                {.time = 0, .properties = {.set = {{"k", std::string("new")}}}});
  });
  page = search(context(), *world.database->snapshot(), request, page.next, 1);
  EXPECT_EQ(std::get<Edge>(page.items.at(0).element).properties.at("i"), Value(int64_t{2}));
}

TEST(Search, LongValuesKeepToTheLimits) {
  Random random(1, 0);
  World world;
  std::vector<Change> changes;
  for (int i = 0; i < 40; ++i) {
    changes.push_back(
        {Change::Kind::put_node, {std::to_string(i), {}, {{"t", random.text(50'000, "ab")}}}});
  }
  world.write(changes);
  const Condition slow(Filter::of({"t", Operator::regex, std::string("a[ab]{900}c")}));
  EXPECT_TRUE(test::fails_with(ErrorCode::resource_limit, "precondition",
                               [&] { require_node(context(), *world.snapshot, "0", {{}, slow}); }));
  Budget late(Budget::Clock::now());
  EXPECT_TRUE(test::fails_with(ErrorCode::timeout, "deadline", [&] {
    count({gpu::cpu_device(), late}, *world.snapshot, {.where = slow});
  }));
  world.database->compact();
  Budget small(Budget::Clock::time_point::max(), 1'500'000);
  const auto snapshot = world.database->snapshot();
  EXPECT_EQ(
      SortedSearch({gpu::cpu_device(), small}, *snapshot, {.order_by = {{"t"}}}).take(1).size(),
      1U);
}

TEST(Search, OffsetsAreInCodePoints) {
  World world;
  world.write({{Change::Kind::put_node,
                {"x", {"T"}, {{"t", std::string("山ÖL, öl🌲 oil")}, {"u", true}}}}});
  const Filter filter = Filter::all(
      {Filter::label("T"), Filter::of({"t", Operator::contains, std::string("öl"), true}),
       Filter::of({"t", Operator::regex, std::string("i*")}),
       Filter::negation(Filter::of({"t", Operator::prefix, std::string("o")}))});
  const SearchPage page =
      search(context(), *world.snapshot, {{false, {}, Condition(filter)}, {{"u"}}, true}, {}, 5);
  EXPECT_EQ(page.items.at(0).matches.at("t"), (std::vector<Range>{{1, 3}, {5, 7}, {10, 11}}));
  EXPECT_EQ(std::get<Node>(page.items[0].element).properties, (Properties{{"u", true}}));
}

TEST(Search, BadFiltersAreRefusedByName) {
  const auto refused = [](const Filter& filter, std::string_view reason) {
    return test::fails_with(ErrorCode::invalid_request, reason, [&] { Condition(filter).root(); });
  };
  EXPECT_TRUE(
      refused(Filter::of({"k", Operator::prefix, int64_t{1}}), "prefix on \"k\" needs a string"));
  EXPECT_TRUE(refused(
      Filter::any(std::vector(900, Filter::of({"k", Operator::regex, std::string("a{900}")}))),
      "instructions"));
  EXPECT_TRUE(refused(Filter::of({"k", Operator::in, true}), "needs a list"));
  EXPECT_TRUE(refused(Filter::of({"k", Operator::exists, int64_t{1}}), "true or false"));
  EXPECT_TRUE(refused(Filter::any(std::vector(2000, Filter::label("A"))), "at most 1024 tests"));
}

}  // namespace
}  // namespace zipgraph::query
