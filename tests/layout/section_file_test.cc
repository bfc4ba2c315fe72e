#include "layout/section_file.h"

#include "layout/catalog.h"
#include "tests/support/files.h"
#include "tests/support/property.h"

namespace zipgraph::layout {
namespace {

using test::fails_with;

class SectionFileTest : public ::testing::Test {
 protected:
  std::string write(Encoding encoding) {
    Arena arena;
    Section section =
        save_section(Tombstones{7, build_int_sequence(std::vector<uint64_t>{3, 5, 900}, arena)});
    section.encoding = encoding;
    const auto file = local_file_system().open(path_);
    SectionWriter writer(*file);
    writer.add(section);
    writer.finish();
    return test::read_file(path_);
  }

  ::testing::AssertionResult is_refused(std::string_view bytes, std::string_view reason) {
    test::write_file(path_, bytes);
    return fails_with(ErrorCode::internal, reason,
                      [&] { SectionFile(local_file_system(), path_).get<Tombstones>(0); });
  }

  test::TempDirectory directory_;
  std::string path_ = directory_ / "some.segment";
};

TEST_F(SectionFileTest, MapsWhatWasSaved) {
  write(Encoding::tombstones);
  const SectionFile file(local_file_system(), path_);
  EXPECT_EQ(file.get<Tombstones>(0).segment, 7U);
  EXPECT_EQ(file.get<Tombstones>(0).nodes[2], 900U);
}

TEST_F(SectionFileTest, EveryFlippedByteAndEveryTruncationNamesTheFile) {
  const std::string whole = write(Encoding::tombstones);
  for (size_t at = 0; at < whole.size(); ++at) {
    std::string flipped = whole;
    flipped[at] ^= 0x10;
    EXPECT_TRUE(is_refused(flipped, "some.segment")) << at;
    EXPECT_TRUE(is_refused(whole.substr(0, at), "some.segment")) << at;
  }
}

TEST_F(SectionFileTest, AnUnknownEncodingAsksForANewerVersion) {
  EXPECT_TRUE(is_refused(write(Encoding{999}), "newer zipgraph"));
}

}  // namespace
}  // namespace zipgraph::layout
