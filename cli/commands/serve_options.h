#pragma once

#include "bolt/service.h"
#include "cli/commands/cluster_options.h"
#include "cli/common_options.h"
#include "http/api.h"
#include "net/server.h"

namespace zipgraph::cli {

// The options of `serve`, and their translation into the options of the engine, the API and the
// server.
class ServeOptions {
 public:
  void declare(Command command);

  // Throws UsageError for options that contradict each other, and Error for a server that anyone
  // on the network could change.
  void check() const;
  // Also makes the report of an unreadable file take the log's format.
  std::unique_ptr<net::Log> open_log() const;
  // Each of these may write warnings to `log`.
  EngineOptions engine(net::Log& log) const;
  http::ServiceOptions service(net::Log& log) const;
  net::ServerOptions server(net::Log& log) const;
  // Bolt has the same tokens and limits as HTTP.
  bolt::ServiceOptions bolt(const http::ServiceOptions& http, net::Log& log) const;
  // Reads the token file again. If it throws, `tokens` stay as they were.
  void reload_tokens(net::Tokens& tokens, net::Log& log) const;
  net::ServerOptions peer_server() const;
  http::RequestLogging request_logging(net::Log& log) const;
  std::string url(uint16_t bound_port) const;

  CommonOptions common;
  ClusterOptions cluster;
  std::string host = "127.0.0.1";
  uint64_t port = 7420;
  uint64_t bolt_port = 0;
  bool is_read_only = false;

 private:
  void declare_access(Command command);
  void declare_limits(Command command);
  void declare_storage(Command command);
  void declare_logging(Command command);

  EngineOptions engine_;
  http::ServiceOptions service_;
  net::ServerOptions server_{.loop_threads = 0, .query_threads = 0};
  http::RequestLogging logging_;
  std::string tokens_path_;
  uint64_t log_store_bytes_ = 0;
  bool keeps_layers_fixed_ = false;
  bool allows_anonymous_ = false;
  std::string sync_ = "always";
  std::string log_level_ = "info";
  std::string log_format_ = "auto";
};

}  // namespace zipgraph::cli
