#include "cli/commands/export.h"

#include <filesystem>

#include "base/error.h"
#include "cli/commands/commands.h"
#include "cli/common_options.h"
#include "cli/output/output_file.h"
#include "cluster/shards/stored_shards.h"
#include "loaders/export/snapshot_source.h"

namespace zipgraph::cli {
namespace {

using loaders::Role;

struct ExportOptions : ExportForm {
  CommonOptions common;
};

void check_usage(const ExportOptions& options) {
  if (options.for_spreadsheet && options.format != "csv") {
    throw UsageError("--spreadsheet needs --format csv");
  }
  if (options.format == "graphml" && !options.part.empty()) {
    throw UsageError("GraphML holds both nodes and edges, so it takes no --of");
  }
  if (options.format == "csv" && options.part.empty() && options.output == "-") {
    throw UsageError("CSV needs two files: give --output DIRECTORY, or --of nodes or --of edges");
  }
}

void write_part(const ExportForm& options, const loaders::GraphSource& graph, Role part,
                const std::string& path) {
  OutputFile file(path);
  loaders::Output output([&](std::string_view text) { file.write(text); });
  if (options.format == "jsonl") export_json_lines(graph, part, output);
  if (options.format == "csv") export_csv(graph, part, options.for_spreadsheet, output);
  if (options.format == "graphml") export_graphml(graph, output);
  file.commit();
  if (output.oversized_lines() != 0) {
    fmt::print(stderr,
               "zipgraph: warning: {} rows are over {} MiB, which is more than load reads\n",
               output.oversized_lines(), loaders::kMaxRowBytes >> 20);
  }
}

void run_export(const ExportOptions& options) {
  check_usage(options);
  const EngineOptions engine = options.common.start_engine();
  if (cluster::StoredShards::are_in(options.common.database)) {
    return write_graph(cluster::StoredShards(options.common.database, engine), options);
  }
  const Database database(options.common.database, OpenMode::read_only, engine);
  const auto snapshot = database.snapshot();
  Budget budget;
  write_graph(loaders::SnapshotSource({*engine.device, budget}, *snapshot), options);
  snapshot->check_files();
  if (!snapshot->constraints().empty()) {
    fmt::print(stderr,
               "zipgraph: warning: an export leaves out the database's constraints; a backup keeps "
               "them\n");
  }
}

}  // namespace

void write_graph(const loaders::GraphSource& graph, const ExportForm& options) {
  if (options.format == "csv" && options.part.empty()) {
    std::error_code error;
    std::filesystem::create_directories(options.output, error);
    if (error) fail_system(error.value(), "create the directory", options.output);
    write_part(options, graph, Role::nodes, options.output + "/nodes.csv");
    write_part(options, graph, Role::edges, options.output + "/edges.csv");
    return;
  }
  const Role part = options.part == "nodes"   ? Role::nodes
                    : options.part == "edges" ? Role::edges
                                              : Role::automatic;
  write_part(options, graph, part, options.output);
}

void add_export(Command program) {
  Command command =
      program.add_command("export", "Write a database out as JSON Lines, CSV or GraphML");
  auto& options = command.state<ExportOptions>();
  options.common.declare(command);
  options.common.takes_shards = true;
  command.option("--format", options.format, "The format").choices({"jsonl", "csv", "graphml"});
  command.option("--of", options.part, "Only one of the two").choices({"nodes", "edges"});
  command.option("-o,--output", options.output, "A file, or a directory for CSV's two files")
      .value_name("PATH");
  command.flag("--spreadsheet", options.for_spreadsheet,
               "Keep a CSV cell that starts with = + - or @ from running as a formula");
  command.examples({"zipgraph export db > graph.jsonl", "zipgraph export db --format csv -o out"});
  command.action([&options] { run_export(options); });
}

}  // namespace zipgraph::cli
