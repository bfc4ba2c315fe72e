#include <csignal>

#include "base/version.h"
#include "bolt/handshake.h"
#include "cli/commands/commands.h"
#include "cli/commands/metered_device.h"
#include "cli/commands/serve_options.h"
#include "http/peer_api.h"
#include "http/transport/protocol.h"

namespace zipgraph::cli {
namespace {

using net::LogLevel;

sigset_t set_of_signals(std::initializer_list<int> numbers) {
  sigset_t signals;
  sigemptyset(&signals);
  for (const int number : numbers) sigaddset(&signals, number);
  return signals;
}

// Blocks the signals that control a server, in this thread and all that it starts, so that only
// wait_for_stop() receives them.
sigset_t block_control_signals() {
  const sigset_t signals = set_of_signals({SIGTERM, SIGINT, SIGHUP});
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  return signals;
}

bool is_stop_pending() {
  sigset_t pending;
  sigpending(&pending);
  return sigismember(&pending, SIGTERM) == 1 || sigismember(&pending, SIGINT) == 1;
}

void add_metrics(net::Metrics& metrics, const net::Log& log) {
  metrics.add("dropped_log_lines_total", net::Metrics::Kind::counter,
              "Log lines lost because standard error was slow",
              [&] { return log.dropped_lines(); });
}

void add_metrics(net::Metrics& metrics, const net::Server& server) {
  using Kind = net::Metrics::Kind;
  metrics.add("http_connections", Kind::gauge, "Open connections",
              [&] { return server.load().connections; });
  metrics.add("http_refused_connections_total", Kind::counter, "Connections past the limit",
              [&] { return server.load().refused_connections; });
  metrics.add("http_queued_queries", Kind::gauge, "Queries waiting for a thread",
              [&] { return server.load().queued_queries; });
}

void add_metrics(net::Metrics& metrics, const cluster::Cluster& member) {
  using Kind = net::Metrics::Kind;
  const auto add_report = [&](const char* name, uint64_t cluster::ClusterReport::* figure,
                              const char* help) {
    metrics.add(name, Kind::gauge, help,
                [&member, figure] { return member.last_report().*figure; });
  };
  add_report("cluster_under_replicated_shards", &cluster::ClusterReport::under_replicated,
             "Shards with too few replicas");
  add_report("cluster_unavailable_shards", &cluster::ClusterReport::unavailable,
             "Shards with none");
  add_report("cluster_log_bytes", &cluster::ClusterReport::log_bytes, "The log in etcd");
  metrics.add("cluster_servers", Kind::gauge, "Live servers",
              [&] { return member.last_report().servers.size(); });
  metrics.add("peer_requests_total", Kind::counter, "Requests made to other servers",
              [&] { return member.peer_traffic().requests; });
  metrics.add("peer_bytes_total", Kind::counter, "Their bodies and replies",
              [&] { return member.peer_traffic().bytes; });
  metrics.add("etcd_requests_total", Kind::counter, "Requests made to etcd",
              [&] { return member.etcd_traffic().requests; });
  metrics.add("etcd_bytes_total", Kind::counter, "Their bodies and replies",
              [&] { return member.etcd_traffic().bytes; });
}

// Runs `serve`. The members check the options and bind the port before the database is opened, so
// that a mistake creates no database.
class Serving {
 public:
  explicit Serving(const ServeOptions& options) : options_(options) {
    engine_.device = &device_;
    if (options.bolt_port != 0)
      server_.listen_also(options.host, static_cast<uint16_t>(options.bolt_port));
  }

  void run() {
    options_.cluster.is_wanted() ? run_member() : run_alone();
    log_->write(LogLevel::info, "stopped");
  }

 private:
  void run_alone() {
    const OpenMode mode = options_.is_read_only ? OpenMode::read_only : OpenMode::create_if_missing;
    Database database(options_.common.database, mode, engine_);
    http::Api api(database, device_, service_, options_.request_logging(*log_));
    serve(api, {{"nodes", static_cast<int64_t>(database.snapshot()->node_count())},
                {"edges", static_cast<int64_t>(database.snapshot()->edge_count())},
                {"read_only", options_.is_read_only}});
  }

