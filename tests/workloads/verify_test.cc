#include "workloads/driver/verify.h"

#include <gmock/gmock.h>

#include "engine/bulk_load.h"
#include "tests/support/files.h"
#include "workloads/driver/gmark.h"
#include "workloads/driver/mixes.h"
#include "workloads/stores/embedded.h"
#include "workloads/stores/in_process.h"
#include "workloads/stores/model.h"
#include "workloads/stores/remote.h"

namespace zipgraph::workloads {
namespace {

using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

class Loaded {
 public:
  explicit Loaded(const SocialGraph& graph)
      : database(build(graph), OpenMode::read_write, {.sync = SyncMode::interval}) {}

  test::TempDirectory directory;
  Database database;
  http::Api api{database, gpu::cpu_device(), {}};

 private:
  std::string build(const SocialGraph& graph) const {
    BulkLoad load(directory / "db", OnExisting::refuse);
    graph.write_to(load.sink());
    load.finish();
    return directory / "db";
  }
};

TEST(Verify, TheLibraryAndTheApiAgreeWithTheModel) {
  for (const std::string name : {"tao", "linkbench", "graph-search"}) {
    const SocialGraph graph({.is_linkbench = name == "linkbench", .nodes = 100});
    const Workload workload = make_mix(graph, {name});
    for (const auto& [is_remote, batch] : {std::pair(false, 7), {true, 1}, {true, 20}}) {
      Loaded loaded(graph);
      const auto session = is_remote ? remote_store(api_connector(loaded.api))()
                                     : embedded_store(loaded.database, gpu::cpu_device())();
      EXPECT_TRUE(read_spec(*session).to_node() == graph.spec().to_node());
      size_t lines = 0;
      verify(workload, graph, *session, {.batch = static_cast<uint64_t>(batch)}, 200,
             [&](std::string_view line) { lines += parse_json(line).find("answer") != nullptr; });
      EXPECT_GE(lines, 200) << name;
    }
  }
}

// The model, with one kind of fault.
class Faulty final : public Session {
 public:
  using Fault = std::function<void(const Operation&, Answer&, Model&)>;
  Faulty(const SocialGraph& graph, Fault fault) : model_(graph), fault_(std::move(fault)) {}

  std::vector<Answer> answer(std::span<const Operation> operations) override {
    std::vector<Answer> answers = model_.answer(operations);
    fault_(operations[0], answers[0], model_);
    return answers;
  }

 private:
  Model model_;
  Fault fault_;
};

TEST(Verify, CatchesWrongAnswersAndLostWrites) {
  const SocialGraph graph({.is_linkbench = true, .nodes = 100});
  const Workload workload = make_mix(graph, {"linkbench"});
  const auto expect_caught = [&](const std::string& name, Faulty::Fault fault) {
    Faulty store(graph, std::move(fault));
    EXPECT_THAT([&] { verify(workload, graph, store, {}, 1000); },
                ThrowsMessage<Error>(HasSubstr("a wrong answer to {\"name\":\"" + name)));
  };
  expect_caught("countlink", [](const Operation& operation, Answer& answer, Model&) {
    answer.count += operation.verb == Verb::count_edges ? 1 : 0;
  });
  expect_caught(
      "", [](const Operation&, Answer& answer, Model&) { std::ranges::reverse(answer.edges); });
  expect_caught("", [](const Operation&, Answer& answer, Model&) {
    if (answer.node) answer.node->properties["version"] = 1.0;
  });
  expect_caught("updatenode", [&](const Operation& operation, Answer&, Model& model) {
    if (operation.verb != Verb::put_node) return;
    model.answer_one({.verb = Verb::put_node, .node = graph.node(std::stoull(operation.node.id))});
  });
}

TEST(Remote, FollowsCursorsAndReportsAFailureInABatch) {
  Loaded loaded(SocialGraph({.is_linkbench = true, .nodes = 10}));
  loaded.database.write([](Transaction& transaction) {
    for (int i = 0; i < 10'005; ++i) transaction.add_edge({"hub", "a", "1", i});
  });
  const auto session = remote_store(api_connector(loaded.api))();
  std::vector<Operation> batch = {{.verb = Verb::neighbors, .node = {"hub"}}, {.node = {"1"}}};
  EXPECT_EQ(session->answer(batch)[0].ids.size(), 10'005);
  batch[1].node.id = "absent";
  EXPECT_THAT([&] { session->run(batch); }, ThrowsMessage<Error>(HasSubstr("404")));
}

// Answers every match as if it had no rows.
struct EmptyMatches final : Connection {
  Reply send(std::string_view method, std::string_view target, std::string_view body) override {
    return target == "/v1/match" ? Reply{200, R"({"rows":[]})"} : real->send(method, target, body);
  }
  std::unique_ptr<Connection> real;
};

TEST(Gmark, VerifiesQueriesByWalking) {
  Loaded loaded(SocialGraph({.nodes = 60}));
  const std::vector<std::string> bodies =
      read_queries(R"({"patterns":[{"from":"a","path":"(t0/^t1|t2)*","to":"b"},)"
                   R"({"from":"b","path":"^t3{1,2}","to":"c"}],"return":["a","c"]})"
                   "\n\n"
                   R"({"union":[{"patterns":[{"from":"a","path":"t4","to":"b"}],"return":[]}]})");
  EmptyMatches empty_matches;
  empty_matches.real = api_connector(loaded.api)();
  EXPECT_EQ(verify_queries(bodies, *empty_matches.real, 10), 10);
  EXPECT_THAT([&] { verify_queries(bodies, empty_matches, 10); },
              ThrowsMessage<Error>(HasSubstr("a wrong answer to q")));

  Random random{1};
  const Workload counts = make_query_mix({bodies, true, {"q1"}});
  EXPECT_EQ(empty_matches.real->send("POST", "/v1/match", counts.draw(random, 0).body).body,
            R"({"count":1})");
  EXPECT_THROW(make_query_mix({bodies, false, {"q2"}}), Error);
  EXPECT_THAT([] { read_queries("{}\n<queries>"); },
              ThrowsMessage<Error>(::testing::AllOf(HasSubstr("line 2"), HasSubstr("gmark.py"))));
}

TEST(Connection, RefusesBadUrlsAndTokens) {
  for (const char* url : {"https://localhost", "http://", "http://a:b", "http://a:70000",
                          "http://a/b", "http://a\r\nb:1", "http://u@a"}) {
    EXPECT_THROW(http_connector(url, ""), Error) << url;
  }
  EXPECT_THROW(http_connector("http://localhost", "a\r\nb"), Error);
  EXPECT_TRUE(http_connector("http://[::1]:7420/", "token"));
}

}  // namespace
}  // namespace zipgraph::workloads
