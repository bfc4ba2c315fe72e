#pragma once

#include <string>
#include <vector>

namespace zipgraph::test {

struct ScenarioStep {
  std::string text;  // Without Given, When, Then or And.
  std::string block;
  std::vector<std::vector<std::string>> table;
};

struct Scenario {
  std::string name;
  std::vector<ScenarioStep> steps;
};

// Reads a feature file. An outline gives a scenario for each of its examples.
std::vector<Scenario> read_scenarios(std::string_view text);

}  // namespace zipgraph::test
