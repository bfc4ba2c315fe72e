#include "tests/http/local_server.h"
#include "tests/support/property.h"

namespace zipgraph::http {
namespace {

using ::testing::HasSubstr;

// Counts the work that is handed to workers, and lets a test act after each piece.
class WatchingScheduler final : public net::Scheduler {
 public:
  void run(net::WorkerPool /*pool*/, Budget& /*budget*/,
           const std::function<void()>& work) override {
    work();
    ++runs;
    if (after_run) after_run();
  }

  int runs = 0;
  std::function<void()> after_run;
};

class LargeValue : public test::LocalServer {
 protected:
  LargeValue() {
    database_.write([&](Transaction& transaction) {
      transaction.put_node({"large", {}, {{"text", text_}}});
      transaction.put_node({"small", {}, {{"n", int64_t{1}}}});
      transaction.add_edge({"small", "t", "large", 0, {{"text", text_}}});
    });
  }

  std::string send(std::string_view method, std::string_view target, std::string_view body = "") {
    StringBody content(body);
    scheduler_.runs = 0;
    const Response response = api_->handle({method, target, content, scheduler_});
    return fmt::format("{} {}", response.status, response.body);
  }
  Properties properties() {
    Budget budget;
    return read_node({gpu::cpu_device(), budget}, *database_.snapshot(), "large")->properties;
  }

  const std::string text_ = test::Random(1, 100).text(200'000, "abcdefgh ");
  WatchingScheduler scheduler_;
};

TEST_F(LargeValue, IsReadOnAWorker) {
  for (const bool is_flushed : {false, true}) {
    if (is_flushed) database_.flush();
    for (const char* target :
         {"/v1/nodes/large", "/v1/nodes/small/edges", "/v1/edges/small/t/large"}) {
      EXPECT_THAT(send("GET", target), HasSubstr(text_));
      EXPECT_EQ(scheduler_.runs, 1) << target;
    }
    const std::string reply = send(
        "POST", "/v1/batch",
        R"({"requests": [{"method": "GET", "path": "/v1/nodes/small"}, {"method": "GET", "path": "/v1/nodes/large"}]})");
    EXPECT_EQ(parse_json(reply.substr(4)).find("responses")->get_if<JsonArray>()->size(), 2U);
    EXPECT_THAT(reply, HasSubstr(text_));
    EXPECT_EQ(scheduler_.runs, 1);
  }
}

TEST_F(LargeValue, IsPatchedOnAWorkerWithoutLosingAConcurrentWrite) {
  database_.flush();
  for (const int64_t interruptions : {0, 1, 3}) {
    int64_t made = 0;
    scheduler_.after_run = [&] {
      if (made == interruptions) return;
      Properties changed = properties();
      changed["other"] = ++made;
      database_.write(
          [&](Transaction& transaction) { transaction.put_node({"large", {}, changed}); });
    };
    EXPECT_EQ(send("PATCH", "/v1/nodes/large",
                   fmt::format(R"({{"properties": {{"mine": {}}}}})", interruptions)),
              R"(200 {"id":"large"})");
    EXPECT_EQ(scheduler_.runs, std::min<int64_t>(interruptions + 1, 3));
    Properties wanted = {{"text", text_}, {"mine", interruptions}};
    if (interruptions != 0) wanted["other"] = interruptions;
    EXPECT_EQ(properties(), wanted);
  }
}

TEST_F(LargeValue, KeepsItsPlaceInABatch) {
  const std::string reply = send("POST", "/v1/batch", R"({"requests": [
      {"method": "POST", "path": "/v1/edges", "body": {"source": "x", "target": "y"}},
      {"method": "PATCH", "path": "/v1/nodes/large", "body": {"properties": {"n": 1}}},
      {"method": "PUT", "path": "/v1/nodes/large", "body": {"properties": {"n": 2}}},
      {"method": "POST", "path": "/v1/edges", "body": {"source": "x", "target": "y"}}]})");
  EXPECT_THAT(reply, ::testing::Not(HasSubstr("error")));
  EXPECT_EQ(properties(), (Properties{{"n", int64_t{2}}}));
  EXPECT_EQ(send("GET", "/v1/nodes/x/degree"), R"(200 {"count":2})");
}

TEST(QuickScopes, TheFirstUseOfASectionIsNotQuick) {
  const test::TempDirectory directory;
  {
    Database database(directory / "db", OpenMode::create_if_missing);
    database.write([](Transaction& transaction) { transaction.put_node({"a", {"A"}}); });
    database.flush();
  }
  const Database database(directory / "db", OpenMode::read_only);
  Budget budget;
  const auto read = [&] { read_node({gpu::cpu_device(), budget}, *database.snapshot(), "a"); };
  EXPECT_FALSE(QuickScope::attempt(read));
  read();
  EXPECT_TRUE(QuickScope::attempt(read));
}

}  // namespace
}  // namespace zipgraph::http
