#include "tests/query/language/language_database.h"

#include "tests/engine/model_graph.h"
#include "tests/query/language/kit_values.h"

namespace zipgraph::test {

namespace {

EngineOptions options_in(FileSystem& files) {
  EngineOptions options = tiny_sections();
  options.file_system = &files;
  options.device = &context().device;
  options.automatic_compaction = false;
  return options;
}

}  // namespace

Outcome run(query::Session& session, std::string_view text, const query::RuntimeValue& parameters) {
  Outcome outcome;
  try {
    const uint64_t result = session.run(text, parameters);
    while (session.pull(result, kNone, [&](auto row) {
      outcome.rows.emplace_back(row.begin(), row.end());
    }) != 0) {
    }
    const query::Statement& statement = session.statement(result);
    outcome.columns = statement.plan().column_names;
    outcome.counts = statement.counts();
    outcome.plan = statement.description();
    for (const query::Warning& warning : statement.warnings())
      outcome.warnings.push_back(warning.message);
    session.close(result);
  } catch (const Error& error) {
    outcome.error = error;
    session.rollback();
  }
  return outcome;
}

LanguageDatabase::LanguageDatabase(query::ExecutionOptions options, query::SessionLimits limits)
    : database("db", OpenMode::create_if_missing, options_in(files)),
      engine{store, context().device, std::move(options)},
      session(engine, runner, limits) {}

std::vector<std::string> LanguageDatabase::rows(std::string_view text,
                                                const query::RuntimeValue& parameters) {
  const Outcome outcome = run(text, parameters);
  if (outcome.error) throw Error(*outcome.error);
  std::vector<std::string> texts;
  for (const query::RuntimeList& each : outcome.rows) texts.push_back(row_text(each));
  return texts;
}

query::ExecutionOptions tiny_chunks() { return {.chunk_rows = 2, .least_batch_rows = 0}; }

}  // namespace zipgraph::test
