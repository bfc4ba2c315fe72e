#include <zlib.h>

#include <filesystem>
#include <thread>

#include "base/json_writer.h"
#include "tests/http/local_server.h"

namespace zipgraph::test {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::StartsWith;

class Statements : public LocalServer {
 protected:
  // `more` is further members of the body, each after a comma.
  Reply send(std::string_view statement, const std::string& more = "") {
    std::string text;
    JsonWriter(text).string(statement);
    return call("POST", "/v1/query", fmt::format(R"({{"query":{}{}}})", text, more));
  }
  // Returns the JSON of the rows, or the whole reply if it is an error.
  std::string rows(std::string_view statement, const std::string& more = "") {
    const Reply reply = send(statement, more);
    if (reply.status != 200) return reply.text();
    std::string text;
    JsonWriter(text).json(*parse_json(reply.body).find("rows"));
    return text;
  }
  std::string counted_nodes() { return rows("MATCH (n) RETURN count(n)"); }
  static std::string after(const Reply& page) {
    return fmt::format(R"(,"limit":2,"cursor":"{}")", page.next());
  }
};

TEST_F(Statements, ValuesComeBackAsTheyWereSent) {
  for (const std::string value :
       {"null", "true", "-9223372036854775808", "1.5", R"("é\n")", "[1,[null],{}]",
        R"({"a":{"b":[1]}})", R"({"$map":{"$date":"no date","b":{"$map":{"$map":1}}}})",
        R"({"$date":"2020-01-02"})", R"({"$duration":"P1M2DT3S"})",
        R"({"$localtime":"01:02:03"})"}) {
    EXPECT_EQ(rows("RETURN $v", R"(,"parameters":{"v":)" + value + "}"), "[[" + value + "]]");
  }
  EXPECT_EQ(rows("RETURN $d.year, $m.`$date`",
                 R"(,"parameters":{"d":{"$date":"2020-01-02"},"m":{"$map":{"$date":1}}})"),
            "[[2020,1]]");
  EXPECT_THAT(rows("RETURN $v", R"(,"parameters":{"v":{"$what":1}})"),
              is_error(400, "ArgumentError"));
}

TEST_F(Statements, NodesAndEdgesAreThoseOfTheOtherRoutes) {
  add_star(1);
  const std::string source = call("GET", "/v1/nodes/0").body;
  const std::string target = call("GET", "/v1/nodes/1").body;
  EXPECT_EQ(rows("MATCH (n)-->() RETURN n"), R"([[{"$node":)" + source + "}]]");
  EXPECT_THAT(rows("MATCH ()-[r]->() RETURN r"),
              AllOf(StartsWith(R"([[{"$edge":{)"), HasSubstr(R"("type":"a")")));
  EXPECT_THAT(rows("MATCH p = ()<--() RETURN p"),
              StartsWith(R"([[{"$path":{"nodes":[)" + target + "," + source + R"(],"edges":[{)"));
}

TEST_F(Statements, AReplyHasColumnsAndAnyStatsWarningsAndPlan) {
  EXPECT_EQ(send("RETURN 1 AS a").text(), R"(200 {"columns":["a"],"rows":[[1]],"next":null})");
  EXPECT_THAT(send("CREATE (:Person)-[:R]->()").body,
              AllOf(HasSubstr(R"("nodes_created":2)"), HasSubstr(R"("edges_created":1)")));
  EXPECT_THAT(send("MATCH (n:Persno) RETURN n").body,
              AllOf(HasSubstr(R"("warnings":[)"), HasSubstr("Person")));
  EXPECT_THAT(send("EXPLAIN CREATE ()").body, HasSubstr(R"("plan":{"operator")"));
  EXPECT_EQ(counted_nodes(), "[[2]]");
}

TEST_F(Statements, PagesComeFromOneSnapshot) {
  add_star(2);
  const std::string text = "MATCH (n) RETURN n.id ORDER BY n.id";
  const Reply first = send(text, R"(,"limit":2)");
  EXPECT_THAT(first.body, HasSubstr("[[0],[1]]"));
  add_star(5);
  EXPECT_THAT(send(text, after(first)).body, HasSubstr(R"([[2]],"next":null)"));
  EXPECT_THAT(send("RETURN 1", after(first)).text(), is_error(400, "cursor"));
}

TEST_F(Statements, APageOfLargeRowsIsWhole) {
  const Reply reply = send("UNWIND range(1, 3) AS i RETURN range(1, 70000)");
  const Json page = parse_json(reply.body);
  EXPECT_EQ(std::get<JsonArray>(*page.find("rows")).size(), 3);
}

TEST_F(Statements, AStreamEndsWithItsSummaryOrItsError) {
  accept_ = "application/x-ndjson";
  EXPECT_THAT(send("UNWIND [1, 2] AS i CREATE () RETURN i").body,
              StartsWith("[1]\n[2]\n"
                         R"({"done":true,"stats":{"nodes_created":2)"));
  EXPECT_EQ(std::ranges::count(send("UNWIND range(1, 9000) AS i RETURN i").body, '\n'), 9001);
  const Reply failed = send("UNWIND range(100000, 0, -1) AS i RETURN 1 / i");
  EXPECT_EQ(failed.status, 200);
  EXPECT_THAT(failed.body.substr(failed.body.rfind("]\n")), HasSubstr("ArithmeticError"));
}

TEST_F(Statements, ACursorNeverRunsAWriteAgain) {
  const std::string text = "UNWIND range(1, 5) AS i CREATE () RETURN i";
  const Reply first = send(text, R"(,"limit":2)");
  EXPECT_EQ(rows(text, after(first)), "[[3],[4]]");
  EXPECT_THAT(rows(text, after(first)), is_error(409, "no longer kept"));
  EXPECT_THAT(rows(text, R"(,"cursor":"x")"), is_error(400, "cursor"));
  restart({});
  EXPECT_GE(send(text, after(first)).status, 400);
  EXPECT_EQ(counted_nodes(), "[[5]]");
}

TEST_F(Statements, AnErrorAfterTheCommitSaysThatTheWritesWereMade) {
  restart({.query_memory_bytes = 2 << 20});
  EXPECT_THAT(rows("CREATE () WITH range(1, 10000) AS l UNWIND range(1, 50) AS i RETURN l"),
              AllOf(HasSubstr("has made its writes"), HasSubstr(kOutcomeUnknown)));
  EXPECT_EQ(counted_nodes(), "[[1]]");
}

TEST_F(Statements, AWriteWithAKeyIsMadeOnce) {
  idempotency_key_ = "first";
  const Reply reply = send("CREATE (n) RETURN elementId(n)");
  EXPECT_EQ(reply.status, 200);
  EXPECT_EQ(send("CREATE (n) RETURN elementId(n)").text(), reply.text());
  EXPECT_GE(send("CREATE (), ()").status, 400);
  idempotency_key_ = "second";
  EXPECT_THAT(rows("UNWIND [1, 2] AS i CREATE () RETURN i", R"(,"limit":1)"),
              HasSubstr("nothing was written"));
  EXPECT_THAT(rows("CALL { CREATE () } IN TRANSACTIONS"), is_error(400, "Idempotency-Key"));
  EXPECT_EQ(counted_nodes(), "[[1]]");
}

TEST_F(Statements, AReadTokenCannotWrite) {
  restart({.access = {net::Tokens("read r\nwrite w", "tokens")}});
  EXPECT_EQ(send("RETURN 1").status, 401);
  authorization_ = "Bearer w";
  EXPECT_EQ(rows("CREATE ()"), "[]");
  authorization_ = "Bearer r";
  EXPECT_THAT(rows("CREATE ()"), is_error(403, "Neo.ClientError.Security.Forbidden"));
  EXPECT_EQ(counted_nodes(), "[[1]]");
}

TEST_F(Statements, AnErrorHasBoltsCodeAsItsDetail) {
  const auto has_detail = [](int status, const std::string& code) {
    return is_error(status, R"("detail":"Neo.ClientError.)" + code + '"');
  };
  EXPECT_THAT(rows("RETURN 1,\n  )"),
              AllOf(has_detail(400, "Statement.SyntaxError"), HasSubstr("line 2")));
  EXPECT_THAT(rows("RETURN $x"), has_detail(400, "Statement.ParameterMissing"));
  EXPECT_EQ(rows("CREATE CONSTRAINT FOR (n:A) REQUIRE n.x IS UNIQUE"), "[]");
  EXPECT_THAT(rows("CREATE (:A {x: 1}), (:A {x: 1})"),
              has_detail(409, "Schema.ConstraintValidationFailed"));
  EXPECT_THAT(rows("UNWIND range(1, 1000000000000) AS i RETURN max(i)", R"(,"timeout_ms":5)"),
              HasSubstr("TransactionTimedOut"));
  EXPECT_THAT(rows("RETURN 1", R"(,"count_only":true)"), is_error(400, "count_only"));
  EXPECT_EQ(counted_nodes(), "[[0]]");
}

TEST_F(Statements, ATerminatedWriteIsNoErrorToRetry) {
  const std::jthread writer([&] {
    EXPECT_THAT(rows("UNWIND range(1, 1000000000000) AS i WITH max(i) AS x CREATE ({x: x})"),
                HasSubstr("Neo.ClientError.Transaction.Terminated"));
  });
  query::RunningTransactions& running = api_->service().engine.transactions;
  wait_until([&] { return !running.list().empty() && !running.list()[0].statement.empty(); });
  EXPECT_TRUE(running.terminate(running.list()[0].id()));
}

TEST_F(Statements, ABatchCannotHoldOne) {
  EXPECT_THAT(post("batch", R"j({"requests": [{"method": "POST", "path": "/v1/query",
                                               "body": {"query": "CREATE ()"}}]})j"),
              HasSubstr("cannot be part of a batch"));
  EXPECT_EQ(counted_nodes(), "[[0]]");
}

