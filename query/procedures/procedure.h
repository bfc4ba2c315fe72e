#pragma once

#include <functional>
#include <map>

#include "query/expr/signature.h"

namespace zipgraph::query {

class ProcedureContext;

// Takes one row of a procedure's results, in the order of its signature.
using EmitRow = std::function<void(RuntimeList)>;

struct Procedure {
  using Body = std::function<void(ProcedureContext& context, std::span<const RuntimeValue> arguments, const EmitRow& emit)>;

  Signature signature;
  std::string description;
  Body body;
  bool is_command = false;  // Whether it is what a command such as SHOW INDEXES runs.
  size_t usual_results = SIZE_MAX;  // How many results the command shows without YIELD.
};

// A table of procedures.
class Procedures {
 public:
  // Replaces any of the same name.
  Procedure& add(std::string signature, std::string description, Procedure::Body body);
  // Ignores letter case. Returns null if there is no such procedure.
  const Procedure* find(std::string_view name) const;
  // Returns the names of those that CALL can run, in order.
  std::vector<std::string> names() const;

 private:
  std::map<std::string, Procedure> by_name_;
};

}  // namespace zipgraph::query
