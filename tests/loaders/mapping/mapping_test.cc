#include "loaders/mapping/mapping.h"

#include "tests/loaders/expect.h"
#include "tests/support/files.h"

namespace zipgraph::test {
namespace {

class MappingFile : public ::testing::Test {
 protected:
  MappingFile() {
    write_file(directory_ / "users.csv", "id,name\n1,Ann\n");
    write_file(directory_ / "films.csv", "filmId;owner;user_id\n1;x;1\n2;y;\n");
    write_file(directory_ / "ratings.csv", "userId,filmId,n\n1,1,5\n");
  }

  std::string run(const std::string& text, Load load = {}) {
    write_file(directory_ / "m.json", text);
    const loaders::Mapping mapping =
        loaders::read_mapping(directory_ / "m.json", {}, directory_.path());
    load.options = mapping.options;
    return load.run(mapping.sources);
  }

  TempDirectory directory_;
};

TEST_F(MappingFile, TablesKeepTheirIdsApart) {
  EXPECT_EQ(run(R"({"no_infer": true, "inputs": [
    {"file": "ratings.csv", "type": "rated", "source_column": "userId", "source_space": "U",
     "target_column": "filmId", "target_space": "F", "headings": {"n": "stars:int"}},
    {"file": "films.csv", "id_space": "F", "headings": {"owner": ":IGNORE"},
     "foreign_keys": [{"column": "user_id", "id_space": "U", "type": "made", "reverse": true}]},
    {"file": "users.csv", "label": "User", "id_space": "U", "keep_id": true}]})"),
            R"(F:1 F:2 U:1:User{"id":"1","name":"Ann"} U:1-made->F:1 U:1-rated->F:1{"stars":5})");
}

TEST_F(MappingFile, PoliciesBelongToTheirInput) {
  write_file(directory_ / "a.csv", "id,boss\n1,2\n1,3\n4,\\N\n");
  const std::string start =
      R"({"inputs": [{"file": "a.csv", "on_duplicate": "skip", "on_missing": "create",
    "null": ["\\N"], "foreign_keys": {"column": "boss", "id_space": "", "keep": true}})";
  EXPECT_EQ(run(start + "]}"), R"(1{"boss":2} 2 4 1-boss->2)");
  EXPECT_TRUE(fails_with(ErrorCode::invalid_request, "users.csv:2: the id \"1\" is a duplicate",
                         [&] { run(start + R"(, {"file": "users.csv"}]})"); }));
}

TEST_F(MappingFile, MistakesAreNamed) {
  const std::pair<std::string, const char*> cases[] = {
      {R"("lable": "A")", "input 1: \"lable\": there is no such field"},
      {R"("label": 1)", "expected a string"},
      {R"("label": "A", "type": "t")", "both nodes and edges"},
      {R"("headings": {"m": "x"})", "the column \"m\""},
      {R"("id_column": "m")", "no table has a column \"m\""},
      {R"("foreign_keys": [{"column": "n"}])", "id_space"},
      {R"("id_space": "R", "foreign_keys": [{"column": "n", "id_space": "Z"}])",
       "the id space \"Z\""},
      {R"("source_column": "userId", "target_column": "filmId")", "both hold the id \"1\""},
  };
  for (const auto& [fields, message] : cases) {
    const std::string text = R"({"inputs": [{"file": "ratings.csv", )" + fields + "}]}";
    EXPECT_TRUE(fails_with(ErrorCode::invalid_request, message, [&] { run(text); }));
  }
}

TEST_F(MappingFile, ADraftFindsTheRelations) {
  std::string draft;
  Load first = {.skips_bad_rows = true};
  first.planned = [&](const loaders::Plan& plan) {
    draft = draft_mapping(plan, {}, directory_ / "m.json");
  };
  const loaders::Source source = open_source(loaders::Role::automatic, directory_.path(), "");
  first.run({&source, 1});
  EXPECT_EQ(run(draft),
            R"(Film:1:Film{"owner":"x"} Film:2:Film{"owner":"y"} User:1:User{"name":"Ann"} )"
            R"(Film:1-user_id->User:1 User:1-ratings->Film:1{"n":5})");
}

}  // namespace
}  // namespace zipgraph::test
