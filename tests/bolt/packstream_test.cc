#include "bolt/packstream.h"

#include <gmock/gmock.h>

#include "tests/support/property.h"

namespace zipgraph::bolt {
namespace {

using namespace std::string_literals;
using query::Type;
using test::fails_with;

constexpr Version kOld{4, 4};
constexpr Version kPatched{4, 4, /*has_utc_patch=*/true};
constexpr Version kNew{5, 0};

std::string packed(const RuntimeValue& value, Version version = kNew) {
  std::string bytes;
  Packer(bytes, version).value(value);
  return bytes;
}

// Decodes the bytes as the one field of a message.
RuntimeValue unpacked(const std::string& bytes, Version version = kNew,
                      uint64_t memory_bytes = Budget::kUnlimited) {
  Budget budget(Budget::Clock::time_point::max(), memory_bytes);
  query::ValueMemory memory(budget);
  return unpack_message("\xB1\x10" + bytes, version, memory).fields.at(0);
}

// Unlike the language's equality, this tells 1 from 1.0, and finds NaN and null equal to
// themselves.
bool is_identical(const RuntimeValue& left, const RuntimeValue& right) {
  if (left.datum().kind != right.datum().kind || left.is_null() != right.is_null()) return false;
  if (!left.is_boxed()) return left.datum().bits == right.datum().bits;
  if (left.is(Type::list)) return std::ranges::equal(left.as_list(), right.as_list(), is_identical);
  if (!left.is(Type::map)) return left.as_string() == right.as_string();
  return std::ranges::equal(left.as_map(), right.as_map(), [](const auto& one, const auto& other) {
    return one.first == other.first && is_identical(one.second, other.second);
  });
}

RuntimeValue random_value(test::Random& random, int depth) {
  switch (random.below(depth == 0 ? 6 : 8)) {
    case 0:
      return {};
    case 1:
      return RuntimeValue::integer(static_cast<int64_t>(random.bits()) >> random.below(64));
    case 2:
      return RuntimeValue::string(random.text(random.length(300), "ab"));
    case 6: {
      query::RuntimeList items(random.length(20));
      for (RuntimeValue& item : items) item = random_value(random, depth - 1);
      return RuntimeValue::list(std::move(items));
    }
    case 7: {
      query::RuntimeMap members(random.length(20));
      for (auto& member : members)
        member = {random.text(random.below(4), "ab$"), random_value(random, depth - 1)};
      return RuntimeValue::map(std::move(members));
    }
    default:
      return RuntimeValue::from(random.value());
  }
}

TEST(PackStream, EveryValueComesBackInEveryVersion) {
  test::check_property(1000, [](test::Random& random) {
    const RuntimeValue value = random_value(random, 2);
    for (const Version version : {kPatched, kNew})
      EXPECT_TRUE(is_identical(unpacked(packed(value, version), version), value));
    // The old form cannot tell apart the two instants of an hour that the clocks repeat.
    const std::string bytes = packed(value, kOld);
    EXPECT_EQ(packed(unpacked(bytes, kOld), kOld), bytes);
  });
}

TEST(PackStream, AnIntegerTakesItsShortestForm) {
  const std::pair<int64_t, std::string> cases[] = {
      {-16, "\xF0"},
      {127, "\x7F"},
      {-17, "\xC8\xEF"},
      {-128, "\xC8\x80"},
      {128, "\xC9\x00\x80"s},
      {-32768, "\xC9\x80\x00"s},
      {32768, "\xCA\x00\x00\x80\x00"s},
      {INT32_MIN, "\xCA\x80\x00\x00\x00"s},
      {int64_t{1} << 31, "\xCB\x00\x00\x00\x00\x80\x00\x00\x00"s}};
  for (const auto& [number, bytes] : cases) {
    EXPECT_EQ(packed(RuntimeValue::integer(number)), bytes);
    EXPECT_EQ(unpacked(bytes).as_integer(), number);
  }
}

TEST(PackStream, ASizeTakesItsShortestForm) {
  const std::pair<size_t, std::string> cases[] = {
      {15, "\x9F"},           {16, "\xD4\x10"},        {255, "\xD4\xFF"},
      {256, "\xD5\x01\x00"s}, {65535, "\xD5\xFF\xFF"}, {65536, "\xD6\x00\x01\x00\x00"s}};
  for (const auto& [size, header] : cases) {
    const std::string bytes = header + std::string(size, '\xC0');
    EXPECT_TRUE(packed(RuntimeValue::list(query::RuntimeList(size))) == bytes) << size;
    EXPECT_EQ(unpacked(bytes).as_list().size(), size);
  }
}

TEST(PackStream, BeforeVersion5ADateTimeCountsLocalSeconds) {
  const RuntimeValue fixed = RuntimeValue::of(ZonedDateTime{1, 2, 60});
  EXPECT_EQ(packed(fixed, kNew), "\xB3\x49\x01\x02\x3C");
  EXPECT_EQ(packed(fixed, kOld), "\xB3\x46\x3D\x02\x3C");
  const RuntimeValue zoned = RuntimeValue::of(ZonedDateTime{1, 2, 3600, "Europe/Oslo"});
  EXPECT_EQ(packed(zoned, kOld), "\xB3\x66\xC9\x0E\x11\x02\x8B"s + "Europe/Oslo");
  EXPECT_TRUE(is_identical(unpacked(packed(zoned, kOld), kOld), zoned));
}

TEST(PackStream, ADurationMayHaveNegativeNanoseconds) {
  EXPECT_EQ(unpacked("\xB4\x45\x01\x02\x03\xFF").as<IsoDuration>(),
            (IsoDuration{1, 2, 2, 999'999'999}));
}

TEST(PackStream, MalformedInputIsRefusedWithItsReason) {
  const std::string zero = packed(RuntimeValue::real(0));
  const std::string most = packed(RuntimeValue::integer(INT64_MAX));
  const std::pair<std::string, std::string> cases[] = {
      {"", "ends too soon"},
      {"\xD6\xFF\xFF\xFF\xFF", "ends too soon"},
      {"\xDA\xFF\xFF\xFF\xFF", "ends too soon"},
      {"\x01\x01", "bytes after its end"},
      {"\xC4", "unknown marker 0xc4"},
      {"\xD3", "unknown marker 0xd3"},
      {"\x81\xFF", "not UTF-8"},
      {"\xA1\x01\x01", "key is not a string"},
      {"\xB3\x4E\x01\x90\xA0", "cannot be a parameter"},
      {"\xB3\x46\x01\x01\x01", "cannot be a parameter"},
      {"\xB0\x44", "do not fit its tag"},
      {"\xB2\x44\x01\x01", "too many fields"},
      {"\xB1\x44" + most, "out of range"},
      {"\xB4\x45\x01\x01" + most + most, "too long"},
      {"\xB3\x58\xC9\x23\xC5" + zero + zero, "do not fit its SRID"},
      {"\xB3\x69\x01\x01\x84Mars", "Mars"},
      {"\xB1\x74\xFF", "time"}};
  for (const auto& each : cases)
    EXPECT_TRUE(fails_with(ErrorCode::invalid_request, each.second, [&] { unpacked(each.first); }));
}

TEST(PackStream, AValueThatIsCutShortIsRefused) {
  test::check_property(200, [](test::Random& random) {
    std::string bytes = packed(random_value(random, 2));
    bytes.resize(random.below(bytes.size()));
    EXPECT_TRUE(fails_with(ErrorCode::invalid_request, "ends too soon", [&] { unpacked(bytes); }));
  });
}

TEST(PackStream, DepthAndMemoryAreBounded) {
  EXPECT_TRUE(unpacked(std::string(63, '\x91') + '\x01').is(Type::list));
  for (const std::string level : {"\x91", "\xA1\x80", "\xB1\x44"}) {
    std::string bytes;
    for (int i = 0; i < 64; ++i) bytes += level;
    EXPECT_TRUE(fails_with(ErrorCode::invalid_request, "64 deep", [&] { unpacked(bytes + '\1'); }));
  }
  EXPECT_TRUE(fails_with(ErrorCode::resource_limit, "memory", [] {
    unpacked("\xD5\xFF\xFF" + std::string(65535, '\x90'), kNew, 2 << 20);
  }));
}

}  // namespace
}  // namespace zipgraph::bolt
