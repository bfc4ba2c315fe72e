#include "tests/query/language/naive_graph.h"

#include <fmt/ranges.h>

#include "tests/query/language/kit_values.h"

namespace zipgraph::test {

namespace {

using query::RuntimeValue;

void give_properties(Random& random, size_t position, NaiveGraph::Element& element) {
  element.properties["k"] = RuntimeValue::integer(static_cast<int64_t>(position));
  for (const char* key : {"p", "q"}) {
    if (!random.one_in(4)) element.properties[key] = small_value(random);
  }
}

RuntimeValue parameters_for(const NaiveGraph::Element& element) {
  return RuntimeValue::map(
      {{"properties", RuntimeValue::map({element.properties.begin(), element.properties.end()})},
       {"labels", RuntimeValue::strings(std::vector(element.labels.begin(), element.labels.end()))},
       {"source", RuntimeValue::integer(static_cast<int64_t>(element.source))},
       {"target", RuntimeValue::integer(static_cast<int64_t>(element.target))}});
}

void stir(Random& random, LanguageDatabase& database) {
  if (random.one_in(8)) database.database.flush();
  if (random.one_in(20)) database.database.compact();
  if (random.one_in(8))
    database.rows("MATCH (a {k: 0}) CREATE (a)-[:X]->(:A:Gone {p: 1})-[:Y]->(a)");
}

}  // namespace

RuntimeValue small_value(Random& random) {
  constexpr const char* kValues[] = {"0",   "1",   "1",    "2",   "2",  "3",   "1.0",      "2.5",
                                     "NaN", "'a'", "'ab'", "'b'", "''", "[1]", "['a', 2]", "true"};
  return parse_kit_value(random.pick(kValues));
}

NaiveGraph::NaiveGraph(Random& random, LanguageDatabase& database) : nodes(1 + random.below(6)) {
  for (size_t i = 0; i < nodes.size(); ++i) {
    for (const char* label : {"A", "B"}) {
      if (random.one_in(2)) nodes[i].labels.insert(label);
    }
    give_properties(random, i, nodes[i]);
    database.rows("CREATE (n:$($labels) $properties)", parameters_for(nodes[i]));
    stir(random, database);
  }
  const bool is_simple = random.one_in(2);
  for (uint64_t tries = random.below(is_simple ? 14 : 8); tries != 0 && edges.size() < 7; --tries) {
    Element edge{
        {random.one_in(3) ? "Y" : "X"}, {}, random.below(nodes.size()), random.below(nodes.size())};
    const auto has_same_ends = [&](const Element& other) {
      return std::minmax(other.source, other.target) == std::minmax(edge.source, edge.target);
    };
    if (is_simple && (edge.source == edge.target || std::ranges::any_of(edges, has_same_ends)))
      continue;
    give_properties(random, edges.size(), edge);
    if (random.one_in(2))
      edge.properties["time"] = RuntimeValue::integer(static_cast<int64_t>(random.below(4)) - 1);
    if (edge.properties.contains("time") && edge.properties["time"].as_integer() == 0 &&
        !random.one_in(8))
      edge.properties.erase("time");
    database.rows(
        "MATCH (a {k: $source}), (b {k: $target}) CREATE (a)-[:$($labels) $properties]->(b)",
        parameters_for(edge));
    edges.push_back(std::move(edge));
    stir(random, database);
  }
  database.rows("MATCH (n:Gone) DETACH DELETE n");
  if (random.one_in(3)) database.rows("MATCH (a {k: 1})-[r]-() SET a.k = 1, r.k = r.k");
  if (random.one_in(3)) database.database.compact();
}

}  // namespace zipgraph::test
