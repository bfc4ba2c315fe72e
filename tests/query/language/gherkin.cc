#include "tests/query/language/gherkin.h"

#include "base/split.h"
#include "tests/query/language/kit_values.h"

namespace zipgraph::test {

namespace {

std::string_view take_line(std::string_view& text) {
  const std::string_view line = take_until(text, '\n');
  return line.substr(0, line.find_last_not_of('\r') + 1);
}

std::vector<Scenario> read_outlines(std::string_view text) {
  std::vector<Scenario> outlines;
  while (!text.empty()) {
    const std::string_view raw = take_line(text);
    std::string_view line = trim_blanks(raw);
    if (line.starts_with("Background:") || line.starts_with("Scenario")) {
      outlines.push_back({std::string(trim_blanks(line.substr(line.find(':') + 1)))});
    } else if (line == R"(""")") {
      std::string& block = outlines.back().steps.back().block;
      for (std::string_view inner = take_line(text); trim_blanks(inner) != line;
           inner = take_line(text)) {
        block.append(block.empty() ? "" : "\n")
            .append(inner.substr(
                std::min({raw.find('"'), inner.find_first_not_of(' '), inner.size()})));
      }
    } else if (line.starts_with('|')) {
      std::vector<std::string> cells = split_cells(line.substr(1));
      cells.pop_back();
      outlines.back().steps.back().table.push_back(cells);
    } else if (const std::string_view word = take_until(line, ' ');
               word == "Given" || word == "When" || word == "Then" || word == "And" ||
               word == "Examples:") {
      outlines.back().steps.push_back({std::string(word == "Examples:" ? word : line)});
    }
  }
  return outlines;
}

Scenario filled(Scenario scenario, std::span<const std::string> names,
                std::span<const std::string> values) {
  const auto fill = [&](std::string& text) {
    for (size_t i = 0; i < names.size(); ++i) {
      const std::string hole = '<' + names[i] + '>';
      for (size_t at = text.find(hole); at != std::string::npos;
           at = text.find(hole, at + values[i].size()))
        text.replace(at, hole.size(), values[i]);
    }
  };
  for (ScenarioStep& step : scenario.steps) {
    fill(step.text);
    fill(step.block);
    for (std::vector<std::string>& row : step.table) std::ranges::for_each(row, fill);
  }
  return scenario;
}

}  // namespace

std::vector<Scenario> read_scenarios(std::string_view text) {
  std::vector<Scenario> scenarios;
  std::vector<ScenarioStep> background;
  for (const Scenario& outline : read_outlines(text)) {
    Scenario plain{outline.name, background};
    std::vector<std::vector<std::vector<std::string>>> examples;
    for (const ScenarioStep& step : outline.steps)
      step.text == "Examples:" ? examples.push_back(step.table) : plain.steps.push_back(step);
    if (outline.name.empty()) background = plain.steps;
    if (!outline.name.empty() && examples.empty()) scenarios.push_back(plain);
    for (const auto& table : examples) {
      for (size_t row = 1; row < table.size(); ++row)
        scenarios.push_back(filled(plain, table[0], table[row]));
    }
  }
  return scenarios;
}

}  // namespace zipgraph::test
