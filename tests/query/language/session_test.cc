#include <gmock/gmock.h>

#include <thread>

#include "base/quick_scope.h"
#include "query/expr/status.h"
#include "tests/query/language/kit_values.h"
#include "tests/query/language/language_database.h"
#include "tests/support/property.h"

namespace zipgraph::test {
namespace {

using namespace std::chrono_literals;
using query::RuntimeValue;
using query::Session;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

constexpr std::string_view kEndless =
    "UNWIND range(1, 100000) AS a UNWIND range(1, 1000000) AS b WITH a + b AS c WHERE c < 0 ";

// Returns the last part of the status code that `action` throws, or "ok".
std::string status_of(const std::function<void()>& action) try {
  action();
  return "ok";
} catch (const Error& error) {
  const std::string_view code = query::status::of(error);
  return std::string(code.substr(code.rfind('.') + 1));
}

// Returns the rows joined by commas, or the last part of the error's status code.
std::string answer(Session& session, std::string_view text, const RuntimeValue& parameters = {}) {
  const Outcome outcome = run(session, text, parameters);
  if (outcome.error) return status_of([&] { throw Error(*outcome.error); });
  std::string rows;
  for (const query::RuntimeList& row : outcome.rows)
    rows += (rows.empty() ? "" : ",") + row_text(row);
  return rows;
}

// Tries work in a QuickScope first, as a server does.
struct QuickRunner final : query::WorkRunner {
  bool try_quick(const std::function<void()>& work) override { return QuickScope::attempt(work); }
  void run(Budget& /*budget*/, const std::function<void()>& work) override {
    is_running = true;
    work();
    is_running = false;
  }

  bool is_running = false;  // Stays set if the work throws.
};

// Two clients of one database.
class Sessions : public ::testing::Test {
 protected:
  std::string commit() {
    std::string status = status_of([&] { mine_.commit(); });
    mine_.rollback();
    return status;
  }

