// The commands get and edges, which call the API's GET routes.

#include <algorithm>
#include <list>

#include "cli/commands/commands.h"
#include "cli/local_api.h"
#include "cli/output/results.h"

namespace zipgraph::cli {
namespace {

// Options that become the query parameters of the same names.
class ParameterOptions {
 public:
  Option add(Command command, std::string name, const std::string& help) {
    Entry& entry = entries_.emplace_back(Entry{name});
    std::ranges::replace(name, '_', '-');
    return command.option("--" + name, entry.values, help);
  }

  std::string query() const {
    std::string text = "?";
    for (const Entry& entry : entries_) {
      for (const std::string& value : entry.values) {
        text += entry.name + '=' + http::percent_encode(value) + '&';
      }
    }
    return text;
  }

 private:
  struct Entry {
    std::string name;
    std::vector<std::string> values;
  };
  std::list<Entry> entries_;
};

struct ReadOptions {
  CommonOptions common;
  OutputFormat format;
  std::vector<std::string> ids;
  std::string id;
  ParameterOptions parameters;
  bool counts = false;
};

std::string node_target(const std::string& id) {
  if (id.empty()) throw UsageError("the id is empty");
  return "/v1/nodes/" + http::percent_encode(id);
}

void get(const ReadOptions& options) {
  LocalApi api(options.common);
  JsonArray nodes;
  for (const std::string& id : options.ids) {
    const std::string node = api.call(node_target(id) + options.parameters.query());
    options.format.is_table() ? nodes.push_back(parse_reply(node)) : print(node + '\n');
  }
  if (options.format.is_table()) print_reply(JsonObject{{"nodes", std::move(nodes)}});
}

}  // namespace

void add_get(Command program) {
  Command command = program.add_command("get", "Print nodes by their ids");
  auto& options = command.state<ReadOptions>();
  options.common.declare(command);
  command.option("ID", options.ids, "The nodes' ids").required();
  options.parameters.add(command, "properties", "Only these keys").value_name("KEY,...");
  options.format.declare(command);
  command.examples(
      {"zipgraph get graph.db ada", "zipgraph get graph.db ada bo --properties name,city"});
  command.action([&options] { get(options); });
}

void add_edges(Command program) {
  Command command = program.add_command("edges", "Print a node's edges, newest first");
  auto& options = command.state<ReadOptions>();
  options.common.declare(command);
  command.option("ID", options.id, "The node's id").required();
  ParameterOptions& parameters = options.parameters;
  parameters.add(command, "type", "Only edges of this type; may be repeated");
  parameters.add(command, "direction", "By default out").choices({"out", "in", "both"});
  parameters.add(command, "neighbor", "Only edges that join this node; may be repeated")
      .value_name("ID");
  parameters.add(command, "min_time", "The oldest time to include").value_name("N");
  parameters.add(command, "max_time", "The newest time to include").value_name("N");
  const Option count = command.flag("--count", options.counts, "Print only how many there are");
  parameters.add(command, "offset", "Skip this many").value_name("N").excludes(count);
  parameters.add(command, "limit", "By default 100 in a table, and else all")
      .value_name("N")
      .excludes(count);
  parameters.add(command, "properties", "Only these keys").value_name("KEY,...").excludes(count);
  options.format.declare(command);
  command.examples({"zipgraph edges graph.db ada --type knows --limit 10",
                    "zipgraph edges graph.db ada --direction in --count"});
  command.action([&options] {
    LocalApi api(options.common);
    print_query(api, options.format,
                node_target(options.id) + (options.counts ? "/degree" : "/edges") +
                    options.parameters.query());
  });
}

}  // namespace zipgraph::cli
