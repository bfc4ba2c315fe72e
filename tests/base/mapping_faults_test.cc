#include "base/mapping_faults.h"

#include <unistd.h>

#include <csignal>

#include "base/file_system.h"
#include "tests/support/files.h"
#include "tests/support/property.h"

namespace zipgraph {
namespace {

using ::testing::ExitedWithCode;

class TruncatedFileDeathTest : public ::testing::Test {
 protected:
  TruncatedFileDeathTest() {
    test::write_file(path_, std::string(100'000, 'x'));
    mapped_ = local_file_system().map(path_);
    local_file_system().open(path_)->truncate(0);
  }

  void read_as(FaultFormat format) const {
    exit_on_mapping_faults(format);
    const volatile char* last = &mapped_->bytes().back();
    ::_exit(*last);
  }

  test::TempDirectory directory_;
  const std::string path_ = directory_ / R"(a "b".segment)";
  std::unique_ptr<MappedFile> mapped_;
};

TEST_F(TruncatedFileDeathTest, AReadNamesTheFile) {
  EXPECT_EXIT(read_as(FaultFormat::text), ExitedWithCode(1),
              R"(zipgraph: /.*/a "b".segment was truncated)");
  EXPECT_EXIT(read_as(FaultFormat::json), ExitedWithCode(1),
              R"("time":"20..-..-..T..:..:..\....Z",.*/a \\"b\\".segment was truncated)");
}

TEST_F(TruncatedFileDeathTest, ACopyNamesItsSource) {
  EXPECT_TRUE(test::fails_with(ErrorCode::internal, ".segment was truncated", [&] {
    local_file_system().open(directory_ / "copy")->append(mapped_->bytes());
  }));
}

TEST_F(TruncatedFileDeathTest, TheLibraryInstallsNoHandlerUnasked) {
  const auto read_in_a_host_program = [&] {
    std::signal(SIGBUS, [](int) { ::_exit(7); });
    const std::unique_ptr<MappedFile> other = local_file_system().map("/proc/self/exe");
    const volatile char* last = &mapped_->bytes().back();
    ::_exit(*last);
  };
  EXPECT_EXIT(read_in_a_host_program(), ExitedWithCode(7), "");
}

TEST(BusErrorDeathTest, OtherCausesGoToTheEarlierHandler) {
  const auto send_the_signal = [] {
    std::signal(SIGBUS, [](int) { ::_exit(7); });
    exit_on_mapping_faults(FaultFormat::text);
    exit_on_mapping_faults(FaultFormat::json);
    std::raise(SIGBUS);
  };
  EXPECT_EXIT(send_the_signal(), ExitedWithCode(7), "");
}

}  // namespace
}  // namespace zipgraph
