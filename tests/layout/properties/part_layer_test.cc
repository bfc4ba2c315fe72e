#include "layout/properties/column_store_builder.h"
#include "layout/properties/property_group.h"
#include "layout/section_file.h"
#include "tests/support/composites.h"

namespace zipgraph::layout {
namespace {

Section part_store_of(ValueKind kind, const std::vector<std::string>& payloads) {
  StoreContents contents{.texts = {payloads.begin(), payloads.end()}, .composite_kind = kind};
  for (size_t i = 0; i < payloads.size(); ++i) contents.slots.push_back(i);
  return build_column_store(std::move(contents), {});
}

TEST(PartLayer, GivesEveryPayloadBack) {
  test::check_property(300, [](test::Random& random) {
    const ValueKind kind = random.pick(test::kCompositeKinds);
    test::CompositeGenerator generator(random, kind);
    std::vector<std::string> payloads;
    for (uint64_t left = 1 + random.length(1500); left > 0; --left) {
      const Value value = generator.next();
      if (value.stored_kind() == kind) payloads.push_back(value.as<Bytes>().data);
    }
    if (payloads.empty()) return;
    const auto file = hold_in_memory(part_store_of(kind, payloads));
    const auto& store = file->get<PartColumnStore>(0);
    for (size_t i = 0; i < payloads.size(); ++i) {
      ASSERT_EQ(store.text.read(store.text_position(i)), payloads[i]);
    }
  });
}

TEST(PartLayer, StoresOnlyWhatVaries) {
  test::Random random(1, 100);
  std::vector<std::string> payloads(10'000);
  for (std::string& payload : payloads) {
    const auto minutes = static_cast<int64_t>(random.below(1 << 16));
    const ZonedDateTime time{1'700'000'000 + 60 * minutes, 0, 9 * 3600, "Asia/Tokyo"};
    payload = Value::of(time).as<Bytes>().data;
  }
  EXPECT_LT(part_store_of(kZonedDateTimeKind, payloads).bytes.size(), 2.2 * payloads.size());
}

}  // namespace
}  // namespace zipgraph::layout
