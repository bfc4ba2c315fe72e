// Tests what a server shows of its device to those who watch it.

#include "cli/commands/metered_device.h"
#include "tests/http/local_server.h"

namespace zipgraph::test {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;

class Monitoring : public LocalServer {
 protected:
  Monitoring() {
    add_star(200);
    database_.compact();
    api_.emplace(database_, meter_, http::ServiceOptions());
    meter_.add_to(api_->service().metrics);
  }
  ~Monitoring() override { api_.reset(); }

  std::string count_reached() {
    return post("paths", R"({"from": ["0"], "path": "a+", "count_only": true})");
  }

  std::atomic<bool> is_dead_ = false;
  std::unique_ptr<gpu::Accelerator> strict_ = make_strict_device({.is_dead = &is_dead_});
  cli::MeteredDevice meter_{*strict_};
};

TEST_F(Monitoring, ALostGpuIsShownAndQueriesStillAnswer) {
  EXPECT_EQ(count_reached(), R"(200 {"count":200})");
  EXPECT_EQ(get("/health"), R"(200 {"status":"ok"})");
  EXPECT_THAT(get("/metrics"), AllOf(HasSubstr("\nzipgraph_device_is_gpu 1"),
                                     HasSubstr("\nzipgraph_device_is_lost 0")));
  is_dead_ = true;
  for (int i = 0; i < 3; ++i) EXPECT_EQ(count_reached(), R"(200 {"count":200})");
  EXPECT_EQ(get("/health"), R"(200 {"status":"ok","gpu":"lost"})");
  EXPECT_THAT(get("/metrics"), AllOf(HasSubstr("\nzipgraph_device_is_gpu 0"),
                                     HasSubstr("\nzipgraph_device_is_lost 1"),
                                     HasSubstr("\nzipgraph_device_failures_total 1\n")));
  EXPECT_THAT(get("/v1/stats"), AllOf(HasSubstr(R"("device":"cpu")"), HasSubstr(R"("lost":true)")));
}

}  // namespace
}  // namespace zipgraph::test
