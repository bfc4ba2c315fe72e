#include <fmt/format.h>

#include <csignal>
#include <deque>
#include <filesystem>

#include "base/base64.h"
#include "base/error.h"
#include "base/json_writer.h"
#include "base/names.h"
#include "cli/commands/commands.h"
#include "cli/common_options.h"
#include "cli/output/output_file.h"
#include "cli/output/progress_bar.h"
#include "cluster/shards/shard.h"
#include "cluster/shards/sharded_load.h"
#include "engine/bulk_load.h"
#include "loaders/append.h"
#include "loaders/mapping/mapping.h"
#include "query/store.h"

namespace zipgraph::cli {
namespace {

using loaders::Role;

constexpr uint64_t kShownProblems = 10;
// Reading takes this share of the progress bar, and compressing the rest.
constexpr double kReadingShare = 0.4;

struct NamedValue {
  const loaders::NamedOption& option;
  std::vector<std::string> values;
  bool is_set = false;
};

struct LoadArguments {
  CommonOptions common;
  std::vector<std::string> files;
  std::vector<std::string> nodes;
  std::vector<std::string> edges;
  bool append = false;
  bool replace = false;
  bool dry_run = false;
  std::string rejects;
  std::string mapping;
  std::string write_mapping;
  std::string profile = "balanced";
  uint64_t shards = 0;
  std::deque<NamedValue> named;
};

// The first interrupt lets the load clean up after itself, and a second ends it at once.
Budget& interruptible_budget() {
  static Budget budget;
  struct sigaction action = {};
  action.sa_handler = [](int) { budget.cancel(); };
  action.sa_flags = SA_RESETHAND;
  for (const int signal : {SIGINT, SIGTERM}) ::sigaction(signal, &action, nullptr);
  return budget;
}

loaders::GivenOptions given_options(const LoadArguments& arguments) {
  loaders::GivenOptions given;
  for (const auto& [option, values, is_set] : arguments.named) {
    if (is_set) given.emplace_back(&option, "true");
    for (const std::string& value : values) given.emplace_back(&option, value);
  }
  return given;
}

loaders::LoadOptions read_options(const LoadArguments& arguments) {
  loaders::LoadOptions options;
  for (const auto& [option, value] : given_options(arguments)) {
    try {
      option->set(options, value);
    } catch (const Error& error) {
      throw UsageError(fmt::format("--{}: {}", option->name, error.what()));
    }
  }
  return options;
}

std::string counted(uint64_t count, std::string_view noun) {
  return fmt::format("{} {}{}", fmt::group_digits(count), noun, count == 1 ? "" : "s");
}

std::string size_text(uint64_t bytes) {
  const auto size = static_cast<double>(bytes);
  if (size < 1e3) return counted(bytes, "byte");
  if (size < 1e6) return fmt::format("{:.1f} kB", size / 1e3);
  return size < 1e9 ? fmt::format("{:.1f} MB", size / 1e6) : fmt::format("{:.2f} GB", size / 1e9);
}

std::string reject_line(const loaders::Problem& problem) {
  std::string line;
  JsonWriter json(line);
  json.begin_object().key("file").string(problem.file).key("line").integer(problem.line);
  json.key("error").string(problem.message).key("row").string(problem.text);
  if (!is_utf8(problem.text)) {
    std::string exact;
    append_base64(exact, problem.text);
    json.key("row_base64").string(exact);
  }
  json.end_object();
  return line + '\n';
}

class LoadCommand {
 public:
  explicit LoadCommand(const LoadArguments& arguments)
      : arguments_(arguments),
        database_(arguments.common.database),
        options_(read_options(arguments)),
        engine_(arguments.common.start_engine()),
        environment_{.context = {*engine_.device, interruptible_budget()},
                     .scratch_directory = arguments.dry_run
                                              ? std::filesystem::temp_directory_path().string()
                                              : database_,
                     .memory_bytes = engine_.build_memory_bytes / 4,
                     .partition_bytes =
                         std::clamp<size_t>(engine_.build_memory_bytes / 64, 64 << 10, 4 << 20)} {
    open_sources();
    environment_.progress = [this](std::string_view file, double share) {
      const bool builds = !arguments_.append && !arguments_.dry_run;
      bar_.show(fmt::format("reading {}", file), share * (builds ? kReadingShare : 1));
    };
    if (!arguments.rejects.empty()) open_rejects();
    if (!arguments.write_mapping.empty()) prepare_draft();
  }

