#include "tests/http/local_server.h"

namespace zipgraph::http {
namespace {

using test::is_error;
using ::testing::HasSubstr;

class OwnFields : public test::LocalServer {
 protected:
  OwnFields() {
    call(
        "PUT", "/v1/nodes/7",
        R"({"labels": ["A"], "properties": {"at": {"$datetime": "2024-02-29T10:00:00Z"}, "z": 0.0}})");
    call("PUT", "/v1/edges/7/x/b", R"({"time": 1})");
    post("admin/flush", "");
    call("PUT", "/v1/nodes/b", R"({"labels": ["B", "A"], "properties": {"z": -0.0}})");
    call("PUT", "/v1/edges/b/y/c", R"({"time": 9})");
  }

  std::string count(const std::string& members) {
    return post("search", "{\"count_only\": true, " + members + "}");
  }
};

TEST_F(OwnFields, FilterSortAndGroup) {
  EXPECT_THAT(post("search", R"({"of": "edges", "order_by": [{"time": "desc"}], "limit": 1})"),
              HasSubstr(R"("time":9)"));
  for (const char* members : {R"("of": "edges", "where": {"time": {"gte": 5}})",
                              R"("of": "edges", "where": {"source": 7, "type": "x"})",
                              R"("of": "edges", "where": {"target": {"in": ["c", "d"]}})",
                              R"("where": {"id": {"prefix": "b"}})", R"("where": {"label": "B"})",
                              R"("where": {"label": {"exists": false}})"}) {
    EXPECT_EQ(count(members), R"(200 {"count":1})") << members;
  }
  EXPECT_EQ(
      post("aggregate", R"({"group_by": ["label"]})"),
      R"(200 {"groups":[{"key":{"label":"A"},"values":{"count":1}},{"key":{"label":["A","B"]},"values":{"count":1}},{"key":{"label":null},"values":{"count":1}}],"next":null})");
  EXPECT_THAT(
      post(
          "aggregate",
          R"({"of": "edges", "group_by": ["source", "target.label"], "metrics": {"t": {"max": "time"}}})"),
      HasSubstr(R"({"key":{"source":"7","target.label":["A","B"]},"values":{"t":1}})"));
  EXPECT_EQ(
      post(
          "paths",
          R"({"path": "_+", "from": {"where": {"id": "7"}}, "edge_where": {"type": "x"}, "return": "pairs"})"),
      R"(200 {"pairs":[["7","b"]],"next":null})");
  EXPECT_THAT(count(R"("where": {"label": ["A", "B"]})"), is_error(400, "one label at a time"));
}

TEST_F(OwnFields, APropertyHidesTheFieldWhileItExists) {
  const std::string recent = R"("of": "edges", "where": {"time": {"gte": 5}})";
  EXPECT_EQ(count(R"("of": "edges", "where": {"`time`": {"gte": 5}})"), R"(200 {"count":0})");
  call("PUT", "/v1/nodes/d", R"({"properties": {"time": 0}})");
  EXPECT_EQ(count(recent), R"(200 {"count":1})") << "a node's key does not hide an edge's field";
  call("PUT", "/v1/edges/c/x/d", R"({"properties": {"time": 0, "type": "t"}})");
  for (const bool is_flushed : {false, true}) {
    if (is_flushed) post("admin/flush", "");
    EXPECT_EQ(count(recent), R"(200 {"count":0})");
    EXPECT_THAT(post("aggregate", R"({"of": "edges", "group_by": ["type"]})"),
                HasSubstr(R"({"type":"y"})"));
  }
  call("DELETE", "/v1/edges/c/x/d");
  EXPECT_EQ(count(recent), R"(200 {"count":1})");
}

TEST_F(OwnFields, ACompressedTimeComparesWithAFloat) {
  const auto counts = [&] {
    std::string all;
    for (const char* test : {R"({"gt": 2.5})", R"({"lt": 2.5})", R"({"ne": 1.0})", "9.0"}) {
      all += count(fmt::format(R"("of": "edges", "where": {{"time": {}}})", test));
    }
    return all;
  };
  const std::string fresh = counts();
  EXPECT_THAT(fresh, ::testing::EndsWith(R"({"count":1})"));
  call("POST", "/v1/admin/compact");
  EXPECT_EQ(counts(), fresh);
}

TEST_F(OwnFields, ServeInPreconditions) {
  const auto patch_if = [&](int time) {
    return call("PATCH",
                "/v1/edges/7/x/b?if=" +
                    percent_encode(fmt::format(R"({{"where": {{"time": {}}}}})", time)),
                R"({"time": 2})")
        .status;
  };
  EXPECT_EQ(patch_if(2), 409);
  EXPECT_EQ(patch_if(1), 200);
  EXPECT_EQ(patch_if(1), 409);
}

TEST_F(OwnFields, AreHiddenByAPropertyThatAnEarlierRequestOfTheBatchWrote) {
  EXPECT_THAT(post("batch", R"({"atomic": true, "requests": [
      {"method": "PUT", "path": "/v1/nodes/q", "body": {"properties": {"id": "other"}}},
      {"method": "DELETE", "path": "/v1/nodes/q", "if": {"where": {"id": "other"}}}]})"),
              ::testing::StartsWith("200"));
}