class StatementsOnACluster : public Statements {};

TEST_F(StatementsOnACluster, AreRefused) {
  if (!uses_cluster()) GTEST_SKIP() << "This test needs a cluster.";
  EXPECT_THAT(rows("RETURN 1"), is_error(400, "not supported on a cluster"));
}

class LoadCsv : public Statements {
 protected:
  LoadCsv() {
    std::filesystem::create_directories(directory_ / "import/inner");
    restart({.import_directory = directory_ / "import"});
  }

  std::string load(const std::string& url) {
    return rows("LOAD CSV FROM '" + url + "' AS row RETURN row");
  }
  std::string load_text(std::string_view bytes) {
    write_file(directory_ / "import/a.csv", bytes);
    return load("file:///a.csv");
  }
};

TEST_F(LoadCsv, ReadsQuotesLineEndsAndAByteOrderMark) {
  EXPECT_EQ(load_text("\xEF\xBB\xBFx,\"b,\"\"c\"\"\n\"\r\n,\"\", é"),
            R"([[["x","b,\"c\"\n"]],[[null,""," é"]]])");
  EXPECT_EQ(load_text("caf\xE9\n"), R"([[["café"]]])");
  EXPECT_EQ(load_text(""), "[]");
  write_file(directory_ / "import/inner/b c.csv", "x;y\n1;2\n");
  EXPECT_EQ(rows("LOAD CSV WITH HEADERS FROM 'file:///inner/b%20c.csv' AS row FIELDTERMINATOR ';' "
                 "RETURN row"),
            R"([[{"x":"1","y":"2"}]])");
}

