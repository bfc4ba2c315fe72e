#pragma once

#include "query/session/session.h"
#include "tests/engine/simulated_file_system.h"

namespace zipgraph::test {

// What one statement gave.
struct Outcome {
  std::vector<std::string> columns;
  std::vector<query::RuntimeList> rows;
  query::WriteCounts counts;
  std::vector<std::string> warnings;
  std::optional<query::Plan> plan;
  std::optional<Error> error;
};

// Runs a statement to its end. After an error the session is rolled back.
Outcome run(query::Session& session, std::string_view text,
            const query::RuntimeValue& parameters = {});

// A new database in memory, with an engine and one session.
class LanguageDatabase {
 public:
  explicit LanguageDatabase(query::ExecutionOptions options = {}, query::SessionLimits limits = {});

  Outcome run(std::string_view text, const query::RuntimeValue& parameters = {}) {
    return test::run(session, text, parameters);
  }
  // Returns the rows as text, in order. Throws the statement's error.
  std::vector<std::string> rows(std::string_view text, const query::RuntimeValue& parameters = {});
  // Returns the one row.
  std::string row(std::string_view text) { return rows(text).at(0); }

  SimulatedFileSystem files;
  Database database;
  query::LocalStore store{database};
  query::QueryEngine engine;
  query::WorkRunner runner;
  query::Session session;
};

// Returns options with which even a tiny graph passes through many chunks, and through the kernels.
query::ExecutionOptions tiny_chunks();

}  // namespace zipgraph::test