  void run() {
    try {
      arguments_.dry_run ? dry_run() : arguments_.append ? append() : build();
    } catch (const Error& error) {
      print_notes();
      const bool is_in_the_way = error.code() == ErrorCode::conflict && !arguments_.append &&
                                 !arguments_.replace && arguments_.shards == 0 &&
                                 std::filesystem::exists(database_ + "/MANIFEST");
      if (is_in_the_way) fail(error.code(), "{}; give --append or --replace", error.what());
      throw;
    }
  }

 private:
  void open_sources() {
    if (!arguments_.mapping.empty()) {
      loaders::Mapping mapping = loaders::read_mapping(
          arguments_.mapping, given_options(arguments_), environment_.scratch_directory);
      options_ = std::move(mapping.options);
      sources_ = std::move(mapping.sources);
    }
    const auto open = [&](Role role, const std::vector<std::string>& all) {
      for (const std::string& argument : all) {
        sources_.push_back(open_source(role, argument, environment_.scratch_directory));
      }
    };
    open(Role::nodes, arguments_.nodes);
    open(Role::automatic, arguments_.files);
    open(Role::edges, arguments_.edges);
    if (sources_.empty()) throw UsageError("name a file to load, or - for standard input");
  }

  // The draft is saved before any row is read, since the rows may not load without it.
  void prepare_draft() {
    const std::string& path = arguments_.write_mapping;
    if (!arguments_.dry_run) throw UsageError("--write-mapping needs --dry-run");
    if (std::error_code ignored; std::filesystem::exists(path, ignored)) {
      throw UsageError("--write-mapping would overwrite " + path);
    }
    environment_.planned = [this, &path](const loaders::Plan& plan) {
      OutputFile file(path);
      file.write(draft_mapping(plan, given_options(arguments_), path));
      file.commit();
      report_.notes.push_back(path + ": a draft is written; check it, then load with --mapping");
    };
  }

  void open_rejects() {
    if (std::error_code ignored;
        std::filesystem::equivalent(arguments_.mapping, arguments_.rejects, ignored)) {
      throw UsageError("--rejects would overwrite the mapping file");
    }
    for (const loaders::Source& source : sources_) {
      for (const auto& input : source.inputs) {
        std::error_code ignored;
        if (std::filesystem::equivalent(input->path(), arguments_.rejects, ignored)) {
          throw UsageError("--rejects would overwrite the input " + input->name());
        }
      }
    }
    rejects_.emplace(arguments_.rejects);
    environment_.reject = [this](const auto& problem) { rejects_->write(reject_line(problem)); };
  }

  void build() {
    engine_.profile = profile_named(arguments_.profile);
    if (arguments_.shards != 0) {
      raise_file_limit();  // Each shard may spill into several files.
      return build(cluster::ShardedLoad(database_, arguments_.shards, engine_));
    }
    build(BulkLoad(database_, arguments_.replace ? OnExisting::replace : OnExisting::refuse,
                   engine_));
  }

  template <typename Load>
  void build(Load&& bulk) {
    loaders::load(sources_, options_, environment_, bulk.sink(), report_);
    if (rejects_) rejects_->commit();
    const BulkLoadResult result = bulk.finish([this](double share) {
      environment_.context.budget.check();
      bar_.show("compressing", kReadingShare + share * (1 - kReadingShare));
    });
    std::string stored = "stored in " + size_text(result.stored_bytes);
    if (result.stored_bytes < report_.input_bytes) {
      stored +=
          fmt::format(" ({:.2f} of it)", double(result.stored_bytes) / double(report_.input_bytes));
    }
    print_summary("Loaded", {result.nodes, result.edges}, ", " + stored);
    if (result.spilled_bytes != 0) {
      fmt::print("  {} spilled to disk, to stay within --memory\n",
                 size_text(result.spilled_bytes));
    }
  }

  void append() {
    Database database(database_, OpenMode::read_write, engine_);
    query::LocalStore store(database);
    const loaders::Added added = loaders::append(store, sources_, options_, environment_, report_);
    if (rejects_) rejects_->commit();
    bar_.show("compressing", 1);
    database.flush();
    print_summary("Added", added, "");
  }

