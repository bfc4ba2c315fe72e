#include <iostream>
#include <sstream>

#include "base/error.h"
#include "cli/commands/bench_target.h"
#include "cli/commands/commands.h"
#include "cli/output/output_file.h"
#include "cli/output/results.h"
#include "cli/output/table.h"
#include "workloads/driver/gmark.h"
#include "workloads/driver/mixes.h"
#include "workloads/driver/verify.h"

namespace zipgraph::cli {
namespace {

using workloads::Workload;

constexpr uint64_t kMostSeconds = 7 * 86'400;
constexpr uint64_t kUsualSeconds = 10;

struct BenchOptions {
  workloads::MixChoice mix;
  BenchTarget::Options target;
  workloads::Pace pace;
  uint64_t seconds = 0;
  uint64_t operations = 0;
  uint64_t warmup_seconds = 1;
  uint64_t verified = 0;
  std::string record;
  std::string queries;
  bool counts = false;
  std::string format = "auto";
};

std::string read_input(const std::string& path) {
  if (path != "-") return local_file_system().read(path, 0);
  std::ostringstream text;
  text << std::cin.rdbuf();
  return text.str();
}

void add_row(Table& table, std::string_view name, const Json& tally) {
  table.add_row();
  table.set("operation", name, false);
  table.set("count", *tally.find("count"));
  table.set("errors", *tally.find("errors"));
  for (const auto& [heading, key] : {std::pair("a second", "per_second"),
                                     {"mean us", "mean_us"},
                                     {"p50 us", "p50_us"},
                                     {"p99 us", "p99_us"},
                                     {"p99.9 us", "p999_us"},
                                     {"max us", "max_us"}}) {
    const double* number = tally.find(key)->get_if<double>();
    table.set(heading, number != nullptr ? fmt::format("{:.1f}", *number) : "", true);
  }
}

void print_table(const Json& report) {
  Table table;
  for (const auto& [name, tally] : std::get<JsonObject>(*report.find("operations"))) {
    add_row(table, name, tally);
  }
  add_row(table, "all", report);
  const auto count = [&](std::string_view key) { return std::get<int64_t>(*report.find(key)); };
  print(table.render(terminal_columns()));
  print(fmt::format("\n{:.1f} s; clients: {}; batch: {}; answers verified: {}\n",
                    std::get<double>(*report.find("seconds")), count("clients"), count("batch"),
                    count("verified")));
  print(fmt::format("{} bytes in segments, and {} in layers\n", count("bytes"),
                    count("layer_bytes")));
}

class Bench {
 public:
  explicit Bench(const BenchOptions& options) : options_(options), pace_(options.pace) {
    using std::chrono::seconds;
    const uint64_t usual = options.operations != 0 ? kMostSeconds : kUsualSeconds;
    pace_.duration = seconds(options.seconds != 0 ? options.seconds : usual);
    pace_.warmup = seconds(options.warmup_seconds);
    if (options.operations != 0) pace_.operations = options.operations;
  }

  void run_queries() {
    if (options_.queries.empty()) throw UsageError("gmark needs --queries FILE");
    if (!options_.record.empty()) throw UsageError("--record is not for gmark");
    const workloads::QueryList queries{workloads::read_queries(read_input(options_.queries)),
                                       options_.counts, options_.mix.only};
    const Workload workload = make_query_mix(queries);
    BenchTarget target(options_.target, BenchTarget::Use::api);
    if (options_.verified != 0) {
      verified_ = verify_queries(queries.bodies, *target.connect(), options_.verified);
    }
    time(workload, target);
  }

  void run_mix() {
    if (!options_.queries.empty() || options_.counts) {
      throw UsageError("--queries and --count are for gmark");
    }
    // A database is opened for writing only once it is known to be a generated one.
    std::optional<BenchTarget> target(std::in_place, options_.target, BenchTarget::Use::inspect);
    const workloads::SocialGraph graph(read_spec(*target->store()()));
    const Workload workload = make_mix(graph, options_.mix);
    if (options_.verified != 0 && graph.spec().is_written) {
      fail(ErrorCode::invalid_request,
           "an earlier run wrote to this graph, so its answers cannot be verified; generate it "
           "again, or run on a copy");
    }
    target.emplace(options_.target, BenchTarget::Use::library);
    const std::unique_ptr<workloads::Session> session = target->store()();
    if (workload.writes) mark_written(*session, graph.spec());
    std::optional<OutputFile> file;
    std::function<void(std::string_view)> record;
    if (!options_.record.empty()) {
      file.emplace(options_.record);
      record = [&](std::string_view line) { file->write(line); };
    }
    verify(workload, graph, *session, pace_, options_.verified, record);
    if (file) file->commit();
    verified_ = options_.verified;
    time(workload, *target);
  }