  // The other servers are answered until this one's own clients have gone.
  void run_member() {
    net::Server peer_server(options_.host, options_.cluster.peer_port, options_.peer_server());
    cluster::ClusterOptions options =
        options_.cluster.member(options_.url(peer_server.port()), engine_);
    options.write_memory_bytes = service_.query_memory_bytes;
    options.is_interrupted = is_stop_pending;
    options.note = [this](std::string_view text) {
      log_->write(LogLevel::info, "cluster", {{"message", std::string(text)}});
    };
    cluster::Cluster member(options_.common.database, options);
    http::PeerApi peer_api(member, device_, service_.query_memory_bytes);
    http::Api api(member, device_, service_, options_.request_logging(*log_));
    add_metrics(api.service().metrics, member);
    http::Protocol protocol(options_.peer_server(),
                            [&](const http::Request& request) { return peer_api.handle(request); });
    peer_server.serve(protocol,
                      [&] { serve(api, {{"peer_url", options.peer_url}}, &peer_server); });
  }

  void serve(http::Api& api, std::vector<net::Log::Field> fields,
             net::Server* peer_server = nullptr) {
    device_.add_to(api.service().metrics);
    add_metrics(api.service().metrics, *log_);
    add_metrics(api.service().metrics, server_);
    fields.insert(fields.begin(),
                  {{"url", options_.url(server_.port())}, {"database", options_.common.database}});
    fields.insert(fields.end(),
                  {{"device", std::string(device_.name())}, {"version", std::string(kVersion)}});
    log_->write(LogLevel::info, "listening", fields);
    http::Protocol http(server_options_,
                        [&](const http::Request& request) { return api.handle(request); });
    bolt::Service bolt_service(api.service().engine, api.service().metrics,
                               options_.bolt(service_, *log_));
    bolt::Handshake protocol(bolt_service, http);
    server_.serve(protocol, [&] {
      wait_for_stop(api, peer_server);
      log_->write(LogLevel::info, "draining");
    });
  }

  // A second stop signal ends the process at once, which loses no acknowledged write.
  void wait_for_stop(http::Api& api, net::Server* peer_server) {
    const timespec period{.tv_sec = 1};
    for (int number = 0; number != SIGTERM && number != SIGINT;) {
      number = sigtimedwait(&signals_, nullptr, &period);
      if (number == SIGHUP) reload(peer_server);
      api.service().paused.sweep();
    }
    const sigset_t stops = set_of_signals({SIGTERM, SIGINT});
    pthread_sigmask(SIG_UNBLOCK, &stops, nullptr);
  }

  // Tokens and the certificate are reloaded apart, so a bad certificate cannot keep a revoked token
  // in use.
  void reload(net::Server* peer_server) {
    if (std::optional<net::Tokens>& tokens = service_.access.tokens) {
      log_reload("tokens", [&] { options_.reload_tokens(*tokens, *log_); });
    }
    if (server_options_.tls_certificate_path.empty()) return;
    log_reload("certificate", [&] {
      server_.reload_certificate();
      if (peer_server != nullptr) peer_server->reload_certificate();
    });
  }

  void log_reload(const std::string& what, const std::function<void()>& work) {
    try {
      work();
      log_->write(LogLevel::info, "reloaded", {{"what", what}});
    } catch (const std::exception& error) {
      log_->write(LogLevel::error, "reload_failed",
                  {{"what", what}, {"message", std::string(error.what())}});
    }
  }

  const ServeOptions& options_;
  const sigset_t signals_ = block_control_signals();
  const std::unique_ptr<net::Log> log_ = options_.open_log();
  EngineOptions engine_ = options_.engine(*log_);
  http::ServiceOptions service_ = options_.service(*log_);
  const net::ServerOptions server_options_ = options_.server(*log_);
  net::Server server_{options_.host, static_cast<uint16_t>(options_.port), server_options_};
  MeteredDevice device_{*engine_.device};
};

}  // namespace

void add_serve(Command program) {
  Command command =
      program.add_command("serve", "Serve a database over HTTP and Bolt, creating it if need be");
  auto& options = command.state<ServeOptions>();
  options.declare(command);
  command.examples({"zipgraph serve graph.db", "zipgraph serve /mnt/snapshot/graph.db --read-only",
                    "zipgraph serve graph.db --host 0.0.0.0 --tokens tokens.txt \\",
                    "    --tls-cert chain.pem --tls-key key.pem",
                    "zipgraph serve shards --etcd http://127.0.0.1:2379 --shards 12 --replicas 2",
                    "ZIPGRAPH_PORT=8080 zipgraph serve graph.db --config zipgraph.conf"});
  command.configurable_action([&options] {
    options.check();
    options.common.takes_shards = options.cluster.is_wanted();
    Serving(options).run();
  });
}

}  // namespace zipgraph::cli
