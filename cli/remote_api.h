#pragma once

#include "cli/api_client.h"

namespace zipgraph::cli {

// A server's HTTP API. It sends only POST requests.
class RemoteApi final : public ApiClient {
 public:
  // `url` is like https://HOST:PORT. The token may be empty.
  RemoteApi(std::string url, std::string token);

 private:
  void send(const std::string& target, const std::string& body, bool streams,
            const TakeText& take) override;

  std::string url_;
  std::string token_;
};

// Returns the one token that a file holds, or nothing for an empty path.
std::string read_token(const std::string& path);

}  // namespace zipgraph::cli
