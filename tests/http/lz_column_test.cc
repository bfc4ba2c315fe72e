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

// For nodes, the LZ form competes with the index layer, which shrinks repeats too.
TEST_F(LzColumn, IsChosenForNodesOnlyWhenItIsClearlySmaller) {
  Random random(seed(), 100);
  database_.write([&](Transaction& transaction) {
    std::string state;
    for (int i = 0; i < 1500; ++i) {
      if (i % 30 == 0) state = random.text(900, "abcdefghijklmnopqrstuvwxyz {}\":,");
      transaction.put_node(
          {std::to_string(i),
           {},
           {{"log", fmt::format("<{}>{}", i, state)}, {"prose", random.text(150, "abc ")}}});
    }
  });
  const std::string search = R"({"where":{"log":{"contains":"7>"},"prose":{"contains":"abc"}}})";
  const std::string want = post("search", search);
  database_.flush();
  EXPECT_EQ(post("search", search), want);
  const auto snapshot = database_.snapshot();
  const layout::GroupReader group = snapshot->segments()[0]->nodes().properties().group(0);
  EXPECT_TRUE(group.store(group->columns[0]).text.has_lz());
  EXPECT_TRUE(group.store(group->columns[1]).text.has_index());
}

}  // namespace
}  // namespace zipgraph::test
