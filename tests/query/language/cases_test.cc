// Runs the files in cases/. Blank lines separate a file's cases, which run in order on one graph. A
// case is a statement, and then what is expected of it:
//
//   # A comment
//   MATCH (n {name: $name}) RETURN n.age, n
//   $ {name: 'Ada'}           the parameters
//   > 36 | (:Person {...})    a row, in the TCK's notation; with >> the rows must come in this
//   order ! TypeError: some words   the end of the error's code, and part of its message
//   + nodes_created 1         one of the counts; those that are not given must be 0, if any is
//   ? some words              part of a warning
//   ~ seek_nodes              an operator of the plan, if all rewrites are on

#include <gmock/gmock.h>

#include <filesystem>

#include "base/split.h"
#include "query/expr/status.h"
#include "tests/query/language/kit_values.h"
#include "tests/query/language/language_database.h"
#include "tests/support/files.h"

namespace zipgraph::test {

namespace {

struct QueryCase {
  std::string text;
  std::map<std::string, std::vector<std::string>> marked;  // The rest of each line, by its mark.
};

std::vector<QueryCase> read_cases(std::string_view text) {
  std::vector<QueryCase> cases(1);
  while (!text.empty()) {
    const std::string_view line = take_until(text, '\n');
    std::string_view rest = line;
    const std::string mark(take_until(rest, ' '));
    if (line.empty()) {
      cases.emplace_back();
    } else if (mark == ">>" || (mark.size() == 1 && mark.find_first_of("#$>!+?~") == 0)) {
      cases.back().marked[mark].emplace_back(rest);
    } else {
      cases.back().text.append(line).push_back('\n');
    }
  }
  std::erase_if(cases, [](const QueryCase& each) { return each.text.empty(); });
  return cases;
}

enum class Storage { fresh, flushed, compacted };

bool has_operator(const query::Plan& plan, std::string_view name) {
  return plan.name == name || std::ranges::any_of(plan.inputs, [&](const query::Plan& input) {
           return has_operator(input, name);
         });
}

void expect_rows_of(QueryCase& expected, const Outcome& outcome) {
  const bool is_ordered = expected.marked.contains(">>");
  std::vector<std::string> wanted;
  for (const std::string& line : expected.marked[is_ordered ? ">>" : ">"]) {
    query::RuntimeList values;
    std::ranges::transform(split_cells(line), std::back_inserter(values), parse_kit_value);
    wanted.push_back(row_text(values));
  }
  std::vector<std::string> found;
  for (const query::RuntimeList& row : outcome.rows) found.push_back(row_text(row));
  if (!is_ordered) {
    std::ranges::sort(wanted);
    std::ranges::sort(found);
  }
  EXPECT_EQ(found, wanted);
}

void expect_counts_of(QueryCase& expected, const Outcome& outcome) {
  std::vector<std::string> counts;
  for (size_t i = 0; i < query::WriteCounts::kNames.size(); ++i) {
    if (outcome.counts.counts.at(i) != 0)
      counts.push_back(
          fmt::format("{} {}", query::WriteCounts::kNames.at(i), outcome.counts.counts.at(i)));
  }
  EXPECT_THAT(counts, ::testing::UnorderedElementsAreArray(expected.marked["+"]));
}

void run_case(QueryCase expected, LanguageDatabase& database) {
  using ::testing::HasSubstr;
  SCOPED_TRACE(expected.text);
  const query::RuntimeValue parameters = expected.marked.contains("$")
                                             ? parse_kit_value(expected.marked["$"][0])
                                             : query::RuntimeValue();
  for (const std::string& name : expected.marked["~"]) {
    if (database.engine.options.planner.disabled.any()) break;
    EXPECT_TRUE(
        has_operator(database.run("EXPLAIN " + expected.text, parameters).plan.value(), name))
        << name;
  }
  const Outcome outcome = database.run(expected.text, parameters);
  if (expected.marked.contains("!")) {
    std::string_view words = expected.marked["!"][0];
    ASSERT_TRUE(outcome.error);
    EXPECT_THAT(query::status::of(*outcome.error),
                ::testing::EndsWith(std::string(take_until(words, ':'))));
    EXPECT_THAT(outcome.error->what(), HasSubstr(trim_blanks(words)));
    return;
  }
  ASSERT_FALSE(outcome.error) << outcome.error->what();
  expect_rows_of(expected, outcome);
  if (expected.marked.contains("+")) expect_counts_of(expected, outcome);
  for (const std::string& words : expected.marked["?"])
    EXPECT_THAT(outcome.warnings, ::testing::Contains(HasSubstr(words)));
}

void run_cases(query::ExecutionOptions options, Storage storage) {
  options.planner.forces_pattern_join = true;
  size_t count = 0;
  for (const auto& file : std::filesystem::directory_iterator(CASES)) {
    SCOPED_TRACE(file.path().filename().string());
    LanguageDatabase database(options);
    for (const QueryCase& each : read_cases(read_file(file.path()))) {
      const uint64_t before = database.database.snapshot()->sequence();
      run_case(each, database);
      ++count;
      if (database.database.snapshot()->sequence() == before || storage == Storage::fresh) continue;
      storage == Storage::flushed ? database.database.flush() : database.database.compact();
    }
  }
  EXPECT_GT(count, 100U);
}

class Cases : public ::testing::TestWithParam<Storage> {};

TEST_P(Cases, Hold) { run_cases({}, GetParam()); }

TEST_P(Cases, HoldInChunksOfTwoRows) { run_cases(tiny_chunks(), GetParam()); }

TEST_P(Cases, HoldWithEachRewriteOff) {
  for (size_t i = 0; i < query::kRewriteCount; ++i) {
    SCOPED_TRACE(fmt::format("rewrite {} is off", i));
    query::ExecutionOptions options;
    options.planner.disabled.set(i);
    run_cases(options, GetParam());
  }
}

std::string storage_name(const ::testing::TestParamInfo<Storage>& storage) {
  return std::array{"Fresh", "Flushed", "Compacted"}.at(storage.index);
}

INSTANTIATE_TEST_SUITE_P(OnEachStorage, Cases,
                         ::testing::Values(Storage::fresh, Storage::flushed, Storage::compacted),
                         storage_name);

}  // namespace
}  // namespace zipgraph::test