TEST_F(OwnFields, ABoundOfTheWrongTypeMatchesNothingAndIsWarnedOf) {
  for (const char* bound : {R"({"$date": "2024-01-01"})", R"("2024-01-01")"}) {
    const std::string where = fmt::format(R"("where": {{"at": {{"gte": {}}}}})", bound);
    EXPECT_THAT(count(where), HasSubstr(R"(200 {"count":0,"warnings":["\"at\" holds datetimes)"));
    EXPECT_THAT(post("search", '{' + where + '}'), HasSubstr(R"({"nodes":[],"warnings":[)"));
  }
  EXPECT_EQ(count(R"("where": {"at": {"gte": {"$datetime": "2024-01-01T00:00:00Z"}}})"),
            R"(200 {"count":1})");
  accept_ = kJsonLines;
  EXPECT_THAT(
      post("search", R"({"of": "edges", "where": {"time": {"lt": {"$date": "2024-01-01"}}}})"),
      HasSubstr(R"({"done":true,"warnings":["\"time\" holds integers)"));
}

TEST_F(OwnFields, TheTwoZerosAreOneGroupAndOneRow) {
  EXPECT_EQ(post("aggregate", R"({"label": "A", "group_by": ["z"]})"),
            R"(200 {"groups":[{"key":{"z":0.0},"values":{"count":2}}],"next":null})");
  EXPECT_EQ(
      post(
          "match",
          R"({"patterns": [{"from": "a", "path": "_", "to": "b"}], "return": ["a.z"], "count_only": true})"),
      R"(200 {"count":1})");
}

TEST_F(OwnFields, ARefusedDatetimeSaysWhatIsWrong) {
  const std::pair<const char*, const char*> cases[] = {
      {"2024-02-29T10:00:00", "no time zone"},
      {"2024-02-29", "no time of day"},
      {"2023-02-29T10:00Z", "no such day"},
      {"29.02.2024 10:00", "YYYY-MM-DD"},
      {"2024-02-29T24:00Z", "no such time"},
      {"2016-12-31T23:59:60Z", "leap second"},
      {"2024-02-29T10:00:00.1234567Z", "microsecond"},
      {"2024-02-29T10:00 CET", "its time zone"},
      {"2024-02-29T10Z", "is not like T10:00"},
      {"0000-01-01T00:00+01:00", "outside the years"}};
  for (const auto& [text, reason] : cases) {
    EXPECT_THAT(
        post("nodes", fmt::format(R"({{"properties": {{"at": {{"$datetime": "{}"}}}}}})", text)),
        is_error(400, reason));
  }
  EXPECT_THAT(post("nodes", R"({"properties": {"on": {"$date": "2024-02-29T10:00Z"}}})"),
              is_error(400, "has a time of day"));
}

}  // namespace
}  // namespace zipgraph::http
