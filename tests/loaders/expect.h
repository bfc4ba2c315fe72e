#pragma once

#include "tests/loaders/memory_graph.h"
#include "tests/support/property.h"

namespace zipgraph::test {

inline File nodes(std::string text) { return {std::move(text), "nodes.csv", loaders::Role::nodes}; }
inline File edges(std::string text) { return {std::move(text), "edges.csv", loaders::Role::edges}; }

inline std::string loaded(const std::string& text) { return Load().run({{text}}); }

inline ::testing::AssertionResult refused(const std::vector<File>& files, std::string_view part,
                                          Load load = {}) {
  return fails_with(ErrorCode::invalid_request, part, [&] { load.run(files); });
}

}  // namespace zipgraph::test