  void dry_run() {
    environment_.describe = [this](std::string_view text) {
      bar_.clear();
      fmt::print("{}\n", text);
    };
    environment_.reject = [this, keep = environment_.reject](const loaders::Problem& problem) {
      if (keep) keep(problem);
      if (report_.rejected_rows > kShownProblems) return;
      bar_.clear();
      fmt::print("problem: {}\n", problem.describe());
    };
    std::optional<Database> database;
    std::optional<query::LocalStore> store;
    if (arguments_.append) store.emplace(database.emplace(database_, OpenMode::read_only, engine_));
    print_summary("Would load",
                  try_load(store ? &*store : nullptr, sources_, options_, environment_, report_),
                  "");
    if (rejects_) return rejects_->commit();
    if (report_.rejected_rows != 0) {
      fail(ErrorCode::invalid_request, "{} would stop the load; --rejects FILE skips bad rows",
           counted(report_.rejected_rows, "bad row"));
    }
  }

  void print_notes() {
    bar_.clear();
    std::fflush(stdout);
    for (const std::string& note : report_.notes) fmt::print(stderr, "zipgraph: note: {}\n", note);
    report_.notes.clear();
  }

  void print_summary(std::string_view verb, loaders::Added added, std::string_view stored) {
    print_notes();
    const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - started_;
    fmt::print("{} {} and {} in {:.2f} s: {} read{}\n", verb, counted(added.nodes, "node"),
               counted(added.edges, "edge"), elapsed.count(), size_text(report_.input_bytes),
               stored);
    const auto print = [](uint64_t count, std::string_view noun, std::string_view fate) {
      if (count != 0) fmt::print("  {} {}\n", counted(count, noun), fate);
    };
    print(report_.created_nodes, "node", "created for edges");
    print(report_.skipped_duplicates, "duplicate node", "skipped");
    print(report_.merged_duplicates, "duplicate node", "merged");
    print(report_.skipped_edges, "edge", "skipped for a missing node");
    print(report_.rejected_rows, "row",
          rejects_ ? "rejected, into " + arguments_.rejects : "rejected");
  }

  const std::chrono::steady_clock::time_point started_ = std::chrono::steady_clock::now();
  const LoadArguments& arguments_;
  const std::string& database_;
  loaders::LoadOptions options_;
  EngineOptions engine_;
  loaders::Environment environment_;
  std::vector<loaders::Source> sources_;
  std::optional<OutputFile> rejects_;
  loaders::Report report_;
  ProgressBar bar_;
};

void declare_reading(Command command, LoadArguments& arguments) {
  for (const loaders::NamedOption& option : loaders::named_options()) {
    NamedValue& target = arguments.named.emplace_back(option);
    const std::string name = fmt::format("--{}", option.name);
    const std::string help(option.help);
    (option.value_name.empty()
         ? command.flag(name, target.is_set, help)
         : command.option(name, target.values, help).value_name(std::string(option.value_name)))
        .group("Reading (detected unless given)");
  }
}

}  // namespace

void add_load(Command program) {
  Command command = program.add_command("load", "Build a database from files, or add to one");
  auto& arguments = command.state<LoadArguments>();
  arguments.common.declare(command);
  command.option("FILE", arguments.files,
                 "Files, archives or directories, whose content is detected; - is standard input");
  command.option("--nodes", arguments.nodes, "A table of nodes; the first file has the header")
      .value_name("[LABEL=]FILE[,FILE...]");
  command.option("--edges", arguments.edges, "A table of edges, likewise")
      .value_name("[TYPE=]FILE[,FILE...]");
  const Option replace = command.flag("--replace", arguments.replace,
                                      "Replace an existing database, once the load succeeds");
  const Option append =
      command.flag("--append", arguments.append, "Add to an existing database")
          .excludes(command.option("--profile", arguments.profile, "Which layers to store")
                        .choices({"smallest", "balanced", "fastest"}))
          .excludes(replace);
  command.option("--shards", arguments.shards, "Write so many shards, for a cluster to adopt")
      .range(1, cluster::kMaxShards)
      .excludes(append)
      .excludes(replace);
  command.flag("--dry-run", arguments.dry_run,
               "Show how the files are read, and write no database");
  command.option("--rejects", arguments.rejects, "Skip bad rows, and list them in this file")
      .value_name("FILE");
  const Option mapping =
      command.option("--mapping", arguments.mapping, "Load the inputs that this file describes")
          .value_name("FILE");
  command.option("--write-mapping", arguments.write_mapping, "With --dry-run, draft a mapping file")
      .value_name("FILE")
      .excludes(mapping);
  declare_reading(command, arguments);
  command.examples({"zipgraph load db --nodes Person=people.csv --edges knows=friends.csv.gz",
                    "zipgraph load db graph.graphml --dry-run",
                    "zipgraph load db - --columns source,target,weight < edges.txt"});
  command.action([&arguments] { LoadCommand(arguments).run(); });
}

}  // namespace zipgraph::cli
