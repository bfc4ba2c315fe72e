#pragma once

#include "tests/engine/contents.h"
#include "tests/engine/simulated_file_system.h"

namespace zipgraph::test {

// A test with a new database in memory.
class MemoryDatabase : public ::testing::Test {
 protected:
  MemoryDatabase() { reopen({}); }

  void reopen(EngineOptions options) {
    options.file_system = &files_;
    options.device = &context().device;
    options.automatic_compaction = false;
    database_.emplace("db", OpenMode::create_if_missing, options);
  }

  static WriteFunction put(const Node& node) {
    return [=](Transaction& transaction) { transaction.put_node(node); };
  }
  static WriteFunction add(const Edge& edge) {
    return [=](Transaction& transaction) { transaction.add_edge(edge); };
  }
  static WriteFunction create(const Constraint& constraint) {
    return [=](Transaction& transaction) { transaction.create_constraint(context(), constraint); };
  }

  // Returns a transaction that has run this statement.
  OpenTransaction begin(const WriteFunction& statement) {
    OpenTransaction transaction = database_->begin();
    transaction.run(statement);
    return transaction;
  }
  void write(const WriteFunction& write) { database_->write(write); }
  Contents contents() const { return contents_of(*database_->snapshot()); }

  // Returns "ok", or the detail of the Error that `action` throws.
  static std::string outcome_of(const std::function<void()>& action) try {
    action();
    return "ok";
  } catch (const Error& error) {
    return std::string(error.detail());
  }
  static std::string commit(OpenTransaction& transaction) {
    return outcome_of([&] { transaction.commit(); });
  }

  SimulatedFileSystem files_;
  std::optional<Database> database_;
};

}  // namespace zipgraph::test
