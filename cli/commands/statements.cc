// The command `query`, which runs statements of the query language.

#include "base/json.h"
#include "base/json_writer.h"
#include "base/split.h"
#include "cli/commands/commands.h"
#include "cli/commands/query_command.h"
#include "cli/local_api.h"
#include "cli/remote_api.h"
#include "query/language/lexer.h"
#include "query/session/plan_cache.h"

namespace zipgraph::cli {

namespace {

struct StatementOptions {
  CommonOptions common;
  OutputFormat format;
  std::string text;
  std::vector<std::string> parameters;
  std::string token_path;
  uint64_t limit = 0;
  uint64_t timeout_ms = 0;
};

Json parameters_of(const StatementOptions& options) {
  JsonObject members;
  for (std::string_view given : options.parameters) {
    const std::string name(take_until(given, '='));
    try {
      members.push_back({name, parse_json(given)});
    } catch (const Error& error) {
      throw UsageError(fmt::format(
          R"(--param is like age=7 or 'name="Ada"', and the value of {} is not JSON: {})",
          quote(name), error.what()));
    }
  }
  return members;
}

std::string body_for(std::string_view statement, const Json& parameters,
                     const StatementOptions& options) {
  std::string body;
  JsonWriter json(body);
  json.begin_object().key("query").string(statement).key("parameters").json(parameters);
  if (options.limit != 0) json.key("limit").integer(options.limit);
  if (options.timeout_ms != 0) json.key("timeout_ms").integer(options.timeout_ms);
  json.end_object();
  return body;
}

// An error's place is within its statement, so this says where in the script that starts.
void for_each_statement(std::string_view script,
                        const std::function<void(std::string_view)>& visit) {
  const std::vector<std::string_view> statements = query::split_statements(script);
  if (statements.empty()) throw UsageError("there is no statement to run");
  for (size_t i = 0; i < statements.size(); ++i) {
    try {
      visit(statements[i]);
    } catch (const std::runtime_error& error) {
      if (statements.size() == 1) throw;
      const auto line = 1 + std::count(script.data(), statements[i].data(), '\n');
      throw std::runtime_error(
          fmt::format("statement {}, which starts on line {}: {}", i + 1, line, error.what()));
    }
  }
}

std::unique_ptr<ApiClient> connect(const StatementOptions& options, std::string_view script) {
  const std::string& place = options.common.database;
  if (place.find("://") != std::string::npos)
    return std::make_unique<RemoteApi>(place, read_token(options.token_path));
  if (!options.token_path.empty()) throw UsageError("--token-file is for a server");
  bool writes = false;
  for_each_statement(script, [&](std::string_view statement) {
    writes = query::statement_writes(statement) || writes;
  });
  return std::make_unique<LocalApi>(options.common,
                                    writes ? OpenMode::create_if_missing : OpenMode::read_only);
}

void run_statements(const StatementOptions& options) {
  const Json parameters = parameters_of(options);
  const std::string script = read_argument(options.text);
  const std::unique_ptr<ApiClient> api = connect(options, script);
  for_each_statement(script, [&](std::string_view statement) {
    print_query(*api, options.format, "/v1/query", body_for(statement, parameters, options));
  });
}

}  // namespace

void add_statements(Command program) {
  Command command = program.add_command("query", "Run statements of the query language");
  auto& options = command.state<StatementOptions>();
  options.common.declare(command, "Working memory for one statement",
                         "The database's directory, or a server's http://HOST:PORT");
  command.option("TEXT", options.text, "Statements separated by `;`, or @FILE, or -").required();
  command.option("--param", options.parameters, "A parameter; may be repeated")
      .value_name("NAME=JSON");
  command
      .option("--limit", options.limit,
              "The rows to print: by default 100 in a table, and else all")
      .value_name("N");
  command.option("--timeout-ms", options.timeout_ms, "Give a statement up after this long")
      .value_name("N");
  command.option("--token-file", options.token_path, "For a server: a file that holds one token")
      .value_name("FILE");
  options.format.declare(command);
  command.examples(
      {R"(zipgraph query graph.db 'MATCH (p:Person {name: $name})-->(x) RETURN x' --param 'name="Ada"')",
       "zipgraph query http://localhost:7420 @setup.cypher"});
  command.action([&options] { run_statements(options); });
}

}  // namespace zipgraph::cli