TEST_F(LoadCsv, ReadsACompressedFileOfManyBlocks) {
  gzFile file = gzopen((directory_ / "import/a.csv.gz").c_str(), "w1");
  for (int i = 1; i <= 30000; ++i) gzprintf(file, "\"two\nlines of text\",%d\n", i);
  gzclose(file);
  EXPECT_EQ(rows("LOAD CSV FROM 'file:///a.csv.gz' AS row RETURN count(*), sum(toInteger(row[1]))"),
            "[[30000,450015000]]");
}

TEST_F(LoadCsv, NamesABadRow) {
  EXPECT_THAT(load_text("a\n\"b"), AllOf(is_error(400, "row 2 "), HasSubstr("never closed")));
  EXPECT_THAT(load_text("\"a\"b\n"), is_error(400, "after a closing quote"));
  EXPECT_THAT(load_text("\xEF\xBB\xBFx\nb\xFF\n"), is_error(400, "not UTF-8"));
}

TEST_F(LoadCsv, ReadsNothingOutsideTheImportDirectory) {
  write_file(directory_ / "import/a.csv", "in");
  write_file(directory_ / "import.csv", "out");
  std::filesystem::create_symlink("a.csv", directory_ / "import/near.csv");
  std::filesystem::create_symlink("../import.csv", directory_ / "import/far.csv");
  std::filesystem::create_directory_symlink("..", directory_ / "import/up");
  EXPECT_EQ(load("file:///inner/../near.csv"), R"([[["in"]]])");
  for (const std::string& name : std::vector<std::string>{
           "../import.csv", "%2e%2e/import.csv", "far.csv", "up/import.csv", "inner", "",
           "a.csv%00", "missing.csv", "../db/../import/a.csv", "%2F" + directory_ / "import/a.csv"})
    EXPECT_THAT(load("file:///" + name), is_error(400, "there is no file")) << name;
  EXPECT_THAT(load("other:///a.csv"), is_error(400, "only file:///"));
  restart({});
  EXPECT_THAT(load("file:///a.csv"), HasSubstr("--import-dir"));
}

}  // namespace
}  // namespace zipgraph::test
