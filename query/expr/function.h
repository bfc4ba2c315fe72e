#pragma once

#include <functional>

#include "query/expr/environment.h"
#include "query/expr/signature.h"

namespace zipgraph::query {

// What a function is called with.
struct Arguments : std::span<const RuntimeValue> {
  Environment& environment;
};

enum class Aggregation {
  count,
  sum,
  avg,
  min,
  max,
  collect,
  stdev,
  stdevp,
  percentile_cont,
  percentile_disc
};

// One entry of the table of functions.
struct Function {
  using Body = std::function<RuntimeValue(const Arguments&)>;

  RuntimeValue call(std::span<const RuntimeValue> values, Environment& environment) const;

  Signature signature;
  std::string_view family;
  std::string description;
  Body body;
  bool takes_null = false;                 // Otherwise a null argument gives null.
  bool is_volatile = false;                // Whether calls with the same arguments may differ.
  std::optional<Aggregation> aggregation;  // If it is set, there is no body.
};

// Returns every function, by family.
std::span<const Function> all_functions();
// Ignores letter case. Returns null if there is no such function.
const Function* find_function(std::string_view name);

// The operators `||` and IS NORMALIZED are functions that no name finds.
const Function& concatenation_operator();
const Function& is_normalized_operator();

}  // namespace zipgraph::query
