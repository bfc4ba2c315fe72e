#include "base/calendar.h"

#include "tests/support/property.h"

namespace zipgraph {
namespace {

std::string in_utc(std::string_view text) {
  const std::optional<DateTime> instant = parse_datetime(text);
  return instant ? format_datetime(*instant) : "refused";
}

TEST(Calendar, KnownDays) {
  EXPECT_EQ(parse_date("1970-01-01"), Date{0});
  EXPECT_EQ(parse_date("2024-02-29"), Date{19'782});
  EXPECT_EQ(parse_date("0000-01-01"), Date{-719'528});
  EXPECT_EQ(format_date({-1}), "1969-12-31");
  EXPECT_EQ(format_date({2'932'897}), "+010000-01-01");
  for (const char* bad :
       {"2023-02-29", "1900-02-29", "2024-13-01", "2024-2-9", "2024-02-29 ", ""}) {
    EXPECT_FALSE(parse_date(bad)) << bad;
  }
}

TEST(Calendar, OffsetsBecomeUtc) {
  EXPECT_EQ(parse_datetime("2023-11-14T22:13:20Z"), DateTime{1'700'000'000'000'000});
  EXPECT_EQ(in_utc("2024-03-01T00:30:00+01:00"), "2024-02-29T23:30:00Z");
  EXPECT_EQ(in_utc("2010-02-14T15:32:10.447+0000"), "2010-02-14T15:32:10.447Z");
  EXPECT_EQ(in_utc("1969-12-31 20:29:59.999999000-03:30"), "1969-12-31T23:59:59.999999Z");
  EXPECT_EQ(parse_datetime("1970-01-01T02:00", 120), DateTime{0});
}

TEST(Calendar, NothingIsRoundedOrGuessed) {
  for (const char* bad : {"2024-02-29T10:00:00", "2024-02-29T10:00:00.0000001Z",
                          "2016-12-31T23:59:60Z", "2024-02-29T24:00:00Z", "2024-02-29T10:00:00.Z",
                          "2024-02-29T10:00:00+01:", "2024-02-29", "9999-12-31T23:00:00-02:00"}) {
    EXPECT_EQ(in_utc(bad), "refused") << bad;
  }
}

TEST(Calendar, TextRoundTrips) {
  test::check_property(500, [](test::Random& random) {
    const Date date{static_cast<int64_t>(random.below(3'652'425)) - 719'528};
    const DateTime instant{date.days * kMicrosecondsPerDay +
                           static_cast<int64_t>(random.below(kMicrosecondsPerDay))};
    ASSERT_EQ(parse_date(format_date(date)), date);
    ASSERT_EQ(parse_datetime(format_datetime(instant)), instant);
  });
}

}  // namespace
}  // namespace zipgraph
