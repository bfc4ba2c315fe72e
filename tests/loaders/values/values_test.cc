#include "base/json_writer.h"
#include "tests/loaders/expect.h"

namespace zipgraph::test {
namespace {

// Returns the values of a column with these cells, as JSON.
std::string column(const std::vector<std::string>& cells, Load load = {}, char delimiter = ',',
                   const std::string& heading = "v") {
  std::string text = fmt::format("id{}{}\n", delimiter, heading);
  for (size_t i = 0; i < cells.size(); ++i) {
    text += fmt::format("{}{}\"{}\"\n", i, delimiter, cells[i]);
  }
  load.run({{text}});
  std::string values;
  JsonWriter writer(values);
  for (const auto& [id, node] : load.graph.nodes) writer.value(node.properties.at("v"));
  return values;
}

TEST(Inference, FindsNumbersAndBooleans) {
  EXPECT_EQ(column({"0", "-9223372036854775808", "\u22127"}), "0,-9223372036854775808,-7");
  EXPECT_EQ(column({"1", "-.25", "1.5E3", "2e3", "0.10000000000000001", "-inf"}),
            R"(1.0,-0.25,1500.0,2000.0,0.1,{"$float":"-Infinity"})");
  EXPECT_EQ(column({"TRUE", "false"}), "true,false");
  EXPECT_EQ(column({"1", ""}), R"(1,"")");
}

TEST(Inference, LosesNothing) {
  for (const char* cell : {"0042", "+15551234", "-0", "31e4567", "1e-999", "99999999999999999999",
                           "9007199254740993.0", "0.12345678901234567890", "3.", "true", "1 000"}) {
    EXPECT_EQ(column({cell, "0.5"}), fmt::format(R"("{}","0.5")", cell));
  }
  EXPECT_EQ(column({"9007199254740993", "0.5"}), R"("9007199254740993","0.5")");
  for (const char* cell : {"12e3", "nan", "2,5", "196.100.135.241", "2024.1.2", "03/04/24"}) {
    EXPECT_EQ(column({cell}), fmt::format(R"("{}")", cell));
  }
  EXPECT_EQ(column({"1"}, Load().with("no-infer")), R"("1")");
}

TEST(Inference, SeesEveryCell) {
  std::string text = "id,v\n";
  for (int i = 0; i < 3000; ++i) text += fmt::format("{},5\n", i);
  Load load = {.partition_bytes = 4096};
  load.run({{text + "last,five\n"}});
  EXPECT_EQ(load.graph.nodes["0"].properties["v"], Value("5"));
  EXPECT_TRUE(load.noted("input:3002: column 2 (\"v\"): kept as text, because of \"five\""));
}

TEST(Inference, SettlesTheDecimalMark) {
  EXPECT_EQ(column({"2,5", "-0,25", "1.234"}, {}, ';'), "2.5,-0.25,1234.0");
  EXPECT_EQ(column({"1,234.5", "1,200"}), "1234.5,1200.0");
  EXPECT_EQ(column({"1\u00A0234,5"}, {}, ';'), "1234.5");
  EXPECT_EQ(column({"1.234"}), "1.234");
  EXPECT_EQ(column({"1,234"}, Load().with("decimal", "comma")), "1.234");
  EXPECT_EQ(loaded("id;a;b\n1;1.234;0,5"), R"(1{"a":1234,"b":0.5})");
  EXPECT_TRUE(refused({{"id;a\n1;5\n2;1.234"}}, "input:3: column 2 (\"a\"): \"1.234\" could"));
  EXPECT_TRUE(refused({{"id,a\n1,\"1,234\""}}, "--decimal"));
  EXPECT_TRUE(refused({{"id;a:float\n1;1.234"}}, "--decimal"));
}

TEST(Inference, ReadsDatesInTheirUsualSpellings) {
  for (const char* cell : {"2024-01-31", "2024/1/31", "31.01.2024", "31/01/2024", "1/31/2024",
                           "31 Jan 2024", "31-JAN-2024", "January 31, 2024"}) {
    EXPECT_EQ(column({cell}), R"({"$date":"2024-01-31"})") << cell;
  }
  for (const char* cell : {"2024-01-31T15:00:00Z", "2024-01-31 20:30+0530", "1/31/2024 3:00 PM UTC",
                           "2024-01-31T16:00:00.000000000+01:00[Europe/Paris]"}) {
    EXPECT_EQ(column({cell}), R"({"$datetime":"2024-01-31T15:00:00Z"})") << cell;
  }
  for (const char* cell : {"2023-02-29", "2024-01-31 15:00", "2024-01-31T15:00:00.0000001Z"}) {
    EXPECT_EQ(column({cell}), fmt::format(R"("{}")", cell));
  }
  EXPECT_EQ(column({"2024-01-31 15:00"}, Load().with("timezone", "-01:00")),
            R"({"$datetime":"2024-01-31T16:00:00Z"})");
  EXPECT_EQ(column({"20240131"}, Load().with("date-format", "%Y%m%d")),
            R"({"$date":"2024-01-31"})");
}

TEST(Inference, NeverGuessesTheOrderOfDayAndMonth) {
  EXPECT_EQ(column({"03/04/2024", "04/13/2024"}),
            R"({"$date":"2024-03-04"},{"$date":"2024-04-13"})");
  EXPECT_EQ(column({"03/04/2024"}, Load().with("date-format", "dmy")), R"({"$date":"2024-04-03"})");
  EXPECT_TRUE(refused({{"id,d\n1,03/04/2024"}}, "--date-format dmy"));
  EXPECT_TRUE(refused({{"id,d:date\n1,03/04/2024"}}, "--date-format dmy"));
}

TEST(DeclaredTypes, AcceptOtherSpellingsButNeverRound) {
  EXPECT_EQ(column({"+007", "12.0", "1e3"}, {}, ',', "v:int"), "7,12,1000");
  EXPECT_EQ(column({"2,5"}, {}, ';', "v:double"), "2.5");
  EXPECT_TRUE(refused({{"id,v:int\n1,1.5"}}, "\"1.5\" is not an integer"));
  EXPECT_TRUE(refused({{"id,v:long\n1,9223372036854775808"}}, "64 bits"));
  EXPECT_TRUE(refused({{"id,v:float\n1,1e999"}}, "range"));
}

TEST(EdgeTimes, AreExactInTheirUnit) {
  const auto with_time = [](const char* time) {
    return edges(fmt::format("from,to,time\na,a,{}", time));
  };
  EXPECT_EQ(Load().run({with_time("1.7e9")}), "a a-edge@1700000000->a");
  EXPECT_EQ(Load().run({with_time("2023-11-14T22:13:20Z")}), "a a-edge@1700000000->a");
  EXPECT_EQ(Load().with("time-unit", "us").run({with_time("1289241911.72836")}),
            "a a-edge@1289241911728360->a");
  EXPECT_EQ(Load().with("time-unit", "ms").run({with_time("2")}), "a a-edge@2000->a");
  EXPECT_TRUE(refused({with_time("1289241911.72836")}, "--time-unit"));
  EXPECT_TRUE(refused({with_time("soon")}, "\"soon\" is not a time"));
  EXPECT_TRUE(refused({with_time("2024-02-30")}, "the calendar has no such day"));
  EXPECT_TRUE(refused({{"id,at:datetime\n1,2016-12-31T23:59:60Z"}}, "a leap second"));
}

}  // namespace
}  // namespace zipgraph::test
