// Tests what is copied between the host and a device while a query runs, apart from resident
// sections.

#include "cli/commands/metered_device.h"
#include "tests/http/local_server.h"
#include "tests/support/property.h"

namespace zipgraph::test {
namespace {

using ::testing::HasSubstr;

class DeviceTraffic : public LocalServer {
 protected:
  ~DeviceTraffic() override { api_.reset(); }

  void fill(const std::function<void(Transaction&, int64_t)>& add, int64_t count) {
    database_.write([&](Transaction& transaction) {
      for (int64_t i = 0; i < count; ++i) add(transaction, i);
    });
    database_.compact();
  }

  void fill_nodes(int64_t count) {
    fill(
        [&](Transaction& transaction, int64_t i) {
          Properties properties = {{"age", i * 7 % 100},
                                   {"score", static_cast<double>(i % 50) / 4},
                                   {"city", fmt::format("city {}", i % 7)},
                                   {"bio", random_.text(20, "abcd")}};
          if (i % 3 != 0) properties["note"] = random_.text(12, "abcd");
          transaction.put_node({std::to_string(i), {}, properties});
        },
        count);
    database_.write([](Transaction& transaction) { transaction.delete_node("17"); });
  }

  void fill_edges(int64_t nodes, int64_t edges) {
    fill(
        [&](Transaction& transaction, int64_t i) {
          if (i < nodes) transaction.put_node({std::to_string(i), {}, {{"side", i % 2}}});
          transaction.add_edge({std::to_string(random_.below(nodes)),
                                "t",
                                std::to_string(random_.below(nodes)),
                                i % 100,
                                {{"w", i % 7}}});
        },
        edges);
  }

  // Returns the bytes that a query copies. Also checks that the device did all that it was given,
  // and answered as the CPU does.
  uint64_t bytes_copied(const std::string& route, const std::string& body) {
    api_.emplace(database_, gpu::cpu_device(), http::ServiceOptions());
    const std::string want = post(route, body);
    EXPECT_THAT(want, ::testing::StartsWith("200"));
    EXPECT_THAT(want, ::testing::Not(HasSubstr(R"({"count":0})")));
    api_.emplace(database_, meter_, http::ServiceOptions());
    meter_.copied_bytes = meter_.launches = 0;
    EXPECT_EQ(post(route, body), want);
    EXPECT_NE(meter_.launches, 0U);
    EXPECT_EQ(strict_->counters().failed_operators, 0U);
    return meter_.copied_bytes;
  }

  Random random_{1, 100};
  std::unique_ptr<gpu::Accelerator> strict_ = make_strict_device();
  cli::MeteredDevice meter_{*strict_};
};

// Plans, automata and groups are copied, but extra rows must add less than a bit each.
TEST_F(DeviceTraffic, RowsStayThereBetweenAFiltersStepsAndIntoAnAggregate) {
  const std::string where =
      R"("where":{"age":{"lt":80},"bio":{"regex":"[ab][cd]"},"$or":[{"score":{"gt":3}},)"
      R"({"$not":{"note":{"regex":"^[ab]"}}}]})";
  const auto traffic = [&](int64_t nodes) {
    fill_nodes(nodes);
    const std::string groups = R"(,"group_by":["city"],"metrics":{"s":{"sum":"score"}}})";
    return bytes_copied("search", "{" + where + R"(,"count_only":true})") +
           bytes_copied("aggregate", "{" + where + groups);
  };
  const uint64_t for_few = traffic(15'000);
  EXPECT_LT(traffic(30'000), for_few + 15'000 / 8);
}

TEST_F(DeviceTraffic, EdgesStayThereWhileTheirEndpointsAreGrouped) {
  fill_edges(50, 40'000);
  EXPECT_LT(bytes_copied("aggregate", R"({"of":"edges","where":{"w":{"lt":5}},)"
                                      R"("group_by":["type","source.side","target.side"]})"),
            10'000U);
}

// The ends come back as a bitmap and then as a list: about 9 bytes for each of 1,000 nodes.
TEST_F(DeviceTraffic, FrontiersStayThereUnderAnEdgeFilterAndATimeWindow) {
  fill_edges(1000, 20'000);
  for (const char* path : {"t+", "^t+"}) {
    for (const char* limits : {R"("edge_where":{"w":{"lt":4}})", R"("min_time":20,"max_time":70)",
                               R"("edge_where":{"w":{"ne":1}},"min_time":30)"}) {
      const std::string body =
          fmt::format(R"({{"from":["0"],"path":"{}",{},"count_only":true}})", path, limits);
      EXPECT_LT(bytes_copied("paths", body), 12'000U) << body;
    }
  }
}

// Each of the three closures has about 300 * 300 pairs, of 4 bytes.
TEST_F(DeviceTraffic, AJoinsRelationsStayThereAndExplainNamesItsDevice) {
  fill_edges(300, 900);
  const std::string patterns =
      R"({"patterns":[{"from":"a","path":"t+","to":"b"},{"from":"b","path":"t+","to":"c"},)"
      R"({"from":"a","path":"t+","to":"c"}],)";
  EXPECT_LT(bytes_copied("match", patterns + R"("count_only":true})"), 300U * 300 * 4);
  EXPECT_THAT(post("match", patterns + R"("count_only":true,"explain":true})"),
              HasSubstr(R"("operator":"join","removes_repeats":false,"device":"strict")"));
  EXPECT_THAT(post("match", patterns + R"("explain":true})"),
              HasSubstr(R"("operator":"join","removes_repeats":false,"device":"cpu")"));
}

}  // namespace
}  // namespace zipgraph::test
