#include <thread>

#include "http/committing.h"
#include "http/headers/idempotency.h"
#include "tests/http/local_server.h"

namespace zipgraph::http {
namespace {

using test::is_error;

class Idempotency : public test::LocalServer {
 protected:
  Idempotency() { idempotency_key_ = "k1"; }

  std::string edge_count() { return post("search", R"({"of": "edges", "count_only": true})"); }

  const std::string edge_ = R"({"source": "a", "target": "b"})";
};

TEST_F(Idempotency, ARepeatGetsTheFirstReplyAndWritesNothing) {
  EXPECT_EQ(call("POST", "/v1/nodes").header("Idempotent-Replayed"), "");
  for (const char* between : {"admin/flush", "admin/compact", "search"}) {
    post(between, "");
    const test::Reply again = call("POST", "/v1/nodes");
    EXPECT_EQ(again.text(), R"(201 {"id":"1"})");
    EXPECT_EQ(again.header("Idempotent-Replayed"), "true");
  }
  EXPECT_THAT(post("edges", edge_), is_error(409, "different request"));
  idempotency_key_ = "\"k1\"";
  EXPECT_EQ(post("nodes", ""), R"(201 {"id":"1"})");
  idempotency_key_ = "k2";
  EXPECT_EQ(post("nodes", ""), R"(201 {"id":"2"})");
  idempotency_key_ = std::string(256, 'k');
  EXPECT_THAT(post("nodes", ""), is_error(400, "255"));
}

TEST_F(Idempotency, RacingRepeatsWriteOnce) {
  {
    std::vector<std::jthread> clients;
    clients.reserve(6);
    for (int i = 0; i < 6; ++i)
      clients.emplace_back([&] { EXPECT_EQ(post("edges", edge_), R"(201 {"replaced":0})"); });
  }
  EXPECT_EQ(edge_count(), R"(200 {"count":1})");
}

TEST_F(Idempotency, AFailedWriteLeavesItsKeyFree) {
  EXPECT_EQ(call("DELETE", "/v1/nodes/a").status, 404);
  EXPECT_EQ(call("POST", "/v1/edges", edge_).status, 201);
}

TEST_F(Idempotency, CoversBatches) {
  for (const char* atomic : {"true", "false"}) {
    idempotency_key_ = atomic;
    const std::string add = R"({"method": "POST", "path": "/v1/edges", "body": )" + edge_ + '}';
    const std::string batch = fmt::format(
        R"({{"atomic": {}, "requests": [{}, {}, {{"method": "GET", "path": "/v1/nodes/a/degree"}}]}})",
        atomic, add, add);
    const std::string first = post("batch", batch);
    EXPECT_EQ(post("batch", batch), first);
  }
  EXPECT_EQ(edge_count(), R"(200 {"count":4})");
}

TEST_F(Idempotency, ARepeatOfABatchDoesNotRunAWriteThatFailedBeforeALaterOne) {
  const std::string batch = R"({"requests": [{"method": "DELETE", "path": "/v1/nodes/a"},
                                             {"method": "PUT", "path": "/v1/nodes/a"}]})";
  const std::string first = post("batch", batch);
  EXPECT_THAT(first, ::testing::HasSubstr(R"("status":404)"));
  EXPECT_EQ(post("batch", batch), first);
  EXPECT_EQ(call("GET", "/v1/nodes/a").status, 200);
  EXPECT_THAT(post("edges", edge_), is_error(409, "different request"));
}

TEST_F(Idempotency, AWriteThatWasLostIsNotMadeAfterALaterOneOfItsBatch) {
  const KeyedBatch batch({"k"}, api_->service());
  const auto run = [&](size_t position) {
    const Write write{.run = [](const gpu::Context&, Transaction&) { return Response(); }};
    net::Scheduler scheduler;
    return commit(api_->service(), batch.once_only(write, position), scheduler).status;
  };
  EXPECT_EQ(run(1), 200);
  EXPECT_THAT([&] { run(0); }, ::testing::ThrowsMessage<Error>(::testing::HasSubstr("order")));
  EXPECT_EQ(run(2), 200);
}

TEST_F(Idempotency, CoversImports) {
  EXPECT_EQ(call("POST", "/v1/import", edge_ + "\n{").status, 400);
  const std::string first = post("import", edge_);
  EXPECT_THAT(first, ::testing::HasSubstr(R"("edges":1)"));
  EXPECT_EQ(post("import", edge_), first);
  EXPECT_THAT(post("import", edge_ + '\n'), is_error(409, "different request"));
  EXPECT_EQ(edge_count(), R"(200 {"count":1})");
}

TEST_F(Idempotency, StepsThatBreakOffHaveAnUnknownOutcomeAndAreNotRepeated) {
  const auto error_after = [&](int writes) {
    try {
      write_in_steps(api_->service(), IdempotencyKey{"k"}, [&](Writable& graph) -> Response {
        for (int i = 0; i < writes; ++i)
          graph.write({}, [](Transaction& transaction) { transaction.put_node({"a"}); });
        fail(ErrorCode::unavailable, "it broke off");
      });
    } catch (const Error& error) {
      return fmt::format("{} {}", name_of(error.code()), error.detail());
    }
    return std::string();
  };
  EXPECT_EQ(error_after(0), "unavailable ");
  EXPECT_EQ(error_after(2), "unavailable outcome_unknown");
  EXPECT_EQ(error_after(2), "conflict ");
}

TEST_F(Idempotency, KeysExpireAndTheirMemoryIsBounded) {
  restart({.receipt_lifetime = std::chrono::milliseconds(-1)});
  post("edges", edge_);
  post("edges", edge_);
  EXPECT_EQ(edge_count(), R"(200 {"count":2})");
  restart({.receipt_memory_bytes = 1});
  // In a cluster, each server looks at the shards that it holds.
  int taken = 0;
  for (; taken < 100; ++taken) {
    idempotency_key_ = std::to_string(taken);
    if (call("POST", "/v1/edges", edge_).status == 503) break;
  }
  EXPECT_THAT(taken, ::testing::AllOf(::testing::Gt(0), ::testing::Lt(100)));
  idempotency_key_ = "0";
  EXPECT_EQ(call("POST", "/v1/edges", edge_).status, 201) << "a repeat needs no room";
}

TEST(UnknownOutcome, IsNotToBeRetriedBlindly) {
  const Response response = error_response({ErrorCode::unavailable, "lost", kOutcomeUnknown});
  EXPECT_EQ(response.body,
            R"({"error":{"code":"unavailable","message":"lost","detail":"outcome_unknown"}})");
  EXPECT_TRUE(response.headers.empty());
}

}  // namespace
}  // namespace zipgraph::http
