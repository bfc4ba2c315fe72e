#include "query/match/pattern_graph.h"

#include <algorithm>
#include <numeric>

#include "base/error.h"
#include "query/path/automaton.h"

namespace zipgraph::query {
namespace {

using Role = PatternGraph::Role;

// This is far enough below the automaton's limits that a spliced path never meets them.
constexpr uint64_t kMaxSplicedSteps = 128;

void check_count(size_t count, size_t most, std::string_view what) {
  if (count > most) fail(ErrorCode::invalid_request, "a match has at most {} {}", most, what);
}

uint32_t declare(PatternGraph& graph, const std::string& name, Role role) {
  if (name.empty()) fail(ErrorCode::invalid_request, "a variable's name is empty");
  const uint32_t variable = graph.find(name);
  if (variable == graph.variables.size()) graph.variables.push_back({name, nullptr, role});
  check_count(graph.variables.size(), kMaxVariables, "variables");
  return variable;
}

// Finds a declared variable and raises it to at least `role`, so it is no longer local to a negated
// atom.
uint32_t refer_to(PatternGraph& graph, const std::string& name, Role role) {
  const uint32_t variable = graph.find(name);
  if (variable == graph.variables.size()) {
    fail(ErrorCode::invalid_request, "the variable {} is in no pattern and has no selector",
         quote(name));
  }
  graph.variables[variable].role = std::min(graph.variables[variable].role, role);
  return variable;
}

void check_negated_variables(const PatternGraph& graph) {
  std::vector<int> uses(graph.variables.size());
  const auto is_own = [&](uint32_t variable) {
    return graph.variables[variable].role == Role::negated;
  };
  for (const PatternGraph::Atom& atom : graph.atoms) {
    if (is_own(atom.from) && is_own(atom.to)) {
      fail(ErrorCode::invalid_request,
           "\"without\" has a pattern from {} to {}, but neither is in \"patterns\" or \"return\"",
           quote(graph.variables[atom.from].name), quote(graph.variables[atom.to].name));
    }
    for (const uint32_t end : {atom.from, atom.to}) {
      if (!is_own(end) || ++uses[end] == 1) continue;
      fail(ErrorCode::invalid_request,
           "the variable {} is in several patterns of \"without\" but none of \"patterns\"; join "
           "them into one path, or use two variables",
           quote(graph.variables[end].name));
    }
  }
}

// Counts a path's steps with its repeats written out, up to just past the limit.
uint64_t written_steps(const Path& path) {
  uint64_t steps = path.parts.empty() ? 1 : 0;
  for (const Path& part : path.parts) steps += written_steps(part);
  if (path.kind == Path::Kind::repeat) {
    steps *= std::max(path.most == kUnbounded ? path.least : path.most, 1U);
  }
  return std::min(steps, kMaxSplicedSteps + 1);
}

bool splice(PatternGraph& graph, uint32_t variable) {
  if (const std::vector<size_t> only = graph.plain_atoms(variable, 1); !only.empty()) {
    const auto never = [](const Step& /*step*/) { return false; };
    if (compile(graph.atoms[only[0]].path, never).states.empty()) return false;
    graph.atoms.erase(graph.atoms.begin() + only[0]);
    return true;
  }
  const std::vector<size_t> pair = graph.plain_atoms(variable, 2);
  if (pair.empty()) return false;
  PatternGraph::Atom& first = graph.atoms[pair[0]];
  const PatternGraph::Atom& second = graph.atoms[pair[1]];
  Path path = Path::sequence({first.path_from(first.other(variable)), second.path_from(variable)});
  if (written_steps(path) > kMaxSplicedSteps) return false;
  first = {first.other(variable), second.other(variable), std::move(path), false, first.number};
  graph.atoms.erase(graph.atoms.begin() + pair[1]);
  return true;
}

}  // namespace

PatternGraph::PatternGraph(const Conjunction& conjunction) {
  check_count(conjunction.patterns.size() + conjunction.without.size(), kMaxPatterns, "patterns");
  check_count(conjunction.different.size(), kMaxVariables * kMaxVariables,
              "pairs in \"different\"");
  for (const bool is_negated : {false, true}) {
    const Role role = is_negated ? Role::negated : Role::hidden;
    for (const Pattern& pattern : is_negated ? conjunction.without : conjunction.patterns) {
      atoms.push_back({declare(*this, pattern.from, role), declare(*this, pattern.to, role),
                       pattern.path, is_negated, static_cast<uint32_t>(atoms.size())});
    }
  }
  for (const auto& [name, selector] : conjunction.nodes) {
    const uint32_t variable = declare(*this, name, Role::hidden);
    variables[variable].selector = &selector;
  }
  if (variables.empty()) {
    fail(ErrorCode::invalid_request, "a match needs \"patterns\" or \"nodes\"");
  }
  for (const auto& [left, right] : conjunction.different) {
    different.emplace_back(refer_to(*this, left, Role::hidden),
                           refer_to(*this, right, Role::hidden));
  }
  for (const Variable& variable : variables) {
    if (variable.role == Role::hidden) columns.push_back({variable.name});
  }
  if (conjunction.columns) columns = *conjunction.columns;
  check_count(columns.size(), kMaxColumns, "columns");
  for (const MatchColumn& column : columns) refer_to(*this, column.variable, Role::returned);
  check_negated_variables(*this);
}

uint32_t PatternGraph::find(std::string_view name) const {
  return std::ranges::find(variables, name, &Variable::name) - variables.begin();
}

std::vector<size_t> PatternGraph::plain_atoms(uint32_t variable, size_t count) const {
  for (const auto& [left, right] : different) {
    if (left == variable || right == variable) return {};
  }
  std::vector<size_t> found;
  for (size_t i = 0; i < atoms.size(); ++i) {
    if (!atoms[i].touches(variable)) continue;
    if (atoms[i].is_negated || atoms[i].from == atoms[i].to) return {};
    found.push_back(i);
  }
  return found.size() == count ? found : std::vector<size_t>();
}

std::vector<std::vector<uint32_t>> PatternGraph::components() const {
  std::vector<uint32_t> leader(variables.size());
  std::iota(leader.begin(), leader.end(), 0);
  const auto join = [&](uint32_t left, uint32_t right) {
    std::ranges::replace(leader, uint32_t{leader[left]}, uint32_t{leader[right]});
  };
  for (const Atom& atom : atoms) join(atom.from, atom.to);
  for (const auto& [left, right] : different) join(left, right);
  std::vector<std::vector<uint32_t>> sets(variables.size());
  for (uint32_t variable = 0; variable < variables.size(); ++variable) {
    if (variables[variable].role != Role::removed) sets[leader[variable]].push_back(variable);
  }
  std::erase(sets, std::vector<uint32_t>());
  return sets;
}

std::string PatternGraph::describe(const Atom& atom) const {
  return fmt::format("{}{} -[{}]-> {}", atom.is_negated ? "not " : "", variables[atom.from].name,
                     to_string(atom.path), variables[atom.to].name);
}

void splice_hidden_variables(PatternGraph& graph) {
  for (bool changed = true; std::exchange(changed, false);) {
    for (uint32_t number = 0; number < graph.variables.size(); ++number) {
      PatternGraph::Variable& variable = graph.variables[number];
      if (variable.role != Role::hidden || variable.selector != nullptr) continue;
      if (!splice(graph, number)) continue;
      variable.role = Role::removed;
      changed = true;
    }
  }
}

}  // namespace zipgraph::query
