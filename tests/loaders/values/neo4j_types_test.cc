#include "tests/loaders/expect.h"

namespace zipgraph::test {
namespace {

// Loads one cell under a heading of this type, and returns the value's JSON.
std::string neo4j_cell(const std::string& type, const std::string& cell, Load load = {}) {
  const std::string text =
      load.with("neo4j-types").run({nodes(":ID|v:" + type + "\n1|" + cell + "\n")});
  const size_t begin = text.find(':') + 1;
  return text.substr(begin, text.rfind('}') - begin);
}

TEST(Neo4jTypes, StayTextWithoutTheOptionWhichTheNoteNames) {
  Load load;
  EXPECT_EQ(load.run({nodes(":ID,d:duration,at:datetime\n1,P1D,2024-01-01T01:00+01:00\n")}),
            R"(1{"at":{"$datetime":"2024-01-01T00:00:00Z"},"d":"P1D"})");
  EXPECT_TRUE(load.noted("kept as text; --neo4j-types reads it"));
}

TEST(Neo4jTypes, BecomeValuesWithTheOption) {
  EXPECT_EQ(neo4j_cell("localtime", "21:40"), R"({"$localtime":"21:40"})");
  EXPECT_EQ(neo4j_cell("time", "21:40"), R"({"$time":"21:40Z"})");
  EXPECT_EQ(neo4j_cell("time{timezone:+02:00}", "21:40"), R"({"$time":"21:40+02:00"})");
  EXPECT_EQ(neo4j_cell("time", "21:40", Load().with("timezone", "-03:00")),
            R"({"$time":"21:40-03:00"})");
  EXPECT_EQ(neo4j_cell("LocalDateTime", "2015-07-21 21:40"),
            R"({"$localdatetime":"2015-07-21T21:40"})");
  EXPECT_EQ(neo4j_cell("datetime{timezone:Europe/Stockholm}", "2018-05-10T10:30"),
            R"({"$zoneddatetime":"2018-05-10T10:30+02:00[Europe/Stockholm]"})");
  EXPECT_EQ(neo4j_cell("datetime", "2018-05-10T10:30"), R"({"$datetime":"2018-05-10T10:30:00Z"})");
  EXPECT_EQ(neo4j_cell("duration[]", "P1D;PT90M"),
            R"([{"$duration":"P1D"},{"$duration":"PT1H30M"}])");
  for (const char* cell : {"{latitude:55.6, longitude:-12}", "point({x: -12, y: 55.6})",
                           "{x:-12.0,y:55.6,crs:'wgs-84'}", "{x:-12,y:55.6,srid:4326,z:null}"}) {
    EXPECT_EQ(neo4j_cell("point{crs:WGS-84}", cell),
              R"({"$point":{"srid":4326,"x":-12.0,"y":55.6}})");
  }
}

TEST(Neo4jTypes, FollowTheOptionsOfOtherColumns) {
  EXPECT_EQ(neo4j_cell("localdatetime", "2024-07-03", Load().with("date-format", "%Y-%d-%m")),
            R"({"$localdatetime":"2024-03-07T00:00"})");
  EXPECT_EQ(neo4j_cell("datetime", "2024-07-01 19:30:00 +0200"),
            R"({"$zoneddatetime":"2024-07-01T19:30+02:00"})");
  EXPECT_EQ(neo4j_cell("point{srid:4326}", "{x:1,y:2}"),
            R"({"$point":{"srid":4326,"x":1.0,"y":2.0}})");
}

TEST(Neo4jTypes, AnExportWithAnOutdatedOffsetIsRefusedRatherThanKeptAsText) {
  EXPECT_TRUE(refused(
      {nodes(
          R"({"id": "a", "properties": {"at": {"$zoneddatetime": "2024-07-01T10:00+01:00[Europe/Oslo]"}}})")},
      "the offset of Europe/Oslo at that instant is +02:00"));
}

TEST(Neo4jTypes, ABadCellOrHeadingIsNamed) {
  const auto is_refused = [](const std::string& text, std::string_view part) {
    return refused({nodes(text)}, part, Load().with("neo4j-types"));
  };
  EXPECT_TRUE(is_refused(":ID,v:duration\n1,3 days\n", R"("3 days" is not a duration)"));
  EXPECT_TRUE(is_refused(":ID,v:point\n1,{x:1}\n", "it needs x and y"));
  EXPECT_TRUE(is_refused(":ID,v:time{timezone:Europe/Oslo}\n1,10:00\n", "as an offset"));
  EXPECT_TRUE(is_refused(":ID,v:datetime{timezone:Mars}\n1,2024-01-01\n", "not a known time zone"));
  EXPECT_TRUE(is_refused(":ID,v:datetime\n1,2024-07-01T10:00[BST]\n", "not a known time zone"));
  EXPECT_TRUE(
      refused({nodes(":ID,v:datetime{timezone:Europe/Oslo}\n1,2024-01-01\n")}, "--neo4j-types"));
}

}  // namespace
}  // namespace zipgraph::test
