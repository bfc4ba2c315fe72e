// Plays the openCypher TCK, from the folder opencypher-tck of ZIPGRAPH_DATA.

#include <gmock/gmock.h>

#include <filesystem>

#include "base/split.h"
#include "query/expr/status.h"
#include "tests/engine/contents.h"
#include "tests/query/language/gherkin.h"
#include "tests/query/language/kit_values.h"
#include "tests/query/language/language_database.h"
#include "tests/support/files.h"

namespace zipgraph::test {

namespace {

std::string kit_directory() { return data_directory() + "/opencypher-tck"; }

// The things whose numbers a scenario's side effects give, by kind.
using Census = std::map<std::string, std::set<std::string>>;

Census census_of(const Snapshot& snapshot) {
  Census census = {{"nodes", {}}, {"relationships", {}}, {"labels", {}}, {"properties", {}}};
  const auto add = [&](const char* kind, const std::string& id, const Properties& properties) {
    census[kind].insert(id);
    for (const auto& [key, value] : properties)
      census["properties"].insert(
          fmt::format("{} {} {}", id, key, kit_text(query::RuntimeValue::from(value))));
  };
  const Contents contents = contents_of(snapshot);
  for (const auto& [id, node] : contents.nodes) {
    add("nodes", id, node.properties);
    census["labels"].insert(node.labels.begin(), node.labels.end());
  }
  for (const auto& [id, edge] : contents.edges)
    add("relationships", format_edge_id(id), all_properties(edge));
  return census;
}

class ScenarioPlayer {
 public:
  ScenarioPlayer(LanguageDatabase& database, bool compacts)
      : database_(database), compacts_(compacts) {}

  void play(const ScenarioStep& step) {
    const std::string_view text = step.text;
    if (text.starts_with("the ") && text.ends_with(" graph")) {
      const std::string_view name = text.substr(4, text.size() - 10);
      set_up(read_file(fmt::format("{}/graphs/{}/{}.cypher", kit_directory(), name, name)));
    } else if (text.starts_with("having executed")) {
      set_up(step.block);
    } else if (text.starts_with("parameters")) {
      for (const std::vector<std::string>& row : step.table)
        parameters_.emplace_back(row[0], parse_kit_value(row[1]));
    } else if (text.starts_with("there exists a procedure ")) {
      add_procedure(std::string(text.substr(25, text.rfind(')') - 24)), step.table);
    } else if (text.starts_with("executing")) {
      execute(step.block, text.find("control") != std::string_view::npos);
    } else if (text.find(" should be raised") != std::string_view::npos) {
      expect_error(text.substr(text.find(' ') + 1, text.find(" should") - text.find(' ') - 1));
    } else if (text.starts_with("the result should be")) {
      expect_rows(step);
    } else if (text.find("side effects") != std::string_view::npos) {
      expect_effects(step);
    } else {
      EXPECT_THAT(text, ::testing::AnyOf("an empty graph", "any graph"));
    }
  }

 private:
  void set_up(const std::string& statement) {
    database_.rows(statement);
    if (compacts_) database_.database.compact();
  }

  // The table has a row for each result, after the arguments for which it is given.
  void add_procedure(std::string signature, const std::vector<std::vector<std::string>>& table) {
    std::erase(signature, '?');
    database_.engine.procedures.add(
        signature, "",
        [table](query::ProcedureContext&, query::ProcedureArguments arguments,
                const query::EmitRow& emit) {
          for (size_t row = 1; row < table.size(); ++row) {
            query::RuntimeList values;
            std::ranges::transform(table[row], std::back_inserter(values), parse_kit_value);
            if (row_text(arguments) == row_text(std::span(values).first(arguments.size())))
              emit({values.begin() + std::ssize(arguments), values.end()});
          }
        });
  }

  void execute(const std::string& statement, bool is_control) {
    const Census before = census_of(*database_.database.snapshot());
    outcome_ = database_.run(statement, query::RuntimeValue::map(parameters_));
    if (is_control) return;
    effects_.clear();
    for (const auto& [kind, after] : census_of(*database_.database.snapshot())) {
      for (const std::string& each : after)
        effects_['+' + kind] += before.at(kind).contains(each) ? 0 : 1;
      for (const std::string& each : before.at(kind))
        effects_['-' + kind] += after.contains(each) ? 0 : 1;
    }
    std::erase_if(effects_, [](const auto& entry) { return entry.second == 0; });
  }

  void expect_error(std::string_view kind) const {
    if (kind == "ProcedureError") kind = "ProcedureNotFound";
    if (kind == "ConstraintVerificationFailed") kind = "ConstraintValidationFailed";
    ASSERT_TRUE(outcome_.error) << "there was no " << kind;
    EXPECT_THAT(query::status::of(*outcome_.error), ::testing::EndsWith(std::string(kind)))
        << outcome_.error->what();
    EXPECT_THAT(effects_, ::testing::IsEmpty());
  }

  void expect_rows(const ScenarioStep& step) const {
    ASSERT_FALSE(outcome_.error) << outcome_.error->what();
    const bool ignores_list_order = step.text.find("ignoring") != std::string::npos;
    const std::vector<std::string>& names = step.table.empty() ? outcome_.columns : step.table[0];
    ASSERT_THAT(outcome_.columns, ::testing::UnorderedElementsAreArray(names));
    std::vector<std::string> wanted;
    for (size_t row = 1; row < step.table.size(); ++row) {
      query::RuntimeList values;
      for (const std::string& column : outcome_.columns)
        values.push_back(
            parse_kit_value(step.table[row][std::ranges::find(names, column) - names.begin()]));
      wanted.push_back(row_text(values, ignores_list_order));
    }
    std::vector<std::string> found;
    for (const query::RuntimeList& row : outcome_.rows)
      found.push_back(row_text(row, ignores_list_order));
    if (step.text.find("in order") == std::string::npos) {
      std::ranges::sort(wanted);
      std::ranges::sort(found);
    }
    EXPECT_EQ(found, wanted);
  }

  void expect_effects(const ScenarioStep& step) const {
    std::map<std::string, int> wanted;
    for (const std::vector<std::string>& row : step.table) {
      if (row[1] != "0") wanted[row[0]] = std::stoi(row[1]);
    }
    EXPECT_EQ(effects_, wanted);
  }

  LanguageDatabase& database_;
  bool compacts_;
  query::RuntimeMap parameters_;
  Outcome outcome_;
  std::map<std::string, int> effects_;
};

void play_kit(const query::ExecutionOptions& options, bool compacts) {
  size_t played = 0;
  for (const auto& file : std::filesystem::recursive_directory_iterator(kit_directory())) {
    if (file.path().extension() != ".feature") continue;
    for (const Scenario& scenario : read_scenarios(read_file(file.path()))) {
      SCOPED_TRACE(file.path().stem().string() + ' ' + scenario.name);
      LanguageDatabase database(options);
      ScenarioPlayer player(database, compacts);
      for (const ScenarioStep& step : scenario.steps) EXPECT_NO_THROW(player.play(step));
      ++played;
    }
  }
  EXPECT_EQ(played, 3897U);
}

TEST(Kit, PassesOnFreshWrites) {
  if (data_directory().empty()) GTEST_SKIP() << "ZIPGRAPH_DATA is not set";
  play_kit({}, /*compacts=*/false);
}

TEST(Kit, PassesOnCompressedGraphsInTinyChunks) {
  if (data_directory().empty()) GTEST_SKIP() << "ZIPGRAPH_DATA is not set";
  play_kit(tiny_chunks(), /*compacts=*/true);
}

}  // namespace

}  // namespace zipgraph::test
