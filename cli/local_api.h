#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "base/json.h"
#include "cli/common_options.h"
#include "http/api.h"

namespace zipgraph::cli {

// The HTTP API, called in process on a database that is opened for reading. So a command gives
// exactly the answers of a server, and works beside one. An error reply is thrown.
class LocalApi {
 public:
  explicit LocalApi(const CommonOptions& options) : LocalApi(options, options.start_engine()) {}

  // Sends a GET, or a POST if there is a body, and returns the reply's body.
  std::string call(const std::string& target, const std::string& body = "");
  // Calls `take` with the whole result, some lines of JSON at a time.
  void stream(const std::string& target, const std::string& body,
              const std::function<void(std::string_view)>& take);

 private:
  LocalApi(const CommonOptions& options, const EngineOptions& engine);
  http::Response send(const std::string& target, const std::string& body, std::string_view accept);

  Database database_;
  http::Api api_;
  net::Scheduler scheduler_;
};

// Prints a query's warnings on standard error.
void print_warnings(const Json& reply);

}  // namespace zipgraph::cli
