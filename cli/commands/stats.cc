#include "cli/commands/commands.h"
#include "cli/local_api.h"
#include "cli/output/results.h"
#include "cli/output/table.h"

namespace zipgraph::cli {
namespace {

struct StatsOptions {
  CommonOptions common;
  OutputFormat format;
};

int64_t number(const Json& object, std::string_view key) {
  return *object.find(key)->get_if<int64_t>();
}

std::string percentage(double part, double whole) {
  return whole == 0 ? "" : fmt::format("{:.1f}%", 100 * part / whole);
}

void print_tables(const Json& stats) {
  Table totals;
  totals.add_row();
  for (const char* key : {"nodes", "edges", "bytes", "segments", "log_store_bytes"}) {
    totals.set(key, *stats.find(key));
  }

  Table columns;
  for (const Json& column : *stats.find("columns")->get_if<JsonArray>()) {
    columns.add_row();
    columns.set("of", *column.find("of"));
    column.find("key")->is_null() ? columns.set("column", "(labels)", false)
                                  : columns.set("column", *column.find("key"));
    for (const char* key : {"values", "raw_bytes", "bytes"}) columns.set(key, *column.find(key));
    columns.set("of raw", percentage(number(column, "bytes"), number(column, "raw_bytes")), true);
    columns.set("index", *column.find("indexed")->get_if<bool>() ? "yes" : "", false);
  }

  Table structures;
  for (const auto& [name, bytes] : *stats.find("structures")->get_if<JsonObject>()) {
    structures.add_row();
    structures.set("structure", name, false);
    structures.set("bytes", bytes);
    structures.set("share", percentage(*bytes.get_if<int64_t>(), number(stats, "bytes")), true);
  }
  print(totals.render(terminal_columns()));
  for (const Table* table : {&columns, &structures}) {
    if (const std::string text = table->render(terminal_columns()); !text.empty()) {
      print('\n' + text);
    }
  }
}

}  // namespace

void add_stats(Command program) {
  Command command = program.add_command("stats", "Print counts, and bytes by column and structure");
  auto& options = command.state<StatsOptions>();
  options.common.declare(command);
  options.format.declare(command);
  command.examples({"zipgraph stats graph.db", "zipgraph stats graph.db | jq .bytes"});
  command.action([&options] {
    const std::string stats = LocalApi(options.common).call("/v1/stats?detail=true");
    options.format.is_table() ? print_tables(parse_reply(stats)) : print(stats + '\n');
  });
}

}  // namespace zipgraph::cli
