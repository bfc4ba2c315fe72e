#include "base/composite/iso_text.h"
#include "base/json.h"
#include "base/json_writer.h"
#include "base/record.h"
#include "tests/support/composites.h"

namespace zipgraph {
namespace {

Value from_json_text(std::string_view json) { return value_from_json(parse_json(json), "k"); }

std::string as_json_text(const Value& value) {
  std::string text;
  JsonWriter(text).value(value);
  return text;
}

std::string tagged_text(std::string_view tag, std::string_view text) {
  return fmt::format(R"({{"${}":"{}"}})", tag, text);
}

struct TextCase {
  std::string_view tag;
  std::string_view given;
  std::string_view result;  // It is empty if the text comes back as it was given.
};

// Most of these are examples from the openCypher TCK.
TEST(Composite, TextComesBackInItsCanonicalForm) {
  constexpr TextCase kCases[] = {
      {"localtime", "214032.142", "21:40:32.142"},
      {"localtime", "21", "21:00"},
      {"localtime", "12:31:14.645876123"},
      {"localtime", "00:00:00.1000000000", "00:00:00.100"},
      {"time", "214032-0100", "21:40:32-01:00"},
      {"time", "2140-00:00", "21:40Z"},
      {"time", "22+18:00", "22:00+18:00"},
      {"time", "12:34:56-02:05:07"},
      {"localdatetime", "2015-W30-2T214032.142", "2015-07-21T21:40:32.142"},
      {"localdatetime", "2015T214032", "2015-01-01T21:40:32"},
      {"localdatetime", "2015W30T2140", "2015-07-20T21:40"},
      {"localdatetime", "2015202T21", "2015-07-21T21:00"},
      {"localdatetime", "201507", "2015-07-01T00:00"},
      {"localdatetime", "1818-W53", "1818-12-28T00:00"},
      {"localdatetime", "-999999999-01-01", "-999999999-01-01T00:00"},
      {"localdatetime", "+999999999-12-31T23:59:59.999999999"},
      {"localdatetime", "-0001-12-31T00:00"},
      {"zoneddatetime", "20150721T21:40-01:30", "2015-07-21T21:40-01:30"},
      {"zoneddatetime", "1970-01-05T19:46:19.999999999Z"},
      {"zoneddatetime", "+300000-01-01T00:00Z"},
      {"zoneddatetime", "2024-01-01T00:00Z[UTC]"},
      {"zoneddatetime", "2015-07-21T21:40:32.142+0845[Australia/Eucla]",
       "2015-07-21T21:40:32.142+08:45[Australia/Eucla]"},
      {"zoneddatetime", "1818-07-21T21:40:32.142[Europe/Stockholm]",
       "1818-07-21T21:40:32.142+00:53:28[Europe/Stockholm]"},
      {"zoneddatetime", "2017-10-29T02:30[Europe/Stockholm]",
       "2017-10-29T02:30+02:00[Europe/Stockholm]"},
      {"zoneddatetime", "2017-10-29T02:30+01:00[Europe/Stockholm]"},
      {"zoneddatetime", "+999999999-07-01T00:00+02:00[Europe/Stockholm]"},
      {"duration", "P5M1.5D", "P5M1DT12H"},
      {"duration", "P0.75M", "P22DT19H51M49.5S"},
      {"duration", "P2.5W", "P17DT12H"},
      {"duration", "P12Y5M14DT16H12M70S", "P12Y5M14DT16H13M10S"},
      {"duration", "P2012-02-02T14:37:21.545", "P2012Y2M2DT14H37M21.545S"},
      {"duration", "P20120202T143721", "P2012Y2M2DT14H37M21S"},
      {"duration", "P12Y5M-14DT16H"},
      {"duration", "PT-1M-0.001S"},
      {"duration", "-P1DT0.5S", "P-1DT-0.5S"},
      {"duration", "P0D", "PT0S"},
      {"duration", "PT10S"},
      {"duration", "P1999999998Y11M30D"},
      {"duration", "PT-9223372036854775808S", "PT-2562047788015215H-30M-8S"},
      {"date", "-999999999-01-01"},
      {"datetime", "+10000-01-01T01:00+01:00", "+010000-01-01T00:00:00Z"},
  };
  for (const auto& [tag, given, result] : kCases) {
    EXPECT_EQ(as_json_text(from_json_text(tagged_text(tag, given))),
              tagged_text(tag, result.empty() ? given : result));
  }
}

TEST(Composite, ARefusalNamesItsCause) {
  constexpr TextCase kCases[] = {
      {"localtime", "24:00", "a day has no such time"},
      {"localtime", "10:00Z", "it has a time zone"},
      {"localtime", "10:00.5", "it is not like"},
      {"localtime", "23:59:60", "leap second"},
      {"localtime", "10:00:00.0000000001", "more than nine decimals"},
      {"time", "10:00", "no time zone"},
      {"time", "10:00+18:01", "more than 18 hours"},
      {"time", "10:00[Europe/Oslo]", "not a zone's name"},
      {"localdatetime", "2023-02-29T10:00", "no such day"},
      {"localdatetime", "2023-366", "no such day"},
      {"localdatetime", "2023-W53", "no such week"},
      {"localdatetime", "+1000000000-01-01", "outside the years"},
      {"zoneddatetime", "2024-01-01T10:00", "no time zone"},
      {"zoneddatetime", "2024-01-01T10:00[Europe/Atlantis]", "not a known time zone"},
      {"zoneddatetime", "2024-01-01T10:00[GMT+5]", "not a known time zone"},
      {"zoneddatetime", "2024-01-01T10:00Z[Europe/Oslo]", "is +01:00, not Z"},
      {"zoneddatetime", "2024-03-31T02:30[Europe/Oslo]", "skip that time"},
      {"duration", "P", "it is not like"},
      {"duration", "P1DT", "it is not like"},
      {"duration", "P1D2Y", "it is not like"},
      {"duration", "P9223372036854775808D", "64 bits"},
      {"duration", "P9223372036854775807D", "64 bits"},
      {"datetime", "+300000-01-01T00:00Z", "only a $zoneddatetime"},
      {"point", "1,2", "not an object"},
  };
  for (const TextCase& each : kCases) {
    EXPECT_TRUE(test::fails_with(ErrorCode::invalid_request, each.result, [&] {
      from_json_text(tagged_text(each.tag, each.given));
    })) << each.given;
  }
}

TEST(Composite, PointsHaveSeveralSpellingsAndOneForm) {
  const auto point = [](std::string_view members) {
    return as_json_text(from_json_text(fmt::format(R"({{"$point":{{{}}}}})", members)));
  };
  EXPECT_EQ(point(R"("x":1,"y":2.5)"), R"({"$point":{"srid":7203,"x":1.0,"y":2.5}})");
  EXPECT_EQ(point(R"("latitude":1,"longitude":2,"height":3)"),
            point(R"("crs":"WGS-84-3D","x":2,"y":1,"z":3)"));
  for (const auto& refused : {std::pair{R"("x":1)", "needs x and y"},
                              {R"("x":1,"y":2,"w":3)", R"("w" is not x)"},
                              {R"("x":1,"y":2,"srid":4979)", "its system has 3"},
                              {R"("x":1,"y":2,"srid":1)", "its srid is not"},
                              {R"("x":1,"y":2,"srid":4326,"crs":"cartesian")", "disagree"},
                              {R"("x":9007199254740993,"y":2)", "a float can hold"},
                              {R"("longitude":1,"latitude":91)", "its latitude"}}) {
    EXPECT_TRUE(test::fails_with(ErrorCode::invalid_request, refused.second,
                                 [&] { point(refused.first); }));
  }
}

TEST(Composite, AUtcInstantInWholeMicrosecondsIsADateTime) {
  EXPECT_TRUE(Value::of(ZonedDateTime{-1, 999'999'000}) == Value(DateTime{-1}));
  EXPECT_EQ(Value(DateTime{-1}).to<ZonedDateTime>(), (ZonedDateTime{-1, 999'999'000}));
  EXPECT_EQ(Value::of(ZonedDateTime{-1, 1}).stored_kind(), kZonedDateTimeKind);
}

TEST(Composite, ValuesSurviveRecordsAndTextAndOrderAsTheirBytes) {
  test::check_property(3000, [](test::Random& random) {
    test::CompositeGenerator generator(random, random.pick(test::kCompositeKinds));
    const Value left = generator.next();
    const Value right = generator.next();
    const Properties properties = {{"a", left}, {"b", List{right}}};
    check_properties(properties);
    ASSERT_TRUE(decode_record(encode_record({}, properties)).properties == properties);
    ASSERT_TRUE(from_json_text(as_json_text(left)) == left) << as_json_text(left);
    if (left.kind() != ValueKind::bytes || right.kind() != ValueKind::bytes) return;
    ASSERT_EQ(left.as<Bytes>().data < right.as<Bytes>().data,
              test::naive_key(left) < test::naive_key(right));
  });
}

TEST(Composite, AlteredTextIsRefusedOrComesBack) {
  test::check_property(3000, [](test::Random& random) {
    const ValueKind kind = test::kCompositeKinds[random.below(5)];
    std::string text = format_temporal(test::CompositeGenerator(random, kind).next());
    text.replace(random.below(text.size()), random.below(3),
                 random.text(random.below(3), "0199-+:.TWZ[]PMS"));
    std::optional<Value> value;
    try {
      value = parse_temporal(kind, text);
    } catch (const Error& error) {
      ASSERT_EQ(error.code(), ErrorCode::invalid_request);
      return;
    }
    ASSERT_TRUE(parse_temporal(kind, format_temporal(*value)) == *value) << text;
  });
}

// A program that knows only the eight alternatives sees bytes, and can copy them.
TEST(Composite, AVisitorKeepsTheValue) {
  const Value value = Value::of(IsoDuration{.days = 1});
  EXPECT_EQ(value.kind(), ValueKind::bytes);
  const Value::variant& alternatives = value;
  EXPECT_TRUE(std::visit([](auto held) { return Value(held); }, alternatives) == value);
  const auto& [data] = value.as<Bytes>();
  EXPECT_FALSE(Value(Bytes{data}) == value);

  Bytes altered = value.as<Bytes>();
  altered.data.pop_back();
  EXPECT_TRUE(test::fails_with(ErrorCode::invalid_request, "malformed",
                               [&] { check_properties({{"k", altered}}); }));
}

}  // namespace
}  // namespace zipgraph
