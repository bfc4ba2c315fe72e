#pragma once

#include <string>
#include <vector>

#include "loaders/plan.h"

namespace zipgraph::loaders {

// A column that holds ids, and their id space.
struct KeyColumn {
  const Column* column = nullptr;
  std::string id_space;
};

// What a table seems to be among the others. It has either an id, or a source and a target.
struct Relation {
  const Table* table;
  std::string name;  // A label for its nodes.
  KeyColumn id;
  KeyColumn source;
  KeyColumn target;
  std::vector<KeyColumn> foreign_keys;
  bool has_unlisted_ends = false;  // No table has the nodes at one of its ends.
};

// Guesses from names alone how the tables refer to each other: `customer_id` refers to
// customers.csv, and a table that starts with two such columns holds edges.
std::vector<Relation> guess_relations(const Plan& plan);

}  // namespace zipgraph::loaders
