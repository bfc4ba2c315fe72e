#include <bit>
#include <charconv>

#include "tests/gpu/csv/serial_parser.h"
#include "tests/gpu/strict/strict_driver.h"
#include "tests/support/property.h"

namespace zipgraph::test {
namespace {

TEST(Parser, EqualsTheSerialOneAtEveryChunkSize) {
  check_property(200, [](Random& random) {
    const std::string text = random.text(random.length(90), "ab ,,\"\"\n\r");
    const Fields want = parse_serially(text);
    for (uint64_t size = 1; size <= text.size() + 1; ++size) {
      ASSERT_EQ(parse_in_chunks(device(), text, size), want) << size << quote(text);
    }
  });
}

TEST(Parser, EqualsTheSerialOneOnLongText) {
  check_property(10, [](Random& random) {
    const std::string text = random.text(random.length(100'000), "abcdefghijklm ,,\"\n");
    ASSERT_EQ(parse_in_chunks(device(), text, random.below(3) * 5000), parse_serially(text));
  });
}

TEST(Parser, ConvertsNumbersAsTheLibraryDoes) {
  check_property(50, [](Random& random) {
    std::string text;
    std::vector<uint32_t> records;
    for (uint32_t i = 0; i < 100; ++i) {
      text += random.text(random.below(2), "-") + random.text(1 + random.below(20), "0123456789.") +
              "\n";
      records.push_back(i);
    }
    Budget budget;
    gpu::DelimitedParser parser({device(), budget}, {','});
    parser.parse(text);
    std::vector<gpu::Cell> cells(records.size());
    parser.read_column(records, 0, true, true, cells);
    size_t converted = 0;
    for (const gpu::Cell& cell : cells) {
      if (cell.form == gpu::CellForm::text) continue;
      const char* begin = text.data() + cell.begin;
      int64_t integer = 0;
      double real = 0;
      const bool is_integer = cell.form == gpu::CellForm::integer;
      ASSERT_EQ(is_integer ? std::from_chars(begin, begin + cell.size, integer).ptr
                           : std::from_chars(begin, begin + cell.size, real).ptr,
                begin + cell.size);
      ASSERT_EQ(cell.bits, is_integer ? integer : std::bit_cast<uint64_t>(real));
      ++converted;
    }
    ASSERT_GT(converted, 10U);
  });
}

}  // namespace
}  // namespace zipgraph::test
