#pragma once

#include "cli/api_client.h"
#include "cli/common_options.h"
#include "http/api.h"

namespace zipgraph::cli {

// The HTTP API, called in process. So a command gives exactly the answers of a server. Unless it
// opens the database for writing, it works beside one.
class LocalApi final : public ApiClient {
 public:
  explicit LocalApi(const CommonOptions& options, OpenMode mode = OpenMode::read_only)
      : LocalApi(options, mode, options.start_engine()) {}

 private:
  LocalApi(const CommonOptions& options, OpenMode mode, const EngineOptions& engine);
  void send(const std::string& target, const std::string& body, bool streams,
            const TakeText& take) override;

  Database database_;
  http::Api api_;
  net::Scheduler scheduler_;
};

}  // namespace zipgraph::cli
