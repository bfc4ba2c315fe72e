#pragma once

#include <string>
#include <vector>

#include "query/expr/runtime_value.h"

namespace zipgraph::query {

// The name, arguments and results of a function or a procedure. Checks, SHOW and the manual all
// read it from one text:
//
//   substring(original :: STRING, start :: INTEGER, length? :: INTEGER) :: STRING
//   db.labels() :: (label :: STRING)
//
// `?` marks an optional argument, `...` one that may repeat, and `|` joins types.
struct Signature {
  struct Part {
    std::string name;
    TypeSet types;
  };

  // `text` must be well formed.
  explicit Signature(std::string written);

  bool takes(size_t count) const {
    return count >= required && (count <= arguments.size() || last_repeats);
  }
  const Part& argument(size_t i) const { return arguments[std::min(i, arguments.size() - 1)]; }
  // Returns how messages name it, as in `size()` or `||`.
  std::string label() const { return name.starts_with('|') ? name : name + "()"; }
  // Throws a type error for an argument that is neither null nor of its declared types.
  // With `takes_records`, a record counts as a node or a relationship.
  void check(std::span<const RuntimeValue> values, bool takes_records = false) const;

  std::string text;
  std::string name;
  std::vector<Part> arguments;
  size_t required = 0;
  bool last_repeats = false;
  std::vector<Part> results;  // A function has one, with no name.
};

}  // namespace zipgraph::query
