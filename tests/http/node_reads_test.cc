#include <thread>

#include "tests/http/local_server.h"

namespace zipgraph::test {
namespace {

using ::testing::HasSubstr;

class NodeReads : public LocalServer {
 protected:
  std::string get_in_batch(const std::string& id) {
    return fmt::format(R"({{"method":"GET","path":"/v1/nodes/{}"}})", id);
  }
};

TEST_F(NodeReads, ABatchKeepsItsOrderAndEachAnswer) {
  call("PUT", "/v1/nodes/a", R"({"properties":{"v":1,"w":0}})");
  database_.flush();
  const std::string reads =
      get_in_batch("a") + ',' + get_in_batch("b") + ',' + get_in_batch("a?properties=w");
  const Json reply = parse_json(
      call("POST", "/v1/batch",
           R"({"requests":[)" + reads +
               R"(,{"method":"PUT","path":"/v1/nodes/a","body":{"properties":{"v":2}}},)" + reads +
               "]}")
          .body);
  std::string seen;
  JsonWriter writer(seen);
  for (const Json& response : *reply.find("responses")->get_if<JsonArray>()) {
    const Json* properties = response.find("body")->find("properties");
    writer.json(properties != nullptr ? *properties : *response.find("status"));
  }
  EXPECT_EQ(seen, R"({"v":1,"w":0},404,{"w":0},200,{"v":2},404,{})");
}

// Each thread must see its own writes, although its reads are answered among others'.
TEST_F(NodeReads, ConcurrentReadsAreCoalescedOnlyWhenThatPays) {
#ifdef __SANITIZE_THREAD__
  GTEST_SKIP() << "ThreadSanitizer keeps the strict device's addresses for itself";
#endif
  constexpr int kThreads = 8;
  constexpr int kRounds = 10;
  const auto gpu = make_strict_device();
  api_.emplace(database_, *gpu,
               http::ServiceOptions{.database_directory = directory_ / "db",
                                    .max_coalescing_wait = std::chrono::milliseconds(2)});
  const auto work = [&](int thread) {
    const std::string target = fmt::format("/v1/nodes/{}", thread);
    for (int round = 0; round < kRounds; ++round) {
      const std::string properties = fmt::format(R"("properties":{{"round":{}}})", round);
      call("PUT", target, '{' + properties + '}');
      EXPECT_THAT(get(target), HasSubstr(properties));
    }
    EXPECT_THAT(get(target + "x"), is_error(404, "x"));
  };
  {
    std::vector<std::jthread> threads;
    for (int thread = 0; thread < kThreads; ++thread) threads.emplace_back(work, thread);
  }
  const http::Coalescer& coalescer = api_->service().coalescer;
  EXPECT_EQ(coalescer.batched_reads(), kThreads * (kRounds + 1));
  EXPECT_LT(coalescer.batches(), coalescer.batched_reads());
  EXPECT_THAT(get("/v1/stats"), HasSubstr(R"("device":"strict")"));
  EXPECT_THAT(get("/v1/stats"), HasSubstr(R"("coalesced_reads":88)"));

  gpu->policy.takes_all_work = false;
  api_.emplace(database_, *gpu, http::ServiceOptions());
  work(0);
  EXPECT_EQ(api_->service().coalescer.batched_reads(), 0U);
  EXPECT_THAT(post("paths", R"({"path":"a+","explain":true})"), HasSubstr(R"("device":"cpu")"));
  api_.reset();
}

}  // namespace
}  // namespace zipgraph::test