 private:
  void time(const Workload& workload, BenchTarget& target) const {
    workloads::Clock clock;
    const workloads::Timings timings = drive(workload, target.store(), pace_, clock);
    std::string report;
    JsonWriter json(report);
    json.begin_object().key("workload").string(options_.mix.name);
    json.key("verified").integer(verified_);
    const BenchTarget::Sizes sizes = target.sizes();
    json.key("bytes").integer(sizes.segments).key("layer_bytes").integer(sizes.layers);
    write_timings(json, workload, pace_, timings);
    json.end_object();
    const bool is_table =
        options_.format == "auto" ? OutputFormat().is_table() : options_.format == "table";
    is_table ? print_table(parse_json(report)) : print(report + '\n');
    if (timings.unsent != 0) {
      fmt::print(stderr, "zipgraph: warning: the rate was not kept; {} operations were not sent\n",
                 timings.unsent);
    }
    if (const uint64_t errors = timings.total().errors; errors != 0) {
      fail(ErrorCode::internal, "{} operations failed. One of them: {}", errors,
           timings.first_error);
    }
  }

  const BenchOptions& options_;
  workloads::Pace pace_;
  uint64_t verified_ = 0;
};

void declare_pace(Command command, BenchOptions& options) {
  workloads::Pace& pace = options.pace;
  for (Option option : {
           command.option("--clients", pace.clients, "Threads, each with one request at a time")
               .range(1, 4096),
           command.option("--batch", pace.batch, "Operations in a request").range(1, 10'000),
           command.option("--rate", pace.rate, "Operations a second (default: as many as it takes)")
               .range(1, 1'000'000'000),
           command.option("--seconds", options.seconds, "Stop after so long (default: 10)")
               .range(1, kMostSeconds),
           command.option("--operations", options.operations, "Stop after so many")
               .range(1, uint64_t{1} << 50),
           command.option("--warmup", options.warmup_seconds, "Seconds to run untimed first")
               .range(0, kMostSeconds),
           command.option("--seed", pace.seed, "The same seed gives the same operations"),
       }) {
    option.group("Pace");
  }
}

}  // namespace

void add_bench(Command program) {
  Command command = program.add_command("bench", "Time a workload, in process or over HTTP");
  auto& options = command.state<BenchOptions>();
  command.option("WORKLOAD", options.mix.name, "All but gmark need a graph from `generate`")
      .choices({"tao", "linkbench", "graph-search", "gmark"})
      .required();
  options.target.declare(command);
  command.flag("--reads-only", options.mix.reads_only, "Leave out the writes");
  command.option("--only", options.mix.only, "Run just this operation; repeatable")
      .value_name("NAME");
  const Option verify =
      command.option("--verify", options.verified, "First check the answers to so many operations")
          .range(0, 1'000'000'000);
  command.option("--record", options.record, "Write those and their answers as JSON Lines")
      .value_name("FILE")
      .needs(verify);
  command.option("--queries", options.queries, "For gmark: bodies for /v1/match, one a line, or -")
      .value_name("FILE");
  command.flag("--count", options.counts, "For gmark: count all rows, instead of the first page");
  command.option("--format", options.format, "auto is a table on a terminal")
      .choices({"auto", "table", "json"});
  declare_pace(command, options);
  command.examples(
      {"zipgraph bench tao tao.db --clients 4 --verify 10000",
       "zipgraph bench linkbench http://localhost:7420 --clients 16 --rate 20000",
       "python3 workloads/gmark.py workload.xml | zipgraph bench gmark social.db --queries -"});
  command.action([&options] {
    Bench bench(options);
    options.mix.name == "gmark" ? bench.run_queries() : bench.run_mix();
  });
}

}  // namespace zipgraph::cli
