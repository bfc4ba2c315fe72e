#include "base/names.h"
#include "base/record.h"
#include "tests/support/property.h"

namespace zipgraph {
namespace {

using test::fails_with;

TEST(Names, IdsSortByPrefixThenInteger) {
  const std::vector<std::string> ids = {
      "0",  "7",   "07",  "10", "18446744073709551615", "-1", "18446744073709551616", "a", "a0",
      "a7", "a07", "a10", "b"};
  for (size_t i = 0; i < ids.size(); ++i) {
    for (size_t j = 0; j < ids.size(); ++j) {
      EXPECT_EQ(compare_ids(ids[i], ids[j]), i <=> j) << ids[i] << " " << ids[j];
    }
  }
}

TEST(Names, AnIdIsRebuiltFromItsParts) {
  test::check_property(500, [](test::Random& random) {
    const std::string id =
        random.text(random.below(3), "a0") + random.text(random.below(25), "0189");
    const IdParts parts = split_id(id);
    std::string rebuilt(parts.prefix);
    if (parts.digits != 0) append_integer(rebuilt, parts.integer, parts.digits);
    ASSERT_EQ(rebuilt, id);
  });
}

TEST(Names, BadNamesAreRefused) {
  const auto refused = [](NameKind kind, std::string_view name, std::string_view reason) {
    return fails_with(ErrorCode::invalid_request, reason, [&] { check_name(kind, name); });
  };
  EXPECT_TRUE(refused(NameKind::key, "", "empty"));
  EXPECT_TRUE(refused(NameKind::id, "..", "URLs"));
  EXPECT_TRUE(refused(NameKind::label, std::string(1025, 'x'), "longer"));
  for (const char* bad :
       {"\xff", "\xc0\x80", "\xed\xa0\x80", "\xf4\x90\x80\x80", "abcdefgh\xe2\x82"}) {
    EXPECT_TRUE(refused(NameKind::type, bad, "UTF-8"));
  }
  EXPECT_NO_THROW(check_name(NameKind::id, std::string("ñ山🌲\0", 10)));
}

TEST(Error, QuotedTextCannotControlATerminal) {
  EXPECT_EQ(quote("a\x1b[2J\n\"山\xff\xc2\x9b"), R"("a\x1b[2J\x0a\"山\xff\xc2\x9b")");
}

TEST(Record, RoundTripsEveryKindAndMergesByAppending) {
  test::check_property(300, [](test::Random& random) {
    Node want{.labels = {"A", "B"}};
    std::string record;
    for (uint64_t i = random.length(10); i > 0; --i) {
      const std::string key = random.text(1, "abcde");
      put_property(record, key, want.properties[key] = random.value());
    }
    for (const char* label : {"B", "A", "B"}) put_label(record, label);
    ASSERT_EQ(decode_record(record), want);
  });
}

}  // namespace
}  // namespace zipgraph
