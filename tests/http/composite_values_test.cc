#include "base/json_writer.h"
#include "tests/http/local_server.h"
#include "tests/support/composites.h"

namespace zipgraph::http {
namespace {

using test::is_error;
using test::Reply;
using ::testing::HasSubstr;

class CompositeValues : public test::LocalServer {
 protected:
  static std::string json_of(const Value& value) {
    std::string text;
    JsonWriter(text).value(value);
    return text;
  }

  void put(const std::string& id, const std::string& value) {
    const Reply reply = call("PUT", "/v1/nodes/" + id, R"({"properties": {"v": )" + value + "}}");
    ASSERT_EQ(reply.status, 201) << reply.body;
  }

  // Returns the ids that a search finds, joined, following its cursor one node at a time.
  std::string ids(const std::string& members) {
    std::string found;
    std::string cursor;
    do {
      const Reply reply =
          call("POST", "/v1/search",
               fmt::format(R"({{"limit": 1, {}{}}})", members,
                           cursor.empty() ? "" : R"(, "cursor": ")" + cursor + '"'));
      if (reply.status != 200) return reply.body;
      const Json page = parse_json(reply.body);
      for (const Json& node : *page.find("nodes")->get_if<JsonArray>()) {
        found += *node.find("id")->get_if<std::string>();
      }
      cursor = reply.next();
    } while (!cursor.empty());
    return found;
  }

  // Checks filters on `key` against the naive order of its `values`.
  void check_filters(const std::string& key, const List& values, const Value& one,
                     const Value& other) {
    auto* key_of = &test::naive_key;
    const auto expect = [&](const std::string& tests, const auto& passes) {
      const auto count =
          std::ranges::count_if(values, [&](const Value& value) { return passes(key_of(value)); });
      ASSERT_EQ(post("search",
                     fmt::format(R"({{"count_only": true, "where": {{"{}": {{{}}}}}}})", key,
                                 fmt::format(fmt::runtime(tests), json_of(one), json_of(other)))),
                fmt::format(R"(200 {{"count":{}}})", count))
          << tests << " with " << json_of(one) << " and " << json_of(other);
    };
    test::NaiveKey a = key_of(one);
    test::NaiveKey b = key_of(other);
    using Key = const test::NaiveKey&;
    expect(R"("ne": {0})", [&](Key it) { return it != a; });
    expect(R"("in": [{0}, {1}])", [&](Key it) { return it == a || it == b; });
    if (one.stored_kind() == kPointKind) return;
    key_of = &test::naive_range_key;
    a = key_of(one);
    b = key_of(other);
    expect(R"("gt": {0})", [&](Key it) { return it > a; });
    expect(R"("lte": {1})", [&](Key it) { return it <= b; });
    expect(R"("gte": {0}, "lt": {1})", [&](Key it) { return it >= a && it < b; });
  }
};

TEST_F(CompositeValues, ComeBackFromFreshAndStoredData) {
  const std::string properties =
      R"({"a":{"$localtime":"10:00:00.000000001"},"b":{"$time":"10:00+05:45"},)"
      R"("c":{"$localdatetime":"-0044-03-15T12:00"},)"
      R"("d":{"$zoneddatetime":"2024-07-01T10:00+02:00[Europe/Stockholm]"},)"
      R"("e":[{"$duration":"P1Y-2DT0.5S"},1],"f":{"$point":{"srid":4326,"x":12.99,"y":55.61}}})";
  call("PUT", "/v1/nodes/n", R"({"properties":)" + properties + "}");
  call("PUT", "/v1/edges/n/x/m", R"({"properties":)" + properties + "}");
  for (const char* step : {"admin/flush", "admin/compact", "admin/flush"}) {
    EXPECT_THAT(get("/v1/nodes/n"), HasSubstr(properties));
    EXPECT_THAT(get("/v1/nodes/n/edges"), HasSubstr(properties));
    EXPECT_THAT(get("/v1/schema"), HasSubstr(R"("d","types":{"zoneddatetime":1})"));
    EXPECT_EQ(ids(R"("where": {"e": {"gt": {"$duration": "P11M"}}})"), "n");
    EXPECT_THAT(post("match",
                     R"({"patterns": [{"from": "a", "path": "x", "to": "b"}], "return": ["a.b"]})"),
                HasSubstr(R"([[{"$time":"10:00+05:45"}]])"));
    post(step, "");
  }
}

TEST_F(CompositeValues, InstantsWithAndWithoutZonesShareOneOrder) {
  put("a", R"({"$zoneddatetime": "2024-01-01T10:00:00.000000001Z"})");
  put("b", R"({"$datetime": "2024-01-01T10:00:00Z"})");
  put("c", R"({"$zoneddatetime": "2024-01-01T11:00[Europe/Oslo]"})");
  put("d", R"({"$zoneddatetime": "2024-01-01T05:00-05:00"})");
  put("e", R"({"$zoneddatetime": "2024-01-01T10:00:01Z"})");
  for (int pass = 0; pass < 2; ++pass) {
    EXPECT_EQ(ids(R"("order_by": [{"v": "asc"}])"), "dbcae");
    EXPECT_EQ(ids(R"("where": {"v": {"gt": {"$datetime": "2024-01-01T10:00:00Z"}}})"), "ae");
    EXPECT_EQ(ids(R"("where": {"v": {"gte": {"$datetime": "2024-01-01T10:00:00Z"}}})"), "abcde");
    EXPECT_EQ(ids(R"("where": {"v": {"lt": {"$zoneddatetime": "2024-01-01T12:00+02:00"}}})"), "");
    EXPECT_EQ(ids(R"("where": {"v": {"lte": {"$zoneddatetime": "2024-01-01T04:00-06:00"}}})"),
              "bcd");
    EXPECT_EQ(ids(R"("where": {"v": {"$zoneddatetime": "2024-01-01T10:00Z"}})"), "b");
    EXPECT_THAT(post("aggregate", R"({"metrics": {"a": {"min": "v"}, "z": {"max": "v"}}})"),
                HasSubstr(R"({"a":{"$zoneddatetime":"2024-01-01T05:00-05:00"},)"
                          R"("z":{"$datetime":"2024-01-01T10:00:01Z"}})"));
    post("admin/flush", "");
  }
}

TEST_F(CompositeValues, GroupAndExplainTheirMistakes) {
  put("a", R"({"$duration": "PT24H"})");
  put("b", R"({"$duration": "P1D"})");
  post("admin/flush", "");
  put("c", R"({"$duration": "PT1440M"})");
  EXPECT_EQ(post("aggregate", R"({"group_by": ["v"]})"),
            R"(200 {"groups":[{"key":{"v":{"$duration":"PT24H"}},"values":{"count":2}},)"
            R"({"key":{"v":{"$duration":"P1D"}},"values":{"count":1}}],"next":null})");
  EXPECT_THAT(post("search", R"({"where": {"v": {"gt": "PT1H"}}})"), HasSubstr("holds durations"));
  EXPECT_THAT(post("search", R"({"where": {"v": {"gt": {"$point": {"x": 1, "y": 2}}}}})"),
              is_error(400, "not a value of the type point"));
  EXPECT_THAT(post("nodes", R"({"properties": {"v": {"$time": "10:00"}}})"),
              is_error(400, "is not a valid $time: it has no time zone"));
}

TEST_F(CompositeValues, FiltersOfStoredColumnsAgreeWithTheNaiveOrder) {
  int keys = 0;
  test::check_property(36, [&](test::Random& random) {
    const ValueKind kind = test::kCompositeKinds[keys % 6];
    const std::string key = fmt::format("k{}", keys++);
    test::CompositeGenerator generator(random, kind);
    List values(random.one_in(2) ? 1500 : 1 + random.below(200));
    for (Value& value : values) value = generator.next();
    store().write({}, [&](Transaction& transaction) {
      for (size_t i = 0; i < values.size(); ++i) {
        transaction.put_node({fmt::format("{}:{}", key, i), {}, {{key, values[i]}}});
      }
    });
    post("admin/flush", "");
    for (int i = 0; i < 4; ++i) {
      const Value other = test::CompositeGenerator(random, kind).next();
      check_filters(key, values, random.pick(values), i % 2 == 0 ? other : random.pick(values));
    }
  });
}

}  // namespace
}  // namespace zipgraph::http
