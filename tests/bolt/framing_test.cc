#include "bolt/framing.h"

#include "tests/support/property.h"

namespace zipgraph::bolt {
namespace {

// A client whose bytes arrive a thousand at a time, and which then leaves.
class TricklingClient final : public net::ClientStream {
 public:
  explicit TricklingClient(std::string bytes) : rest_(std::move(bytes)) {}

  bool receive() override {
    if (rest_.empty()) return false;
    add_input(rest_.substr(0, 1000));
    rest_.erase(0, 1000);
    return true;
  }
  bool send(std::string_view /*bytes*/) override { return false; }
  bool is_closing() const override { return false; }

 private:
  std::string rest_;
};

std::string framed(const std::string& message) {
  std::string out = "before.." + message;
  frame_message(out, 6);
  return out.substr(6);
}

std::optional<std::string> first_message(std::string bytes, uint64_t max_bytes = 1 << 20,
                                         uint64_t memory_bytes = Budget::kUnlimited) {
  TricklingClient client(std::move(bytes));
  Budget budget(Budget::Clock::time_point::max(), memory_bytes);
  Reservation memory(budget);
  return read_message(client, max_bytes, memory);
}

TEST(Framing, AMessageOfAnySizeComesBack) {
  test::Random random(test::seed(), 100);
  for (const size_t size : {1, 65534, 65535, 65536, 131070, 131071, 300000}) {
    const std::string message = random.bytes(size);
    const std::string bytes = framed(message);
    EXPECT_EQ(bytes.size(), size + 2 * ((size + 65534) / 65535) + 2);
    EXPECT_EQ(framed_length(bytes + "next"), bytes.size());
    EXPECT_TRUE(first_message(bytes + "next") == message) << size;
    EXPECT_EQ(framed_length(bytes.substr(0, bytes.size() - 1)), 0);
    EXPECT_FALSE(first_message(bytes.substr(0, bytes.size() - 1)));
  }
}

TEST(Framing, AKeepAliveIsAnEmptyMessage) {
  EXPECT_EQ(first_message(std::string(2, '\0') + framed("a")), "");
}

TEST(Framing, AMessageIsBoundedAndCharged) {
  const std::string bytes = framed(std::string(200'000, 'a'));
  EXPECT_TRUE(first_message(bytes, 200'000));
  EXPECT_TRUE(test::fails_with(ErrorCode::too_large, "at most 199999",
                               [&] { first_message(bytes, 199'999); }));
  EXPECT_TRUE(test::fails_with(ErrorCode::resource_limit, "memory",
                               [&] { first_message(bytes, 200'000, 100'000); }));
}

TEST(Framing, ResetIsFoundOnlyAsAWholeMessage) {
  const std::string reset = framed("\xB0\x0F");
  EXPECT_TRUE(holds_reset(framed("first") + reset + "x"));
  EXPECT_FALSE(holds_reset(framed(reset)));
  EXPECT_FALSE(holds_reset(reset.substr(0, 5)));
}

}  // namespace
}  // namespace zipgraph::bolt
