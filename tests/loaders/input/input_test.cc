#include <unistd.h>
#include <zlib.h>
#include <zstd.h>

#include "tests/loaders/expect.h"
#include "tests/support/files.h"

namespace zipgraph::test {
namespace {

using loaders::open_source;
using loaders::Role;
using loaders::Source;

std::string gzip(const std::string& text) {
  const TempDirectory directory;
  gzFile file = gzopen((directory / "z").c_str(), "wb");
  gzwrite(file, text.data(), text.size());
  gzclose(file);
  return read_file(directory / "z");
}

std::string zstd(const std::string& text) {
  std::string out(ZSTD_compressBound(text.size()), '\0');
  out.resize(ZSTD_compress(out.data(), out.size(), text.data(), text.size(), 1));
  return out;
}

std::string utf16(std::u16string_view text) {
  return {reinterpret_cast<const char*>(text.data()), text.size() * 2};
}

TEST(Input, CompressedFramesAreJoinedAndChecked) {
  for (const auto compress : {gzip, zstd}) {
    const std::string whole = compress("id,n\n1,") + compress("2\n");
    EXPECT_EQ(loaded(whole), R"(1{"n":2})");
    EXPECT_TRUE(
        refused({{whole.substr(0, whole.size() - 2)}}, "input: the compressed data is cut"));
    EXPECT_TRUE(refused({{whole + "trailing"}}, "input: the "));
  }
}

TEST(Input, EncodingsAreDetectedOrNamed) {
  EXPECT_EQ(loaded(utf16(u"\uFEFFID\tt\r\n1\t山🌲\r\n")), R"(1{"t":"山🌲"})");
  EXPECT_EQ(loaded(utf16(u"id,t\n1,é")), R"(1{"t":"é"})");
  Load western;
  EXPECT_EQ(western.run({{"id,t\n1,caf\xE9 \x80"}}), R"(1{"t":"café €"})");
  EXPECT_TRUE(western.noted("Windows-1252"));
  const File russian = {"id,t\n1,\xC1\xE5\xF0\xB8\xE7\xE0"};
  EXPECT_TRUE(refused({russian}, "--encoding"));
  EXPECT_EQ(Load().with("encoding", "windows-1251").run({russian}), R"(1{"t":"Берёза"})");
  EXPECT_TRUE(
      refused({{"id,t\n1,é\n2,caf\xE9"}}, "input:3: column 2 (\"t\"): \"caf\\xe9\" is not"));
  EXPECT_TRUE(refused({russian}, "unknown", Load().with("encoding", "utf-16//IGNORE")));
}

TEST(Input, CharactersSurviveBlockEdges) {
  for (size_t shift = 0; shift < 4; ++shift) {
    const std::string start = "id,t\n1," + std::string(65'780 + shift, 'x');
    const std::u16string wide(start.begin(), start.end());
    for (const std::string& text : {start + "🌲🌲🌲", utf16(wide + u"🌲🌲🌲")}) {
      EXPECT_TRUE(loaded(text).ends_with("x🌲🌲🌲\"}"));
    }
  }
}

TEST(Input, APipeIsReadOnceButInferredFromWhole) {
  int ends[2];
  ASSERT_EQ(::pipe(ends), 0);
  const Descriptor reader(ends[0]);
  loaders::write_all(Descriptor(ends[1]).get(), gzip("id,n\n1,1\n2,0.5\n"), "the pipe");
  const TempDirectory directory;
  const Source source =
      open_source(Role::nodes, fmt::format("/dev/fd/{}", ends[0]), directory.path());
  EXPECT_EQ(Load().run({&source, 1}), R"(1{"n":1.0} 2{"n":0.5})");
}

TEST(Sources, FilesShareAHeaderOrBringTheirOwn) {
  const TempDirectory directory;
  write_file(directory / "head", ":ID(P)|n\n");
  write_file(directory / "a", "1|1\n");
  write_file(directory / "b", "2|2.5");
  write_file(directory / "c", "m,id\nx,3\n");
  const Source source =
      open_source(Role::nodes, fmt::format("A:B={0}/head,{0}/a,{0}/b,{0}/c", directory.path()),
                  directory.path());
  EXPECT_EQ(Load().run({&source, 1}), R"(3:A:B{"m":"x"} P:1:A:B{"n":1.0} P:2:A:B{"n":2.5})");
  EXPECT_TRUE(fails_with(ErrorCode::invalid_request, "No such file",
                         [&] { open_source(Role::nodes, directory / "none", ""); }));
}

TEST(Sources, LdbcNamesGiveSpacesLabelsAndTypes) {
  const TempDirectory directory;
  std::vector<Source> sources;
  for (const auto& [name, text] :
       {std::pair{"tag_hasType_tagclass_0_0.csv", "Tag.id|TagClass.id\n0|0"},
        {"tag_0_0.csv", "id|name\n0|a"},
        {"tagclass_0_0.csv", "id|name\n0|b"}}) {
    write_file(directory / name, text);
    sources.push_back(open_source(Role::automatic, directory / name, directory.path()));
  }
  EXPECT_EQ(Load().run(sources),
            R"(Tag:0:Tag{"name":"a"} TagClass:0:TagClass{"name":"b"} Tag:0-hasType->TagClass:0)");
}

}  // namespace
}  // namespace zipgraph::test
