#pragma once

#include "query/expr/runtime_value.h"
#include "tests/query/language/language_database.h"
#include "tests/support/property.h"

namespace zipgraph::test {

// A small graph as plain lists. Each node and edge has its position as the property `k`.
struct NaiveGraph {
  struct Element {
    std::set<std::string> labels;  // For an edge, its one type.
    std::map<std::string, query::RuntimeValue> properties;
    size_t source = 0;
    size_t target = 0;
  };

  // Also writes the graph to the database, so that it lies in segments and in the LogStore, and
  // some of what those hold has been deleted or replaced.
  NaiveGraph(Random& random, LanguageDatabase& database);

  std::vector<Element> nodes;
  std::vector<Element> edges;
};

// Returns a number, a string, a list or a boolean, from so few that they often repeat.
query::RuntimeValue small_value(Random& random);

}  // namespace zipgraph::test
