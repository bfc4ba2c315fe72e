#include "engine/storage_report.h"
#include "tests/http/local_server.h"
#include "tests/support/property.h"

namespace zipgraph::test {
namespace {

using LzColumn = LocalServer;

TEST_F(LzColumn, IsChosenForLongRepeatsAndAnswersAsTheLogStoreDoes) {
  Random random(seed(), 100);
  const std::string frames[] = {random.text(900, "abcdefgh {}\":,"),
                                random.text(700, "ijklmnop {}\":,")};
  database_.write([&](Transaction& transaction) {
    for (int i = 0; i < 400; ++i) {
      const std::string log = fmt::format("<{}>{}é{}", i, random.pick(frames), random.below(20));
      transaction.add_edge({std::to_string(i), "t", "0", 0, {{"log", log}}});
    }
  });
  const auto answers = [&] {
    std::vector<std::string> all = {get("/v1/nodes/399/edges")};
    for (const char* test :
         {R"({"contains":"é17"})", R"({"prefix":"<21"})", R"({"suffix":"é1"})",
          R"({"regex":"^<\\d7>.*É[0-4]$","ignore_case":true})", R"({"lt":"<101"})"}) {
      all.push_back(post(
          "search", fmt::format(R"({{"of":"edges","where":{{"log":{}}},"offsets":true}})", test)));
      EXPECT_THAT(all.back(), ::testing::StartsWith(R"(200 {"edges":[{)")) << test;
    }
    return all;
  };
  const std::vector<std::string> want = answers();
  database_.flush();
  EXPECT_EQ(answers(), want);
  database_.verify();
  const StorageReport report = report_storage(*database_.snapshot());
  EXPECT_GT(report.structures.at("edge_lz_layer"), 0U);
  EXPECT_FALSE(report.structures.contains("edge_token_layer"));
}

}  // namespace
}  // namespace zipgraph::test
