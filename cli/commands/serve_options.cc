#include "cli/commands/serve_options.h"

#include <unistd.h>

#include <filesystem>

#include "base/mapping_faults.h"
#include "cli/allocator.h"
#include "engine/memory_plan.h"
#include "http/fields.h"
#include "net/listener.h"

namespace zipgraph::cli {
namespace {

using net::LogLevel;

void warn(net::Log& log, std::string message) {
  log.write(LogLevel::warning, "warning", {{"message", std::move(message)}});
}

std::string read_token_file(const std::string& path, net::Log& log) {
  std::string text = local_file_system().read(path, 0);
  using std::filesystem::perms;
  if ((std::filesystem::status(path).permissions() & perms::others_read) != perms::none) {
    warn(log, fmt::format("every user of this machine can read {}", path));
  }
  return text;
}

// Returns how many connections the limit on open files leaves room for.
uint64_t room_for_connections() {
  constexpr uint64_t kOtherFiles = 512;
  const uint64_t files = raise_file_limit();
  return files - std::min(kOtherFiles, files / 2);
}

}  // namespace

void ServeOptions::declare(Command command) {
  command.option("--host", host, "The address to listen on").value_name("ADDRESS");
  command.option("--port", port, "With 0, the system chooses one").range(0, UINT16_MAX);
  command.option("--bolt-port", bolt_port, "A second port, such as 7687; --port speaks Bolt too")
      .range(0, UINT16_MAX);
  declare_access(command);
  declare_storage(command);
  cluster.declare(command);
  declare_limits(command);
  declare_logging(command);
  common.memory_bytes = default_memory_budget();
  common.declare(command, "The budget for recent writes, merges, layers and queries");
  command.flag("--no-adapt", keeps_layers_fixed_, "Add no layers at run time").group("Resources");
}

void ServeOptions::declare_access(Command command) {
  for (Option option : {
           command
               .option("--tokens", tokens_path_, "Require tokens: lines of read|write|admin TOKEN")
               .value_name("FILE"),
           command.flag("--allow-anonymous", allows_anonymous_,
                        "Listen beyond loopback without tokens"),
           command
               .option("--tls-cert", server_.tls_certificate_path,
                       "Serve HTTPS with this PEM chain")
               .value_name("FILE"),
           command.option("--tls-key", server_.tls_key_path, "Its PEM key").value_name("FILE"),
           command
               .option("--allow-origin", service_.access.allowed_origins,
                       "A site whose pages may call, such as https://app.example")
               .value_name("URL"),
           command
               .option("--allow-host", service_.access.allowed_hosts,
                       "A name by which a proxy reaches a server on loopback")
               .value_name("NAME"),
           command
               .option("--backup-dir", service_.backup_directory,
                       "Where /v1/admin/backup may write")
               .value_name("DIR"),
           command.option("--import-dir", service_.import_directory, "Where LOAD CSV may read")
               .value_name("DIR"),
       }) {
    option.group("Access");
  }
}

void ServeOptions::declare_storage(Command command) {
  for (Option option : {
           command.flag("--read-only", is_read_only,
                        "Serve the graph as it is now, take no lock, and refuse writes"),
           command
               .option("--sync", sync_,
                       "With interval, a power cut can lose the last interval's writes")
               .choices({"always", "interval"}),
           command.milliseconds("--sync-interval-ms", engine_.sync_interval, "That interval"),
           command
               .size("--log-store-size", log_store_bytes_,
                     "Compress recent writes at this size (default: 1/32 of --memory, up to 32M)")
               .range(4096, uint64_t{1} << 40),
       }) {
    option.group("Storage");
  }
}

void ServeOptions::declare_limits(Command command) {
  constexpr uint64_t kMostThreads = 4096;
  constexpr uint64_t kMostItems = 10'000'000;
  constexpr uint64_t kMostBytes = uint64_t{1} << 40;
  for (Option option : {
           command
               .size("--max-body", service_.max_body_bytes, "One request's body, once decompressed")
               .range(1, kMostBytes),
           command.size("--max-buffered", server_.buffered_body_bytes, "All bodies at one time")
               .range(1, kMostBytes),
           command
               .size("--max-import", service_.max_import_bytes,
                     "One import's body, once decompressed")
               .range(1, kMostBytes),
           command.option("--max-batch", service_.max_batch_requests, "Requests in a batch")
               .range(1, kMostItems),
           command.option("--max-connections", server_.max_connections, "Open connections")
               .range(1, kMostItems),
           command
               .option("--max-queued", server_.max_queued_queries, "Queries waiting for a thread")
               .range(0, kMostItems),
           command
               .option("--query-threads", server_.query_threads,
                       "Queries running at once (default: twice --threads; at least 4, or in a "
                       "cluster 64)")
               .range(1, kMostThreads),
           command
               .option("--io-threads", server_.loop_threads,
                       "Event loops, which also serve point reads (default: --threads)")
               .range(1, kMostThreads),
           command.milliseconds("--timeout-ms", service_.default_timeout,
                                "A query without timeout_ms"),
           command.milliseconds("--max-timeout-ms", service_.max_timeout,
                                "The most that timeout_ms may ask"),
           command.milliseconds("--idle-timeout-ms", server_.idle_timeout,
                                "A connection between requests"),
           command.milliseconds("--client-timeout-ms", server_.client_timeout,
                                "A client that stalls"),
           command.milliseconds("--drain-timeout-ms", server_.drain_timeout,
                                "Requests in flight at SIGTERM"),
           command.milliseconds("--cursor-timeout-ms", service_.cursor_lifetime,
                                "A cursor over computed rows, between pages"),
           command.milliseconds("--idempotency-timeout-ms", service_.receipt_lifetime,
                                "The reply to a write with an Idempotency-Key"),
           command.size("--idempotency-memory", service_.receipt_memory_bytes,
                        "All such replies together"),
       }) {
    option.group("Limits");
  }
}

void ServeOptions::declare_logging(Command command) {
  for (Option option : {
           command.option("--log-level", log_level_, "With debug, every request is logged")
               .choices({"debug", "info", "warning", "error"}),
           command.option("--log-format", log_format_, "auto is text on a terminal, and else JSON")
               .choices({"auto", "json", "text"}),
           command.milliseconds("--slow-ms", logging_.slow, "Log requests that take this long"),
       }) {
    option.group("Logging");
  }
}

void ServeOptions::check() const {
  cluster.check(host);
  if (cluster.is_wanted() && sync_ != "always") {
    throw UsageError("in a cluster etcd makes every write durable, so --sync does not apply");
  }
  if (cluster.is_wanted() && is_read_only) {
    throw UsageError("a member of a cluster writes to its shards, so --read-only does not apply");
  }
  if (server_.tls_certificate_path.empty() != server_.tls_key_path.empty()) {
    throw UsageError("--tls-cert and --tls-key go together");
  }
  if (allows_anonymous_ && !tokens_path_.empty()) {
    throw UsageError("--allow-anonymous contradicts --tokens");
  }
  if (service_.max_body_bytes > server_.buffered_body_bytes) {
    throw UsageError("--max-body is larger than --max-buffered");
  }
  if (tokens_path_.empty() && !allows_anonymous_ && !net::resolves_to_loopback(host)) {
    fail(ErrorCode::invalid_request,
         "on {} anyone on the network could read and change the database; give --tokens FILE, or "
         "--allow-anonymous if that is meant",
         host);
  }
  for (const auto& [option, path] : {std::pair("--backup-dir", service_.backup_directory),
                                     {"--import-dir", service_.import_directory}}) {
    if (!path.empty() && !std::filesystem::is_directory(path))
      fail(ErrorCode::invalid_request, "{} {} is not a directory", option, path);
  }
}

std::unique_ptr<net::Log> ServeOptions::open_log() const {
  const bool is_text = log_format_ == "auto" ? isatty(STDERR_FILENO) != 0 : log_format_ == "text";
  exit_on_mapping_faults(is_text ? FaultFormat::text : FaultFormat::json);
  return std::make_unique<net::Log>(
      static_cast<LogLevel>(*http::position_in("debug info warning error", log_level_)),
      is_text ? net::LogFormat::text : net::LogFormat::json);
}

EngineOptions ServeOptions::engine(net::Log& log) const {
  EngineOptions options =
      common.start_engine([&log](std::string_view message) { warn(log, std::string(message)); });
  options.sync = sync_ == "always" ? SyncMode::always : SyncMode::interval;
  options.sync_interval = engine_.sync_interval;
  constexpr uint64_t kLeastRoomyBudget = uint64_t{1} << 30;
  if (common.memory_bytes < kLeastRoomyBudget) return_freed_memory_at_once();
  const MemoryPlan plan = plan_memory(common.memory_bytes, log_store_bytes_);
  options.log_store_bytes = plan.log_store_bytes;
  options.build_memory_bytes = plan.build_bytes;
  options.layer_memory_bytes = keeps_layers_fixed_ ? 0 : plan.layer_bytes;
  return options;
}

http::ServiceOptions ServeOptions::service(net::Log& log) const {
  http::ServiceOptions options = service_;
  options.database_directory = common.database;
  options.is_read_only = is_read_only;
  const MemoryPlan plan = plan_memory(common.memory_bytes, log_store_bytes_);
  // A read-only database adds no layers, so their share goes to queries.
  options.query_memory_bytes = plan.query_bytes + (is_read_only ? plan.layer_bytes : 0);
  options.cursor_memory_bytes =
      std::min(options.cursor_memory_bytes, options.query_memory_bytes / 4);
  Budget::limit_all(options.query_memory_bytes);
  options.max_timeout = std::max(options.max_timeout, options.default_timeout);
  options.access.checks_host = net::resolves_to_loopback(host);
  options.access.allowed_hosts.push_back(host);
  if (tokens_path_.empty()) return options;
  options.access.tokens.emplace(read_token_file(tokens_path_, log), tokens_path_);
  if (!options.access.checks_host && server_.tls_key_path.empty()) {
    warn(log,
         "without --tls-cert, or a proxy that ends TLS, tokens cross the network in the clear");
  }
  return options;
}

bolt::ServiceOptions ServeOptions::bolt(const http::ServiceOptions& http, net::Log& log) const {
  return {.tokens = http.access.tokens,
          .limits = {http.query_memory_bytes, http.default_timeout, http.max_timeout},
          .max_message_bytes = http.max_body_bytes,
          .buffered_bytes = server_.buffered_body_bytes,
          .log = &log,
          .slow = logging_.slow};
}

void ServeOptions::reload_tokens(net::Tokens& tokens, net::Log& log) const {
  if (tokens.replace(read_token_file(tokens_path_, log), tokens_path_) == 0)
    warn(log, fmt::format("{} holds no token, so every client is refused", tokens_path_));
}

net::ServerOptions ServeOptions::server(net::Log& log) const {
  net::ServerOptions options = server_;
  if (options.loop_threads == 0) options.loop_threads = gpu::thread_count();
  // In a cluster, query threads mostly wait for other servers.
  const unsigned least_threads = cluster.is_wanted() ? 64 : 4;
  if (options.query_threads == 0)
    options.query_threads = std::max(least_threads, 2 * gpu::thread_count());
  if (const uint64_t room = room_for_connections(); room < options.max_connections) {
    warn(log, fmt::format("the limit on open files allows only {} connections", room));
    options.max_connections = room;
  }
  return options;
}

net::ServerOptions ServeOptions::peer_server() const {
  return {.tls_certificate_path = server_.tls_certificate_path,
          .tls_key_path = server_.tls_key_path,
          .loop_threads = gpu::thread_count(),
          .query_threads = std::max(16U, 2 * gpu::thread_count()),
          .drain_timeout = std::chrono::seconds(1)};
}

http::RequestLogging ServeOptions::request_logging(net::Log& log) const {
  return {&log, logging_.slow};
}

std::string ServeOptions::url(uint16_t bound_port) const {
  return fmt::format("{}://{}:{}", server_.tls_key_path.empty() ? "http" : "https",
                     host.find(':') == std::string::npos ? host : '[' + host + ']', bound_port);
}

}  // namespace zipgraph::cli
