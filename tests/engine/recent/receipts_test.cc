#include <map>

#include "tests/engine/model_graph.h"
#include "tests/engine/simulated_file_system.h"

namespace zipgraph {
namespace {

using namespace std::chrono_literals;

std::string contents_at(const Receipts& receipts, const std::string& key) {
  const Receipt* found = receipts.find(key);
  return found != nullptr ? found->contents : "";
}

TEST(Receipts, AgreeWithAMapThroughFlushesBackupsAndPowerCuts) {
  test::check_property(15, [](test::Random& random) {
    auto files = std::make_unique<test::SimulatedFileSystem>();
    std::optional<Database> database(std::in_place, "db", OpenMode::create_if_missing,
                                     EngineOptions{.file_system = files.get()});
    std::map<std::string, std::string> model;
    const auto expect_model = [&](const Database& tested) {
      for (const auto& [key, contents] : model)
        ASSERT_EQ(contents_at(tested.snapshot()->receipts(), key), contents);
    };
    for (int step = 0; step < 40; ++step) {
      const bool has_expired = random.one_in(3);
      const Receipt receipt{random.text(1 + random.below(3), "ab"),
                            Receipt::now() + (has_expired ? -1h : 1h), std::to_string(step)};
      database->write([&](Transaction& transaction) { transaction.put_receipt(receipt); });
      model[receipt.key] = has_expired ? "" : receipt.contents;
      if (random.one_in(8)) database->flush();
      if (random.one_in(20)) database->compact();
      if (random.one_in(8)) {
        auto after = files->after_power_cut(random);
        database.emplace("db", OpenMode::read_write, EngineOptions{.file_system = after.get()});
        files = std::move(after);
      }
      expect_model(*database);
    }
    database->backup("copy");
    expect_model(Database("copy", OpenMode::read_only, {.file_system = files.get()}));
  });
}

TEST(Receipts, ExpiredOnesTakeNoMemory) {
  Receipts receipts;
  receipts.put({"old", Receipt::now() - 1h, "x"});
  EXPECT_EQ(receipts.bytes(), 0U);
  receipts.put({"new", Receipt::now() + 1h, std::string(1000, 'x')});
  EXPECT_GT(receipts.bytes() - receipts.expired_bytes(UINT64_MAX), 1000U);
}

}  // namespace
}  // namespace zipgraph
