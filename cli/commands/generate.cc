#include "base/error.h"
#include "cli/commands/commands.h"
#include "cli/commands/export.h"
#include "cli/output/results.h"
#include "engine/bulk_load.h"
#include "workloads/graph/social_graph.h"

namespace zipgraph::cli {
namespace {

struct GenerateOptions {
  std::string workload;
  CommonOptions common;
  workloads::GraphSpec spec;
  std::string targets = "skewed";
  std::string format = "database";
  std::string profile = "balanced";
  bool replace = false;
};

void build(const GenerateOptions& options, const workloads::SocialGraph& graph) {
  EngineOptions engine = options.common.start_engine();
  engine.profile = profile_named(options.profile);
  BulkLoad load(options.common.database, options.replace ? OnExisting::replace : OnExisting::refuse,
                engine);
  graph.write_to(load.sink());
  const BulkLoadResult result = load.finish();
  print(fmt::format("{} holds {} nodes and {} edges in {} bytes\n", options.common.database,
                    result.nodes, result.edges, result.stored_bytes));
}

void generate(const GenerateOptions& options) {
  workloads::GraphSpec spec = options.spec;
  spec.is_linkbench = options.workload == "linkbench";
  spec.has_consecutive_targets = options.targets == "consecutive";
  const workloads::SocialGraph graph(spec);
  const std::string& output = options.common.database;
  if (output == "-" && options.format != "jsonl") {
    throw UsageError("only --format jsonl can go to standard output");
  }
  if (options.format == "database") return build(options, graph);
  if (options.replace || options.profile != "balanced") {
    throw UsageError("--replace and --profile are for --format database");
  }
  write_graph(graph, {.format = options.format, .output = output});
}

}  // namespace

void add_generate(Command program) {
  Command command = program.add_command("generate", "Make a graph for `bench`, from a seed");
  auto& options = command.state<GenerateOptions>();
  command.option("WORKLOAD", options.workload, "Whose graph; graph-search runs on tao's")
      .choices({"tao", "linkbench"})
      .required();
  options.common.declare(command);
  command.option("--nodes", options.spec.nodes, "How many nodes")
      .range(10, workloads::GraphSpec::kMaxNodes);
  command.option("--seed", options.spec.seed, "The same seed gives the same graph");
  command.option("--targets", options.targets, "LinkBench's own are consecutive, which flatters")
      .choices({"skewed", "consecutive"});
  command.option("--format", options.format, "With csv, DB is a folder for two files; else a file")
      .choices({"database", "csv", "jsonl"});
  command.option("--profile", options.profile, "Which layers to store")
      .choices({"smallest", "balanced", "fastest"});
  command.flag("--replace", options.replace, "Replace an existing database");
  command.examples({"zipgraph generate tao tao.db --nodes 1000000",
                    "zipgraph generate linkbench - --format jsonl | head"});
  command.action([&options] { generate(options); });
}

}  // namespace zipgraph::cli
