#pragma once

#include <functional>
#include <map>

#include "engine/snapshot.h"
#include "query/expr/signature.h"
#include "query/procedures/running_transactions.h"

namespace zipgraph::query {

// The version of Neo4j whose language this is.
inline constexpr std::string_view kCompatibleVersion = "5.26.0";

class Procedures;

// The server, as one statement may see it.
struct ServerView {
  const Procedures& procedures;
  RunningTransactions& transactions;
  uint64_t own_transaction;
  bool is_admin;
};

// What a procedure can reach. None can write to the graph.
class ProcedureContext {
 public:
  ProcedureContext(const gpu::Context& context, const ServerView& view)
      : work(context), server(view) {}
  virtual ~ProcedureContext() = default;

  // Counts as a read of the whole graph.
  virtual const Snapshot& snapshot() = 0;
  virtual std::span<const Constraint> constraints() = 0;

  const gpu::Context work;
  const ServerView& server;
};

using ProcedureArguments = std::span<const RuntimeValue>;

// Takes one row of a procedure's results, in the order of its signature.
using EmitRow = std::function<void(RuntimeList)>;

struct Procedure {
  using Body = std::function<void(ProcedureContext& context, ProcedureArguments arguments,
                                  const EmitRow& emit)>;

  Signature signature;
  std::string description;
  Body body;
  bool is_command = false;          // Whether it is what a command such as SHOW INDEXES runs.
  size_t usual_results = SIZE_MAX;  // How many results the command shows without YIELD.
};

// A table of procedures.
class Procedures {
 public:
  // Replaces any of the same name.
  Procedure& add(std::string signature, std::string description, Procedure::Body body);
  void add_command(std::string signature, size_t usual_results, Procedure::Body body);
  // Ignores letter case. Returns null if there is no such procedure.
  const Procedure* find(std::string_view name) const;
  // Returns the names of those that CALL can run, in order.
  std::vector<std::string> names() const;

 private:
  std::map<std::string, Procedure> by_name_;
};

}  // namespace zipgraph::query
