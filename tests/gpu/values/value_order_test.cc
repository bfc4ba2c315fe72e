#include "gpu/values/value_order.h"

#include <cmath>
#include <limits>

#include "base/record.h"
#include "tests/support/composites.h"

namespace zipgraph::gpu {
namespace {

// A value as sorts and groups see it, with a list as its encoding.
class EncodedValue {
 public:
  explicit EncodedValue(const Value& value) { put_property(record_, {}, value); }

  Field field() const {
    ByteReader in(record_);
    return read_field(in);
  }
  ValueView view() const {
    const Field read = field();
    return {{read.bits, value_kind(read.kind), true}, {read.bytes.data(), read.bytes.size()}};
  }

 private:
  std::string record_;
};

template <ValueOrder kOrder>
int order_of(const Value& left, const Value& right, bool descending = false) {
  if (kOrder.compares_list_items) {
    return compare_values<kOrder>(view_of(left), view_of(right), descending);
  }
  return compare_values<kOrder>(EncodedValue(left).view(), EncodedValue(right).view(), descending);
}

TEST(ValueOrder, EveryOrderAgreesOnDistinctValues) {
  constexpr double kInfinity = std::numeric_limits<double>::infinity();
  constexpr int64_t kLastExact = int64_t{1} << 53;
  const List ascending = {false,
                          true,
                          -kInfinity,
                          INT64_MIN,
                          -0.5,
                          int64_t{0},
                          static_cast<double>(kLastExact),
                          kLastExact + 1,
                          INT64_MAX,
                          0x1p63,
                          kInfinity,
                          std::nan(""),
                          Date{-1},
                          Date{0},
                          Value::of(ZonedDateTime{-1, 999'999'000, -60}),
                          DateTime{-1},
                          Value::of(ZonedDateTime{-1, 999'999'000, 0, "UTC"}),
                          Value::of(ZonedDateTime{-1, 999'999'001}),
                          DateTime{0},
                          std::string(),
                          std::string("a"),
                          std::string("a\0", 2),
                          std::string("é"),
                          Bytes{""},
                          Bytes{"\xFF"},
                          List{},
                          List{true},
                          Value::of(LocalTime{}),
                          Value::of(ZonedTime{0, 60}),
                          Value::of(ZonedTime{}),
                          Value::of(LocalDateTime{}),
                          Value::of(IsoDuration{.days = 30}),
                          Value::of(IsoDuration{.months = 1}),
                          Value::of(IsoDuration{.days = 31}),
                          Value::of(SpatialPoint{})};
  for (size_t i = 0; i < ascending.size(); ++i) {
    for (size_t j = 0; j < ascending.size(); ++j) {
      SCOPED_TRACE(fmt::format("values {} and {}", i, j));
      const int expected = i < j ? -1 : i == j ? 0 : 1;
      EXPECT_EQ(order_of<kFilterOrder>(ascending[i], ascending[j]), expected);
      EXPECT_EQ(order_of<kSortOrder>(ascending[i], ascending[j]), expected);
      EXPECT_EQ(order_of<kGroupOrder>(ascending[i], ascending[j]), expected);
      EXPECT_EQ(order_of<kSortOrder>(ascending[i], ascending[j], true), -expected);
    }
  }
}

TEST(ValueOrder, OnlyGroupsSeparateEqualNumbers) {
  for (const auto& [first, second] : {std::pair<Value, Value>{int64_t{1}, 1.0}, {-0.0, 0.0}}) {
    EXPECT_EQ(order_of<kFilterOrder>(first, second), 0);
    EXPECT_EQ(order_of<kSortOrder>(first, second), 0);
    EXPECT_EQ(order_of<kGroupOrder>(first, second), -1);
  }
}

TEST(ValueOrder, OnlyFiltersLookInsideLists) {
  const Value integers = List{Value(List{int64_t{1}})};
  const Value floats = List{Value(List{1.0})};
  EXPECT_EQ(order_of<kFilterOrder>(integers, floats), 0);
  EXPECT_EQ(order_of<kSortOrder>(integers, floats), -1);
}

TEST(ValueOrder, AbsentValuesComeLastInBothDirections) {
  const Value present = List{};
  for (const bool descending : {false, true}) {
    EXPECT_EQ(compare_values<kSortOrder>(EncodedValue(present).view(), {}, descending), -1);
    EXPECT_EQ(compare_values<kSortOrder>({}, EncodedValue(present).view(), descending), 1);
    EXPECT_EQ(compare_values<kSortOrder>({}, {}, descending), 0);
  }
}

// A long double holds every int64 and every double exactly, on x86-64 and on 64-bit ARM.
std::tuple<ValueKind, bool, long double, test::NaiveKey> naive_sort_key(const Value& value) {
  if (value.to<ZonedDateTime>()) return {ValueKind::datetime, false, 0, test::naive_key(value)};
  if (is_composite(value.stored_kind())) {
    return {value.stored_kind(), false, 0, test::naive_key(value)};
  }
  if (const auto* integer = value.get_if<int64_t>()) {
    return {value.kind(), false, static_cast<long double>(*integer), {}};
  }
  if (const auto* real = value.get_if<double>()) {
    return {ValueKind::integer, std::isnan(*real), std::isnan(*real) ? 0 : *real, {}};
  }
  const EncodedValue encoded(value);
  return {value.kind(), false, static_cast<long double>(encoded.field().bits),
          test::NaiveKey(std::vector<long double>(), encoded.field().bytes)};
}

TEST(ValueOrder, PooledTextsCompareByTheirBytes) {
  const uint64_t offsets[] = {0, 1, 3};
  const TextPool pool = {{"bab", 3}, {offsets, 3}};
  const Datum b = {0, ValueKind::string, true};
  const Datum ab = {1, ValueKind::string, true};
  EXPECT_EQ(compare_values<kSortOrder>(ab, b, pool), -1);
  EXPECT_EQ(compare_values<kSortOrder>(ab, b, pool, true), 1);
  EXPECT_EQ(compare_values<kGroupOrder>(b, b, pool), 0);
}

TEST(ValueOrder, AgreesWithNaiveSortKeys) {
  test::check_property(2000, [](test::Random& random) {
    const Value left = random.value();
    const Value right = random.one_in(8) ? left : random.value();
    const auto order = naive_sort_key(left) <=> naive_sort_key(right);
    EXPECT_EQ(order_of<kSortOrder>(left, right), order < 0 ? -1 : order == 0 ? 0 : 1);
    EXPECT_EQ(order_of<kGroupOrder>(left, right) == 0, left == right);
  });
}

}  // namespace
}  // namespace zipgraph::gpu
