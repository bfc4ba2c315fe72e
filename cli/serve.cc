#include <csignal>

#include "base/version.h"
#include "cli/commands.h"
#include "cli/metered_device.h"
#include "cli/serve_options.h"

namespace zipgraph::cli {
namespace {

using http::LogLevel;

// Blocked in every thread, so that only wait_for_stop() takes them.
sigset_t block_stop_signals() {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGTERM);
  sigaddset(&signals, SIGINT);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  return signals;
}

// A second signal then ends the process at once, which loses no acknowledged write.
void wait_for_stop(const sigset_t& signals, http::Api& api) {
  const timespec period{.tv_sec = 1};
  while (sigtimedwait(&signals, nullptr, &period) < 0) api.service().paused.sweep();
  pthread_sigmask(SIG_UNBLOCK, &signals, nullptr);
}

void add_metrics(http::Metrics& metrics, const MeteredDevice& device, const http::Log& log) {
  constexpr auto kCounter = http::Metrics::Kind::counter;
  metrics.add("device_is_gpu", http::Metrics::Kind::gauge, "Whether kernels run on a GPU",
              [&] { return device.is_host() ? 0 : 1; });
  metrics.add("device_launches_total", kCounter,
              "Kernel launches and sorts too large to run inline",
              [&] { return device.launches.load(); });
  metrics.add("device_seconds_total", kCounter, "Time spent in them",
              [&] { return device.busy_nanoseconds / 1e9; });
  metrics.add("device_copied_bytes_total", kCounter, "Bytes copied to and from a GPU",
              [&] { return device.copied_bytes.load(); });
  metrics.add("dropped_log_lines_total", kCounter, "Log lines lost because standard error was slow",
              [&] { return log.dropped_lines(); });
}

void add_metrics(http::Metrics& metrics, const http::Server& server) {
  using Kind = http::Metrics::Kind;
  metrics.add("http_connections", Kind::gauge, "Open connections",
              [&] { return server.load().connections; });
  metrics.add("http_refused_connections_total", Kind::counter, "Connections past the limit",
              [&] { return server.load().refused_connections; });
  metrics.add("http_queued_queries", Kind::gauge, "Queries waiting for a thread",
              [&] { return server.load().queued_queries; });
}

// Whatever can be refused is refused before the database is opened, and perhaps created.
void serve(const ServeOptions& options) {
  options.check();
  const sigset_t signals = block_stop_signals();
  const std::unique_ptr<http::Log> log = options.open_log();
  EngineOptions engine = options.engine(*log);
  http::ServiceOptions service = options.service(*log);
  http::Server server(options.host, options.port, options.server(*log));

  MeteredDevice device(*engine.device);
  engine.device = &device;
  Database database(options.common.database, OpenMode::create_if_missing, engine);
  http::Api api(database, device, std::move(service), options.request_logging(*log));
  add_metrics(api.service().metrics, device, *log);
  add_metrics(api.service().metrics, server);
  log->write(LogLevel::info, "listening",
             {{"url", options.url(server.port())},
              {"database", options.common.database},
              {"nodes", static_cast<int64_t>(database.snapshot()->node_count())},
              {"edges", static_cast<int64_t>(database.snapshot()->edge_count())},
              {"device", std::string(device.name())},
              {"version", std::string(kVersion)}});
  server.serve([&](const http::Request& request) { return api.handle(request); },
               [&] {
                 wait_for_stop(signals, api);
                 log->write(LogLevel::info, "draining");
               });
  log->write(LogLevel::info, "stopped");
}

}  // namespace

void add_serve(Command program) {
  Command command =
      program.add_command("serve", "Serve a database over HTTP, creating it if need be");
  auto& options = command.state<ServeOptions>();
  options.declare(command);
  command.examples({"zipgraph serve graph.db",
                    "zipgraph serve graph.db --host 0.0.0.0 --tokens tokens.txt \\",
                    "    --tls-cert chain.pem --tls-key key.pem",
                    "ZIPGRAPH_PORT=8080 zipgraph serve graph.db --config zipgraph.conf"});
  command.configurable_action([&options] { serve(options); });
}

}  // namespace zipgraph::cli
