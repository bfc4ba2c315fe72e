#include <archive.h>
#include <archive_entry.h>

#include <filesystem>

#include "tests/loaders/expect.h"
#include "tests/support/files.h"

namespace zipgraph::test {
namespace {

using Members = std::vector<std::pair<std::string, std::string>>;

std::string packed(const char* format, const char* filter, const Members& members) {
  std::string bytes(1 << 20, '\0');
  size_t used = 0;
  archive* writer = archive_write_new();
  archive_write_set_format_by_name(writer, format);
  if (filter != nullptr) archive_write_add_filter_by_name(writer, filter);
  archive_write_set_bytes_in_last_block(writer, 1);
  archive_write_open_memory(writer, bytes.data(), bytes.size(), &used);
  for (const auto& [name, text] : members) {
    archive_entry* entry = archive_entry_new();
    archive_entry_set_pathname(entry, name.c_str());
    archive_entry_set_filetype(entry, AE_IFREG);
    archive_entry_set_size(entry, std::ssize(text));
    archive_write_header(writer, entry);
    archive_write_data(writer, text.data(), text.size());
    archive_entry_free(entry);
  }
  archive_write_free(writer);
  return bytes.substr(0, used);
}

TEST(Containers, Bzip2AndXzAreJoinedAndChecked) {
  for (const char* filter : {"bzip2", "xz"}) {
    const auto compress = [&](const std::string& text) {
      return packed("raw", filter, {{"", text}});
    };
    const std::string whole = compress("id,n\n1,") + compress("2\n");
    EXPECT_EQ(loaded(whole), R"(1{"n":2})");
    EXPECT_EQ(loaded(compress("")), "");
    EXPECT_TRUE(refused({{whole.substr(0, whole.size() - 2)}}, filter));
    EXPECT_TRUE(refused({{whole + "and some trailing text"}}, filter));
    EXPECT_TRUE(refused({{compress(whole)}}, "compressed twice"));
  }
}

TEST(Containers, AnArchiveGivesItsFilesOfData) {
  const Members members = {{"../e.csv.xz", packed("raw", "xz", {{"", "source,target\na,a"}})},
                           {"README.txt", "Read me."},
                           {"__MACOSX/._n", "?"},
                           {"d/n.csv", "id\na"}};
  for (const std::string& bytes : {packed("zip", nullptr, members), packed("pax", nullptr, members),
                                   packed("gnutar", "gzip", members)}) {
    Load load;
    EXPECT_EQ(load.run({{bytes}}), "a a-edge->a");
    EXPECT_TRUE(load.noted("input/README.txt: skipped"));
    EXPECT_TRUE(refused({{bytes.substr(0, bytes.size() * 3 / 5)}}, "input: "));
  }
}

TEST(Containers, ArchivesAreBoundedAndChecked) {
  const std::string tar = packed("ustar", nullptr, {{"a", "id\n1"}, {"b", "id\n1"}});
  EXPECT_TRUE(refused({{tar}}, "input/b:2: the id"));
  EXPECT_TRUE(refused({{tar.substr(0, 1024)}}, "cut short"));
  EXPECT_TRUE(refused({{packed("zip", nullptr, {{"a.tar", tar}})}}, "inside an archive"));
  EXPECT_TRUE(refused({{packed("zip", nullptr, {{"xl/workbook.xml", "<a/>"}})}}, "xlsx"));
  const std::string small = packed("raw", "xz", {{"", std::string(6000, '\n')}});
  const std::string bomb = packed("zip", nullptr, {{"a", small}, {"b", small}});
  EXPECT_TRUE(fails_with(ErrorCode::too_large, "more than 10000 bytes",
                         [&] { Load{.max_text_bytes = 10'000}.run({{bomb}}); }));
}

TEST(Containers, NumberedFilesOfOneListShareTheirColumns) {
  const TempDirectory directory;
  write_file(directory / "e_1", "1 2 0.5");
  write_file(directory / "e_2", "2 1 1000000000");
  const loaders::Source source = open_source(loaders::Role::edges, directory.path(), "");
  EXPECT_EQ(Load().run({&source, 1}).find('@'), std::string::npos);
}

TEST(Containers, ALaterFilesHeaderIsNeverQuietlyARow) {
  const TempDirectory directory;
  const auto run = [&](Load& load, const std::string& argument) {
    const loaders::Source source = open_source(loaders::Role::nodes, argument, "");
    return load.run({&source, 1});
  };
  write_file(directory / "a.csv", "film,year\nf,1\n");
  write_file(directory / "b.csv", "film,year\ng,2\n");
  write_file(directory / "c.csv", "h,3\n");
  EXPECT_EQ(run(Load().with("columns", "id,y").with("skip-lines", "1"), directory.path()),
            R"(f{"y":1} g{"y":2} h{"y":3})");

  write_file(directory / "d.csv", "user,age\nu,4\n");
  Load found;
  EXPECT_TRUE(fails_with(ErrorCode::invalid_request, "d.csv: the first row",
                         [&] { run(found, directory.path()); }));
  Load listed;
  run(listed, fmt::format("{},{}", directory / "a.csv", directory / "d.csv"));
  EXPECT_TRUE(listed.noted("looks like a header"));
}

TEST(Containers, ShortFilesOfEdgesAreKept) {
  const TempDirectory directory;
  write_file(directory / "a.csv", "source,target\n");
  write_file(directory / "citation.txt", "paper1,paper2\n");
  const loaders::Source source = open_source(loaders::Role::edges, directory.path(), "");
  EXPECT_EQ(Load().run({&source, 1}), "paper1 paper2 paper1-edge->paper2");
}

TEST(Containers, ADirectoryMayHoldLdbcParts) {
  const TempDirectory directory;
  std::filesystem::create_directories(directory / "d/db");
  for (const auto& [name, text] : Members{{"d/shop_0_0.csv", "id|n\n1|a"},
                                          {"d/shop_1_0.csv", "2|b"},
                                          {"shop_near_shop_0_0.csv", "2|1"},
                                          {"shop_near_shop_1_0.csv", "Shop.id|Shop.id\n1|2"},
                                          {".hidden", "?"},
                                          {"d/db/LOCK", "?"}}) {
    write_file(directory / name, text);
  }
  const loaders::Source source =
      open_source(loaders::Role::automatic, directory.path(), directory / "d/db");
  EXPECT_EQ(Load().run({&source, 1}),
            R"(Shop:1:Shop{"n":"a"} Shop:2:Shop{"n":"b"} Shop:1-near->Shop:2 Shop:2-near->Shop:1)");
}

}  // namespace
}  // namespace zipgraph::test
