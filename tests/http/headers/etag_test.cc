#include "tests/http/local_server.h"

namespace zipgraph::http {
namespace {

using test::is_error;

class Etags : public test::LocalServer {
 protected:
  std::string etag(const std::string& target) { return call("GET", target).header("ETag"); }
  int status(std::string& header, const std::string& value, std::string_view method,
             const std::string& target, const std::string& body = "") {
    header = value;
    const int found = call(method, target, body).status;
    header.clear();
    return found;
  }
};

TEST_F(Etags, GuardWritesOfNodesAndEdges) {
  const std::string changed = R"({"properties": {"n": 2}})";
  for (const std::string target : {"/v1/nodes/a", "/v1/edges/x/y/z"}) {
    EXPECT_EQ(status(if_match_, "*", "PUT", target), 412);
    EXPECT_EQ(status(if_match_, "*", "PATCH", target), 404);
    EXPECT_EQ(status(if_match_, "*", "DELETE", target + "?missing_ok=true"), 412);
    EXPECT_EQ(status(if_none_match_, "*", "PUT", target, R"({"properties": {"n": 1}})"), 201);
    EXPECT_EQ(status(if_none_match_, "*", "PUT", target), 412);
    const std::string first = etag(target);
    post("admin/compact", "");
    EXPECT_EQ(etag(target), first);
    EXPECT_EQ(status(if_match_, "W/" + first, "PUT", target), 412) << "If-Match compares strongly";
    EXPECT_EQ(status(if_none_match_, "W/" + first, "PUT", target), 412);
    EXPECT_EQ(status(if_match_, "\"a,b\", " + first, "PATCH", target, changed), 200);
    EXPECT_NE(etag(target), first);
    for (const char* method : {"PUT", "PATCH", "DELETE"})
      EXPECT_EQ(status(if_match_, first, method, target), 412);
    EXPECT_THAT(get(target), ::testing::HasSubstr(R"("n":2)"));
    EXPECT_EQ(status(if_match_, etag(target), "DELETE", target), 200);
  }
}

TEST_F(Etags, AReadOfWhatIsUnchangedIsA304) {
  call("PUT", "/v1/nodes/a");
  const std::string tag = etag("/v1/nodes/a");
  EXPECT_EQ(etag("/v1/nodes/a?properties=x"), "")
      << "a part of a node cannot guard a write of all of it";
  EXPECT_EQ(status(if_match_, "\"other\"", "GET", "/v1/nodes/a"), 412);
  EXPECT_EQ(status(if_none_match_, "\"other\"", "GET", "/v1/nodes/a"), 200);
  if_none_match_ = tag;
  const test::Reply reply = call("GET", "/v1/nodes/a");
  EXPECT_EQ(reply.text(), "304 ");
  EXPECT_EQ(reply.header("ETag"), tag);
  EXPECT_EQ(call("GET", "/v1/nodes/b").status, 404);
}

TEST_F(Etags, AConditionIsNeverIgnored) {
  if_match_ = "abc";
  EXPECT_THAT(call("PUT", "/v1/nodes/a").text(), is_error(400, "double quotes"));
  if_match_ = "\"abc\"";
  for (const char* route : {"nodes", "edges", "batch"})
    EXPECT_THAT(post(route, "{}"), is_error(412, "precondition_failed"));
}

TEST_F(Etags, AnEdgesPathGivesTheNewestAndCountsTheParallelOnes) {
  EXPECT_THAT(get("/v1/edges/a/t/b"), is_error(404, "there is no"));
  post("edges", R"({"source": "a", "type": "t", "target": "b", "time": 5})");
  const std::string one = R"(200 {"source":"a","type":"t","target":"b","time":5,"properties":{})";
  EXPECT_EQ(get("/v1/edges/a/t/b"), one + '}');
  const std::string tag = etag("/v1/edges/a/t/b");
  store().write({}, [](Transaction& transaction) {
    for (int i = 0; i < 600; ++i) transaction.add_edge({"a", "t", "b", -i});
  });
  EXPECT_EQ(get("/v1/edges/a/t/b"), one + R"(,"parallel":601})");
  EXPECT_EQ(get("/v1/edges/a/t/b?time=5"), one + '}');
  EXPECT_EQ(status(if_match_, tag, "PUT", "/v1/edges/a/t/b"), 412);
  EXPECT_EQ(status(if_match_, tag, "DELETE", "/v1/edges/a/t/b?time=5"), 200);
  EXPECT_EQ(status(if_match_, etag("/v1/edges/a/t/b"), "DELETE", "/v1/edges/a/t/b"), 200);
}

TEST_F(Etags, APageOfAnAllowedOriginMaySendAndReadHeaders) {
  restart({.access = {.allowed_origins = {"https://app.example"}}});
  origin_ = "https://app.example";
  asked_headers_ = "if-match, traceparent";
  EXPECT_EQ(call("OPTIONS", "/v1/nodes/a").header("Access-Control-Allow-Headers"), asked_headers_);
  EXPECT_THAT(call("GET", "/v1/nodes/a").header("Access-Control-Expose-Headers"),
              ::testing::HasSubstr("ETag"));
}

}  // namespace
}  // namespace zipgraph::http