  LanguageDatabase graph_{tiny_chunks()};
  QuickRunner runner_;
  Session mine_{graph_.engine, runner_};
  Session& other_ = graph_.session;
};

TEST_F(Sessions, ATransactionSeesOneSnapshotAndItsOwnWrites) {
  mine_.begin();
  EXPECT_EQ(answer(mine_, "CREATE (n:Mine {x: 1}) RETURN n.x"), "1");
  graph_.rows("CREATE (:Other {x: 2})");
  EXPECT_EQ(answer(mine_, "MATCH (n:Mine) RETURN n.x"), "1");
  EXPECT_EQ(answer(other_, "MATCH (n) RETURN n.x"), "2");
  EXPECT_EQ(commit(), "ok");
  mine_.begin();
  graph_.rows("CREATE ({x: 3})");
  EXPECT_EQ(answer(mine_, "MATCH (n) RETURN sum(n.x)"), "3");
  EXPECT_EQ(commit(), "ok");
}

TEST_F(Sessions, ARollbackOrAFailureLeavesNothing) {
  mine_.begin();
  EXPECT_EQ(answer(mine_, "CREATE () RETURN 1"), "1");
  mine_.rollback();
  EXPECT_EQ(answer(mine_, "UNWIND [3, 2, 1, 0] AS i CREATE ({x: 1 / i})"), "ArithmeticError");
  EXPECT_EQ(answer(mine_, "MATCH (n) RETURN count(n)"), "0");
}

TEST_F(Sessions, AStatementThatIsAbandonedAndBegunAgainWritesOnce) {
  const std::string text =
      "UNWIND range(1, $n) AS i CREATE (n) WITH n, range(1, 500) AS l RETURN count(l)";
  EXPECT_EQ(answer(mine_, text, parse_kit_value("{n: 1}")), "1");
  EXPECT_EQ(answer(mine_, text, parse_kit_value("{n: 3000}")), "3000");
  mine_.begin();
  EXPECT_EQ(answer(mine_, text, parse_kit_value("{n: 3000}")), "3000");
  EXPECT_EQ(commit(), "ok");
  EXPECT_EQ(graph_.row("MATCH (n) RETURN count(n)"), "6001");
}

TEST(Serializability, AWriteToWhatWasReadIsAConflict) {
  const std::pair<std::string, std::string> cases[] = {
      {"MATCH (n {id: 'a'}) RETURN n.x", "MATCH (n {id: 'a'}) SET n.x = 9"},
      {"MATCH (n {id: 'new'}) RETURN n", "CREATE ({id: 'new'})"},
      {"MATCH (n:P) RETURN count(*)", "CREATE (:P)"},
      {"MATCH (n:P) WHERE n.x > 5 RETURN n", "MATCH (n {id: 'b'}) SET n.x = 6"},
      {"MATCH (n:P) RETURN sum(n.x)", "MATCH (n {id: 'c'}) DETACH DELETE n"},
      {"MATCH (n:Q) RETURN n", "MATCH (n {id: 'c'}) SET n:Q"},
      {"MERGE (n:Q {x: 1})", "MERGE (n:Q {x: 1})"},
      {"MATCH ({id: 'a'})-[:R]->(n) RETURN count(*)", "MATCH (a {id: 'a'}) CREATE (a)-[:R]->()"},
      {"MATCH ({id: 'a'})<--(n) RETURN n", "MATCH (a {id: 'a'}) CREATE (a)<-[:S]-()"},
      {"MATCH ()-[r:R]->() RETURN sum(r.w)", "MATCH ({id: 'a'})-[r]->() SET r.w = 5"},
      {"MATCH ()-[r]->() RETURN count(r)", "MATCH ({id: 'a'})-[r]->() DELETE r"},
      {"MATCH ({id: 'a'})-[:R*]->(n) RETURN count(DISTINCT n)",
       "MATCH (c {id: 'c'}) CREATE (c)-[:R]->()"},
      {"MATCH p = shortestPath(({id: 'a'})-[*]->({id: 'c'})) RETURN length(p)",
       "MATCH (a {id: 'a'}), (c {id: 'c'}) CREATE (a)-[:S]->(c)"},
      {"MATCH (a)-->(b)-->(c)-->(a) RETURN count(*)",
       "MATCH (a {id: 'a'}), (c {id: 'c'}) CREATE (c)-[:R]->(a)"},
      // Only a late page reads the property.
      {"MATCH (n {id: 'a'}) UNWIND range(1, 400) AS i RETURN CASE i WHEN 400 THEN n.x END",
       "MATCH (n {id: 'a'}) SET n.x = 9"}};
  for (const bool is_flushed : {false, true}) {
    for (const auto& [read, write] : cases) {
      LanguageDatabase graph(is_flushed ? tiny_chunks() : query::ExecutionOptions());
      graph.rows(
          "CREATE (:P {id: 'a', x: 1})-[:R {w: 1}]->(:P {id: 'b', x: 2})-[:R]->(:P {id: 'c', x: "
          "3})");
      if (is_flushed) graph.database.flush();
      Session session(graph.engine, graph.runner);
      session.begin();
      ASSERT_FALSE(run(session, read).error) << read;
      ASSERT_FALSE(run(session, "CREATE (:Result)").error);
      graph.rows(write);
      EXPECT_EQ(status_of([&] { session.commit(); }), "Outdated") << read;
      EXPECT_EQ(graph.row("MATCH (n:Result) RETURN count(n)"), "0") << read;
    }
  }
}

TEST_F(Sessions, WriteSkewIsRefused) {
  graph_.rows("CREATE (:Doctor {id: 1, on: true}), (:Doctor {id: 2, on: true})");
  const std::string leave =
      "MATCH (d:Doctor {on: true}) WITH count(d) AS n WHERE n > 1 "
      "MATCH (d:Doctor {id: $id}) SET d.on = false RETURN n";
  mine_.begin();
  other_.begin();
  EXPECT_EQ(answer(mine_, leave, parse_kit_value("{id: 1}")), "2");
  EXPECT_EQ(answer(other_, leave, parse_kit_value("{id: 2}")), "2");
  other_.commit();
  EXPECT_EQ(commit(), "Outdated");
}

TEST_F(Sessions, NewEdgesAtOneHubDoNotConflict) {
  graph_.rows("CREATE (:Hub {id: 'hub'})");
  const std::string follow = "MATCH (h:Hub {id: 'hub'}) CREATE (:Fan)-[:FOLLOWS]->(h) RETURN 1";
  mine_.begin();
  EXPECT_EQ(answer(mine_, follow), "1");
  graph_.rows(follow);
  EXPECT_EQ(commit(), "ok");
  EXPECT_EQ(graph_.row("MATCH (:Fan)-->(:Hub) RETURN count(*)"), "2");
}

TEST_F(Sessions, APausedResultDoesNotSeeItsTransactionsLaterWrites) {
  graph_.rows("UNWIND range(1, 200) AS i CREATE (:N {x: 1})-[:R]->()");
  mine_.begin();
  EXPECT_EQ(answer(mine_, "UNWIND range(1, 200) AS i CREATE (:N {x: 1})-[:R]->()"), "");
  const uint64_t result = mine_.run("MATCH (n:N)-[r]->() RETURN n.x, r");
  int64_t sum = 0;
  const auto add = [&](auto row) { sum += row[0].as_integer(); };
  EXPECT_EQ(mine_.pull(result, 10, add), 10);
  EXPECT_EQ(answer(mine_, "MATCH (n:N)-[r]->() SET n.x = 5 DELETE r CREATE (:N {x: 5})-[:R]->(n)"),
            "");
  while (mine_.pull(result, 7, add) != 0) {
  }
  EXPECT_EQ(sum, 400);
  EXPECT_EQ(commit(), "ok");
  EXPECT_EQ(status_of([&] { mine_.statement(result); }), "Invalid");
}

TEST_F(Sessions, LoneStatementsLoseNoUpdate) {
  graph_.rows("CREATE (:Counter {n: 0})");
  const auto count = [&] {
    Session session(graph_.engine, graph_.runner);
    // The long list keeps the statement off the commit thread, so it can meet conflicts.
    for (int i = 0; i < 20; ++i)
      EXPECT_EQ(answer(session, "MATCH (c:Counter) SET c.n = c.n + sign(size(range(c.n, 20000)))"),
                "");
  };
  {
    const std::jthread threads[] = {std::jthread(count), std::jthread(count), std::jthread(count)};
  }
  EXPECT_EQ(graph_.row("MATCH (c:Counter) RETURN c.n"), "60");
}

TEST_F(Sessions, AWriteThatKeepsLosingGetsThroughAndCanStillBeCancelled) {
  graph_.rows("CREATE ({n: 0})");
  Budget budget;
  query::RunningTransactions::Entry listed(graph_.engine.transactions, {});
  const auto prepared = graph_.engine.plans.prepare(
      "MATCH (c) SET c.n = c.n + 100", {graph_.engine.device, budget}, *graph_.database.snapshot());
  query::Statement statement(graph_.engine, prepared, {}, query::Rights::write, budget, listed);
  int tries = 0;
  query::commit_alone(graph_.store, runner_, budget, {}, [&](Transaction& transaction) {
    QuickScope::leave();
    EXPECT_TRUE(runner_.is_running);  // A server watches its client only during run().
    statement.write(transaction);
    if (++tries <= kTriesBeforeWaiting) graph_.rows("MATCH (c) SET c.n = c.n + 1");
  });
  EXPECT_EQ(graph_.row("MATCH (c) RETURN c.n"), std::to_string(100 + kTriesBeforeWaiting));
}

TEST_F(Sessions, ReadRightsAndReadOnlyTransactionsCannotWrite) {
  graph_.rows("CREATE (:A)");
  mine_.rights = query::Rights::read;
  for (const char* text :
       {"CREATE ()", "MERGE (:A)", "MATCH (n) SET n.x = 1", "MATCH (n) REMOVE n:A",
        "MATCH (n) DELETE n", "FOREACH (i IN [1] | CREATE ())", "CALL { CREATE () }",
        "CALL { CREATE () } IN TRANSACTIONS", "RETURN 1 AS x UNION CREATE () RETURN 1 AS x",
        "PROFILE CREATE ()", "CREATE INDEX FOR (n:A) ON (n.x)", "DROP CONSTRAINT c IF EXISTS"}) {
    EXPECT_EQ(answer(mine_, text), "Forbidden") << text;
    other_.begin({.is_read_only = true});
    EXPECT_EQ(answer(other_, text), "AccessMode") << text;
  }
  EXPECT_EQ(answer(mine_, "EXPLAIN CREATE ()"), "");
  EXPECT_EQ(answer(mine_, "MATCH (n) RETURN n"), "(:A)");
}

TEST_F(Sessions, ATransactionThatHasLostTheRightToWriteCannotCommit) {
  mine_.begin();
  EXPECT_EQ(answer(mine_, "CREATE ()"), "");
  mine_.rights = query::Rights::read;
  EXPECT_TRUE(fails_with(ErrorCode::forbidden, "role write", [&] { mine_.commit(); }));
}

TEST_F(Sessions, APlanShowsASharedSubqueryOnce) {
  std::string condition = "true";
  for (int i = 0; i < 12; ++i) {
    condition = fmt::format(
        "EXISTS {{ MATCH p{0} = ()-[*1..1]->() WHERE all(x IN nodes(p{0}) WHERE {1}) }}", i,
        condition);
  }
  const std::function<size_t(const query::Plan&)> size_of = [&](const query::Plan& plan) {
    size_t size = 1;
    for (const query::Plan& input : plan.inputs) size += size_of(input);
    return size;
  };
  EXPECT_LT(size_of(graph_.run("EXPLAIN RETURN " + condition).plan.value()), 200U);
}

TEST_F(Sessions, BatchesCannotRunInsideATransaction) {
  mine_.begin();
  EXPECT_EQ(answer(mine_, "CALL { CREATE () } IN TRANSACTIONS"), "TransactionStartFailed");
}

// Each of these statements would run for hours.
TEST(SessionLimits, ATimeoutStopsEveryOperator) {
  LanguageDatabase graph;
  graph.rows("UNWIND range(1, 30) AS i CREATE ({x: i})");
  graph.rows("MATCH (a), (b) CREATE (a)-[:R]->(b)");
  Session session(graph.engine, graph.runner, {.timeout = 20ms});
  const std::string products =
      "MATCH (a), (b), (c), (d), (e), (f), (g), (h) "
      "RETURN sum(a.x * b.x * c.x * d.x * e.x * f.x * g.x * h.x)";
  const std::string sums =
      "RETURN reduce(s = 0, i IN range(1, 100000) | "
      "reduce(t = 0, j IN range(1, 1000000) | t + j))";
  const std::string splits =
      "RETURN split(reduce(s = 'é', i IN range(1, 19) | s + s), [i IN range(1, 30000) | 'x'])";
  for (const std::string& text :
       std::vector<std::string>{fmt::format("{} RETURN c", kEndless), splits,
                                fmt::format("CREATE () WITH 1 AS x {} CREATE ()", kEndless),
                                products, "MATCH p = ()-[*12]->() RETURN max(length(p))", sums,
                                fmt::format("RETURN COUNT {{ {} RETURN c }}", kEndless)})
    EXPECT_EQ(answer(session, text), "TransactionTimedOut") << text;
  EXPECT_EQ(graph.row("MATCH (n) RETURN count(n)"), "30");
}

TEST_F(Sessions, ATransactionPastItsTimeoutCannotCommit) {
  mine_.begin({.timeout = 1ms});
  std::this_thread::sleep_for(2ms);
  EXPECT_EQ(commit(), "TransactionTimedOut");
}

TEST(SessionLimits, MemoryIsBoundedInEveryOperator) {
  LanguageDatabase graph({}, {.memory_bytes = 2 << 20});
  for (const char* rest : {"RETURN collect(i)", "RETURN i ORDER BY -i", "RETURN count(DISTINCT i)",
                           "WITH i, count(*) AS n RETURN max(n)", "CREATE ({x: i})"}) {
    const std::string text =
        "UNWIND range(0, 999) AS a UNWIND range(0, 999) AS b WITH a * 1000 + b AS i ";
    EXPECT_EQ(answer(graph.session, text + rest), "TransactionOutOfMemoryError") << rest;
  }
  EXPECT_EQ(graph.row("MATCH (n) RETURN count(n)"), "0");
}

TEST_F(Sessions, ANumberThatNamesAParameterIsBoundedLikeAnyName) {
  EXPECT_THAT(graph_.run("RETURN $" + std::string(2000, '1')).error.value().what(),
              HasSubstr("a name has at most"));
}

TEST_F(Sessions, PatternsSideBySideDoNotAddUpToADeepExpression) {
  std::string text = "CREATE (a) WITH a WHERE true";
  for (int i = 0; i < 130; ++i) text += " AND NOT (a)-->()";
  EXPECT_EQ(answer(mine_, text + " RETURN 1"), "1");
}

TEST(SessionLimits, NestedSubqueriesShareTheirTextOrAreChargedForIt) {
  LanguageDatabase graph({}, {.memory_bytes = 2 << 20});
  const auto nested = [](std::string_view alias) {
    std::string value = fmt::format("'{}'", std::string(100'000, 'a'));
    for (int i = 0; i < 30; ++i) value = fmt::format("COUNT {{ RETURN {}{} }}", value, alias);
    return "RETURN " + value;
  };
  EXPECT_EQ(answer(graph.session, nested(" AS x")), "1");
  EXPECT_EQ(answer(graph.session, nested("")), "TransactionOutOfMemoryError");
}

// Returns an expression whose value is tiny, but whose text has 2 to the `doublings` numbers.
std::string shared_value(int doublings) {
  return fmt::format("reduce(l = 0, i IN range(1, {}) | [l, l])", doublings);
}

TEST(SessionLimits, ARowThatRepeatsALargeValueIsRefusedBeforeItsWritesAreCommitted) {
  LanguageDatabase graph({}, {.memory_bytes = 2 << 20});
  const std::string start = fmt::format("CREATE () WITH {} AS a RETURN a", shared_value(13));
  EXPECT_FALSE(graph.run(start).error);
  EXPECT_EQ(answer(graph.session, start + ", a AS b, a AS c, a AS d"),
            "TransactionOutOfMemoryError");
  EXPECT_EQ(graph.row("MATCH (n) RETURN count(n)"), "1");
}

TEST_F(Sessions, LargeRowsAreTakenAFewAtATimeAndNotOnTheEventLoop) {
  const std::string text =
      fmt::format("WITH {} AS a UNWIND [1, 2, 3] AS i RETURN a", shared_value(15));
  for (int round = 0; round < 2; ++round) {  // The second finds the plan, and so is tried quickly.
    const uint64_t result = mine_.run(text);
    EXPECT_EQ(mine_.pull(result, kNone, [&](auto) { EXPECT_TRUE(runner_.is_running); }), 1);
  }
}

TEST(SessionLimits, AnOpenResultIsChargedForItsParameters) {
  LanguageDatabase graph({}, {.memory_bytes = 2 << 20});
  const RuntimeValue half = RuntimeValue::string(std::string(1 << 20, 'a'));
  graph.session.begin();
  EXPECT_EQ(answer(graph.session, "RETURN 1", RuntimeValue::map({{"a", half}})), "1");
  EXPECT_EQ(answer(graph.session, "RETURN 1", RuntimeValue::map({{"a", half}, {"b", half}})),
            "TransactionOutOfMemoryError");
}

TEST_F(Sessions, OpenResultsAreBounded) {
  mine_.begin();
  for (size_t i = 0; i < Session::kMaxOpenResults; ++i) mine_.run("RETURN 1");
  EXPECT_TRUE(
      fails_with(ErrorCode::resource_limit, "open results", [&] { mine_.run("RETURN 1"); }));
}

TEST_F(Sessions, TerminateStopsARunningStatementAndAnIdleTransaction) {
  const auto terminate = [&] {
    const Outcome found = graph_.run(
        "SHOW TRANSACTIONS YIELD transactionId, currentQuery "
        "WHERE currentQuery STARTS WITH 'CREATE' RETURN transactionId");
    return !found.rows.empty() &&
           !graph_.run("TERMINATE TRANSACTION $id", RuntimeValue::map({{"id", found.rows[0][0]}}))
                .error;
  };
  std::jthread running([&] {
    EXPECT_EQ(answer(mine_, fmt::format("CREATE () WITH 1 AS x {} RETURN c", kEndless)),
              "Terminated");
  });
  while (!terminate()) std::this_thread::sleep_for(1ms);
  running.join();
  mine_.begin();
  EXPECT_EQ(answer(mine_, "CREATE ()"), "");
  EXPECT_TRUE(terminate());
  EXPECT_EQ(commit(), "Terminated");
  EXPECT_EQ(graph_.row("MATCH (n) RETURN count(n)"), "0");
}

TEST_F(Sessions, APlanIsKeptUntilTheGraphHasGrown) {
  Budget budget;
  const auto plan = [&] {
    return graph_.engine.plans.prepare("MATCH (n) RETURN n", {graph_.engine.device, budget},
                                       *graph_.database.snapshot());
  };
  const auto first = plan();
  graph_.rows("CREATE ()");
  EXPECT_EQ(plan(), first);
  graph_.rows("UNWIND range(1, 100) AS i CREATE ()");
  EXPECT_NE(plan(), first);
}

TEST_F(Sessions, ParametersAreNeverSplicedIntoTheTextOrThePlan) {
  graph_.rows("CREATE ({x: 'a'}), ({x: 1}), ({x: 1})");
  const auto count = [&](const RuntimeValue& x) {
    return answer(mine_, "MATCH (n {x: $x}) RETURN count(n)", RuntimeValue::map({{"x", x}}));
  };
  EXPECT_EQ(count(RuntimeValue::string("a")), "1");
  EXPECT_EQ(count(RuntimeValue::string("a'}) DETACH DELETE n //")), "0");
  EXPECT_EQ(count(RuntimeValue::integer(1)), "2");
  EXPECT_EQ(count({}), "0");
  EXPECT_EQ(answer(mine_, "RETURN $x"), "ParameterMissing");
}

TEST_F(Sessions, WarningsDoNotShowAnotherTransactionsNames) {
  mine_.begin();
  EXPECT_EQ(answer(mine_, "CREATE ()-[:SECRET]->()"), "");
  EXPECT_THAT(run(mine_, "MATCH ()-[:SECRET|ABSENT]->() RETURN 1").warnings,
              ElementsAre(HasSubstr("ABSENT")));
  EXPECT_THAT(graph_.run("MATCH ()-[:SECRET|SECRE]->() RETURN 1").warnings,
              ::testing::UnorderedElementsAre(R"(the graph has no relationship type "SECRET")",
                                              R"(the graph has no relationship type "SECRE")"));
}

}  // namespace
}  // namespace zipgraph::test
