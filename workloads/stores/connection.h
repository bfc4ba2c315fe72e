#pragma once

#include <functional>
#include <memory>
#include <string>
#include <string_view>

// A minimal client of the HTTP API. It shares its cores with the server that it measures, so it
// does as little as it can: cpp-httplib's client takes longer over a request than the server does.
namespace zipgraph::workloads {

struct Reply {
  int status = 0;
  std::string_view body;  // Valid until the connection's next request.

  // Returns the body of a 2xx reply, and throws for any other status.
  std::string_view success() const;
};

class Connection {
 public:
  virtual ~Connection() = default;
  // A request is never sent twice. After a failure the next request connects again.
  virtual Reply send(std::string_view method, std::string_view target,
                     std::string_view body = {}) = 0;
};

using Connector = std::function<std::unique_ptr<Connection>()>;

// Keep-alive connections to http://HOST[:PORT]. The token may be empty. Throws invalid_request for
// a bad URL or token.
Connector http_connector(std::string_view url, std::string_view token);

}  // namespace zipgraph::workloads
