#pragma once

#include <memory>
#include <optional>

#include "cli/common_options.h"
#include "engine/database.h"
#include "http/api.h"
#include "workloads/driver/operation.h"
#include "workloads/stores/connection.h"

namespace zipgraph::cli {

// What `bench` runs against: a server, or a database in this process with a server's settings.
class BenchTarget {
 public:
  struct Options {
    CommonOptions common;  // `common.database` may be a URL.
    std::string token_path;
    std::string sync = "always";
    bool keeps_layers_fixed = false;

    void declare(Command command);
  };

  // How a database in this process is reached.
  enum class Use {
    inspect,  // Through the library, read-only.
    library,
    api,  // Through the HTTP API without a socket, read-only.
  };

  struct Sizes {
    uint64_t segments;
    uint64_t layers;
  };

  BenchTarget(const Options& options, Use use);

  const workloads::Store& store() const { return store_; }
  // For a database in this process, this needs Use::api.
  std::unique_ptr<workloads::Connection> connect() const { return connect_(); }
  Sizes sizes() const;

 private:
  void open(const Options& options, Use use);

  std::optional<Database> database_;
  std::optional<http::Api> api_;
  workloads::Connector connect_;
  workloads::Store store_;
};

}  // namespace zipgraph::cli
