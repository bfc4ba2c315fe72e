#include "gpu/rows/number_list.h"

#include <algorithm>
#include <numeric>
#include <set>

#include "gpu/values/map_datums.h"
#include "tests/gpu/strict/strict_driver.h"
#include "tests/support/property.h"

namespace zipgraph::gpu {
namespace {

using test::Random;
using Numbers = std::vector<uint64_t>;

constexpr uint64_t kLimit = 3000;

// Each property holds on the CPU and on the strict device.
class Lists : public ::testing::Test {
 protected:
  void check(const std::function<void(Random&, const Context&)>& property) {
    test::check_property(40, [&](Random& random) {
      property(random, {cpu_device(), budget_});
      property(random, {*strict_, budget_});
    });
    EXPECT_EQ(strict_->counters().failed_operators, 0U);
    EXPECT_EQ(budget_.reserved_bytes(), 0U);
  }

  // Returns a run, or a shifted slice of a sparse or a dense array.
  NumberList random_list(Random& random) {
    const uint64_t begin = random.below(kLimit / 2);
    const Range run = {begin, begin + random.length(kLimit / 2)};
    if (random.one_in(3)) return run;
    const uint64_t odds = 1 + random.below(random.one_in(2) ? 3 : 200);
    Numbers items = {0};
    for (uint64_t number = run.begin; number < run.end; ++number) {
      if (random.one_in(odds)) items.push_back(number + 7);
    }
    return NumberList(budget_, items).slice({1, items.size()}).minus(7);
  }

  std::unique_ptr<Accelerator> strict_ = test::make_strict_device();
  Budget budget_;
};

TEST_F(Lists, CombineAsSetsDo) {
  check([&](Random& random, const Context& context) {
    const NumberList left = random_list(random);
    const NumberList right = random_list(random).plus(random.one_in(4) ? 1 << 20 : 0);
    const Numbers a = left.to_vector();
    const Numbers b = right.to_vector();
    Numbers both;
    Numbers either;
    Numbers only;
    std::ranges::set_intersection(a, b, std::back_inserter(both));
    std::ranges::set_union(a, b, std::back_inserter(either));
    std::ranges::set_difference(a, b, std::back_inserter(only));
    ASSERT_EQ(keep_among(context, left, left, right).to_vector(), both);
    ASSERT_EQ(without(context, left, right).to_vector(), only);
    const NumberList united = unite(context, left, right);
    const Range middle = {random.below(kLimit / 2), kLimit / 2 + random.below(kLimit / 2)};
    const NumberList cut = within(context, united, middle);
    ASSERT_EQ(united.to_vector(), either);
    std::erase_if(either, [&](uint64_t number) { return !middle.contains(number); });
    ASSERT_EQ(cut.to_vector(), either);
  });
}

TEST_F(Lists, KeysAndNumbersMayComeInAnyOrder) {
  check([&](Random& random, const Context& context) {
    Numbers keys(1 + random.length(500));
    for (uint64_t& key : keys) key = random.below(kLimit);
    const NumberList set = random_list(random);
    const Numbers members = set.to_vector();
    Numbers want;
    for (uint64_t i = 0; i < keys.size(); ++i) {
      if (std::ranges::binary_search(members, keys[i])) want.push_back(i);
    }
    ASSERT_EQ(keep_among(context, Range{0, keys.size()}, {budget_, keys}, set).to_vector(), want);

    Array<uint64_t> made(context, keys.size());
    context.device.upload(made.span().data, keys.data(), keys.size() * sizeof(uint64_t));
    const std::set<uint64_t> distinct(keys.begin(), keys.end());
    ASSERT_EQ(set_of(context, made, random.one_in(2) ? kLimit : 1 << 20).to_vector(),
              Numbers(distinct.begin(), distinct.end()));
  });
}

TEST_F(Lists, GoToARowSetsMembersAndBack) {
  check([&](Random& random, const Context& context) {
    layout::Arena arena;
    const Numbers present = random_list(random).to_vector();
    const layout::RowSet set = layout::build_row_set(present, arena);
    const NumberList rows = random_list(random);
    Numbers want;
    std::ranges::set_intersection(present, rows.to_vector(), std::back_inserter(want));
    ASSERT_EQ(rows_of(context, set, members_at(context, set, rows)).to_vector(), want);
  });
}

TEST_F(Lists, TheHostMapsEachDistinctDatumOfADeviceOnce) {
  check([&](Random& random, const Context& context) {
    const auto code_of = [](const Datum& datum) {
      return static_cast<uint32_t>(datum.bits * 4) + static_cast<uint32_t>(datum.kind);
    };
    std::vector<Datum> datums(1 + random.length(700));
    std::vector<uint32_t> want;
    const uint64_t variety = 1 + random.length(700);
    for (Datum& datum : datums) {
      datum = {random.below(variety), static_cast<ValueKind>(random.below(2)), true};
      want.push_back(code_of(datum));
    }
    Array<uint32_t> codes(context, datums.size());
    const auto held = Array<Datum>::copy_of(budget_, datums);
    map_datums<uint32_t>(context, held.on(context), codes.span(), [&](auto asked, auto out) {
      std::ranges::transform(asked, out.begin(), code_of);
      if (context.device.is_host()) return;
      EXPECT_EQ(asked.size(), std::set(want.begin(), want.end()).size());
    });
    ASSERT_EQ(codes.to_vector(), want);
  });
}

}  // namespace
}  // namespace zipgraph::gpu
