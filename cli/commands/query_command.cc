#include "cli/commands/query_command.h"

#include <iostream>
#include <sstream>

#include "base/json_writer.h"
#include "cli/local_api.h"
#include "http/fields.h"

namespace zipgraph::cli {

std::string read_argument(const std::string& argument) {
  if (argument.starts_with('@')) return local_file_system().read(argument.substr(1), 0);
  if (argument != "-") return argument;
  return (std::ostringstream() << std::cin.rdbuf()).str();
}

void QueryCommand::add(Command program, const std::string& route, const std::string& summary,
                       const std::function<void(Command, QueryCommand&)>& declare) {
  Command command = program.add_command(route, summary);
  auto& query = command.state<QueryCommand>();
  query.command_ = command;
  query.common_.declare(command);
  declare(command, query);
  command
      .option("--query", query.base_,
              fmt::format("The rest of a body for /v1/{}, or @FILE, or -", route))
      .value_name("JSON");
  query.single("--limit", "limit", json, "By default 100 in a table, and else all").value_name("N");
  query.flag("--count", "count_only", true, "Print only how many there are");
  query.flag("--explain", "explain", true, "Print the plan");
  query.single("--timeout-ms", "timeout_ms", json, "Give up after this long").value_name("N");
  query.format_.declare(command);
  command.action([&query, route] {
    const std::string body = query.body();
    LocalApi api(query.common_);
    print_query(api, query.format_, "/v1/" + route, body);
  });
}

Option QueryCommand::single(const std::string& name, const std::string& field, Convert convert,
                            const std::string& help) {
  return command_.option(name, entries_.emplace_back(Entry{name, field, std::move(convert)}).value,
                         help);
}

Option QueryCommand::repeated(const std::string& name, const std::string& field, Convert convert,
                              const std::string& help) {
  return command_.option(name, entries_.emplace_back(Entry{name, field, std::move(convert)}).values,
                         help);
}

void QueryCommand::flag(const std::string& name, const std::string& field, Json value,
                        const std::string& help) {
  const auto constant = [value = std::move(value)](const Texts& /*none*/) { return value; };
  command_.flag(name, entries_.emplace_back(Entry{name, field, constant}).is_set, help);
}

std::string QueryCommand::body() const {
  Json body = base_ ? parse_json(read_argument(*base_)) : JsonObject();
  http::as_object(body, "--query");
  for (const Entry& entry : entries_) {
    if (!entry.is_set && !entry.value && entry.values.empty()) continue;
    if (body.find(entry.field) != nullptr) {
      throw UsageError(
          fmt::format("{} sets \"{}\", which is already given", entry.name, entry.field));
    }
    try {
      Json value = entry.convert(entry.value ? Texts{*entry.value} : entry.values);
      std::get<JsonObject>(body).push_back({entry.field, std::move(value)});
    } catch (const Error& error) {
      throw UsageError(fmt::format("{}: {}", entry.name, error.what()));
    }
  }
  std::string text;
  JsonWriter(text).json(body);
  return text;
}

}  // namespace zipgraph::cli
