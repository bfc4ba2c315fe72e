#include <thread>

#include "http/cursor.h"
#include "tests/http/local_server.h"

namespace zipgraph::http {
namespace {

using test::is_error;
using ::testing::EndsWith;
using ::testing::HasSubstr;

constexpr const char* kPairs = R"("path": "a", "return": "pairs")";

class Queries : public test::LocalServer {
 protected:
  test::Reply page(const char* route, const char* fields, int limit,
                   const std::string& cursor = "") {
    return call("POST", fmt::format("/v1/{}", route),
                fmt::format(R"({{{}, "limit": {}, "cursor": {}}})", fields, limit,
                            cursor.empty() ? "null" : quote_all(cursor)));
  }
  static std::string quote_all(const std::string& text) { return '"' + text + '"'; }

  void add_people() {
    call("PUT", "/v1/nodes/ada",
         R"({"labels": ["P"], "properties": {"city": "Berkeley", "age": 42, "$or": 1}})");
    call("PUT", "/v1/nodes/bo",
         R"({"labels": ["P"], "properties": {"city": "Öland", "born": {"$date": "2000-01-02"}}})");
    call("PUT", "/v1/edges/ada/knows/bo", R"({"time": 5, "properties": {"km": 3, "type": "own"}})");
  }
};

TEST_F(Queries, FiltersAreReadAsDocumented) {
  add_people();
  const auto count = [&](std::string_view where) {
    return post("search", fmt::format(R"({{"count_only": true, "where": {}}})", where));
  };
  for (const char* where :
       {R"({"age": {"gte": 30, "lt": 43.5}})", R"({"`$or`": 1})",
        R"({"born": {"$date": "2000-01-02"}})",
        R"({"city": {"prefix": "öL", "ignore_case": true, "gt": "A"}})",
        R"({"$or": [{"age": {"in": [1]}}, {"$not": {"age": {"exists": true}}}]})"}) {
    EXPECT_EQ(count(where), R"(200 {"count":1})") << where;
  }
  EXPECT_THAT(count(R"({"age": {"gtt": 1}})"), is_error(400, "gtt"));
  EXPECT_THAT(count(R"({"$nor": []})"), is_error(400, "backquotes"));
  EXPECT_THAT(count(R"({"age": null})"), is_error(400, "exists"));
  EXPECT_THAT(count(R"({"age": {}})"), is_error(400, "no operator"));
  EXPECT_THAT(count(R"({"age": {"lt": 1, "ignore_case": true}})"), is_error(400, "ignore case"));
  EXPECT_THAT(post("search", R"({"type": "knows"})"), is_error(400, "edges"));
}

TEST_F(Queries, RepliesHaveTheirShapes) {
  add_people();
  EXPECT_EQ(
      post("search",
           R"({"where": {"city": {"contains": "la"}}, "offsets": true, "properties": []})"),
      R"(200 {"nodes":[{"id":"bo","labels":["P"],"properties":{},"matches":{"city":[[1,3]]}}],"next":null})");
  EXPECT_EQ(
      post("paths", R"({"path": "^knows", "return": "paths", "weight": "km", "properties": []})"),
      R"(200 {"paths":[{"nodes":["bo","ada"],"edges":[{"source":"ada","type":"knows","target":"bo",)"
      R"("time":5,"properties":{}}],"weight":3.0}],"next":null})");
  EXPECT_EQ(
      post(
          "match",
          R"({"patterns": [{"from": "a.1", "path": "knows", "to": "b"}], "return": ["`a.1`.age", "b.age", "b"]})"),
      R"(200 {"columns":["a.1.age","b.age","b"],"rows":[[42,null,"bo"]],"next":null})");
  EXPECT_EQ(
      post(
          "aggregate",
          R"({"of": "edges", "group_by": ["type", "`type`", "target.age"], "metrics": {"m": {"max": "km"}}})"),
      R"(200 {"groups":[{"key":{"type":"knows","`type`":"own","target.age":null},"values":{"m":3}}],"next":null})");
  EXPECT_THAT(post("paths", R"({"path": "knows", "from": {"label": "P"}, "explain": true})"),
              HasSubstr(servers_ ? R"({"plan":{"operator":"exchange_frontiers")"
                                 : R"({"plan":{"operator":"reach")"));
  EXPECT_THAT(get("/v1/schema"), HasSubstr(R"({"name":"age","types":{"integer":1},"count":1})"));
}

TEST_F(Queries, KeyedCursorsOutlastCompactionAndTheServer) {
  add_star(5);
  const std::string edges = "/v1/nodes/0/edges?offset=1&limit=2";
  const std::string edge_cursor = call("GET", edges).next();
  const std::string node_cursor = page("search", R"("properties": [], "of": "nodes")", 5).next();
  store().compact();
  restart({});
  const test::Reply rest = call("GET", edges + "&cursor=" + edge_cursor);
  EXPECT_THAT(rest.body, HasSubstr(R"([{"source":"0","type":"a","target":"4")"));
  EXPECT_EQ(rest.next(), "");
  EXPECT_EQ(page("search", R"("of": "nodes", "properties": [])", 9, node_cursor).body,
            R"({"nodes":[{"id":"5","labels":[],"properties":{}}],"next":null})");
  EXPECT_THAT(get("/v1/nodes/1/edges?cursor=" + edge_cursor), is_error(400, "cursor"));
  EXPECT_THAT(page("search", R"("label": "A")", 1, node_cursor).text(), is_error(400, "cursor"));
}

TEST_F(Queries, AForgedCursorIsABadRequest) {
  add_star(5);
  const Route& route = *find_route("GET", "/v1/nodes/0/edges");
  const uint64_t query = fingerprint(make_call(route, "/v1/nodes/0/edges", {}, net::Role::read));
  for (const char* payload : {"\x01\xff", "\x01\x02\x7f", "\x02", "\x07"}) {
    EXPECT_THAT(get("/v1/nodes/0/edges?cursor=" + seal_cursor(query, payload)),
                is_error(400, "cursor"));
  }
}

TEST_F(Queries, ComputedPagesKeepTheirSnapshotAndCanBeRetried) {
  add_star(4);
  const std::string cursor = page("paths", kPairs, 2).next();
  call("DELETE", "/v1/nodes/0");
  store().compact();
  for (int attempt = 0; attempt < 2; ++attempt) {
    EXPECT_EQ(page("paths", kPairs, 2, cursor).body,
              R"({"pairs":[["0","3"],["0","4"]],"next":null})");
  }
  restart({});
  if (servers_) return;  // A cluster's shards keep the position a little longer.
  EXPECT_THAT(page("paths", kPairs, 2, cursor).text(), is_error(409, "again"));
}

TEST_F(Queries, APinExpires) {
  add_star(4);
  restart({.cursor_lifetime = std::chrono::milliseconds(1)});
  const std::string cursor = page("paths", kPairs, 2).next();
  std::this_thread::sleep_for(std::chrono::milliseconds(2));
  if (servers_) {
    for (Api& member : members_) member.service().paused.sweep();
    add_star(1);
    test::wait_until([&] { return page("paths", kPairs, 2, cursor).status != 200; });
  }
  EXPECT_EQ(page("paths", kPairs, 2, cursor).status, 409);
}

TEST_F(Queries, StreamsHoldEverythingAndSayHowTheyEnd) {
  add_star(8192);
  accept_ = kJsonLines;
  const auto lines = [](const std::string& text) { return std::ranges::count(text, '\n'); };
  for (const std::string& text :
       {get("/v1/nodes/0/edges"), post("paths", R"({"path": "a"})"),
        post("search", R"({"of": "edges"})"),
        post("search", R"({"of": "edges", "order_by": ["k"]})"),
        post("match", R"({"patterns": [{"from": "a", "path": "a", "to": "b"}]})")}) {
    EXPECT_EQ(lines(text), 8193);
    EXPECT_THAT(text, EndsWith("\n{\"done\":true}\n"));
  }
  EXPECT_EQ(lines(post("search", R"({"limit": 5000})")), 5001);
  EXPECT_THAT(post("paths", R"({"path": "("})"), is_error(400, "position 1"));

  // The missing weight is only met after the first part has gone out.
  store().write({}, [](Transaction& transaction) {
    for (int i = 0; i < 5000; ++i) {
      transaction.add_edge({"!", "a", fmt::format("x{}", i), 0, {{"w", 1.0}}});
    }
    transaction.add_edge({"z", "a", "z"});
  });
  store().compact();
  const std::string broken =
      post("paths", R"({"path": "a", "from": ["!", "z"], "return": "paths", "weight": "w"})");
  EXPECT_EQ(broken.substr(0, 4), "200 ");
  EXPECT_THAT(broken.substr(broken.size() - 300),
              HasSubstr("\n{\"error\":{\"code\":\"invalid_request\""));
}

TEST_F(Queries, LimitsHaveTheirStatuses) {
  add_star(5000);
  EXPECT_THAT(post("search", R"({"limit": 0})"), is_error(400, "1 to 10000"));
  EXPECT_THAT(post("search", R"({"timeout_ms": 3600001})"), is_error(400, "timeout_ms"));
  restart({.query_memory_bytes = 10'000});
  EXPECT_THAT(post("paths", R"({"path": "a"})"), is_error(422, "memory"));
  restart({.default_timeout = std::chrono::milliseconds(-1)});
  EXPECT_THAT(post("paths", R"({"path": "(a|^a)+"})"), is_error(504, "deadline"));
}

}  // namespace
}  // namespace zipgraph::http
