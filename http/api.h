#pragma once

#include "http/request_metrics.h"
#include "http/service.h"
#include "net/log.h"

namespace zipgraph::http {

struct RequestLogging {
  // Gets every request at level `debug`, and slow and failed ones at higher levels.
  net::Log* log = nullptr;
  std::chrono::milliseconds slow{1000};
};

// The HTTP API of one graph, independent of any transport. Thread-safe.
class Api {
 public:
  Api(Database& database, gpu::Device& device, ServiceOptions options, RequestLogging logging = {})
      : local_(std::in_place, database),
        service_{*local_, device, std::move(options)},
        logging_(logging) {}
  Api(cluster::Cluster& cluster, gpu::Device& device, ServiceOptions options,
      RequestLogging logging = {});

  // Answers a request. Every failure becomes an error reply.
  Response handle(const Request& request);
  Service& service() { return service_; }

 private:
  Response answer(const Request& request, const Route* route, std::string& body);
  Response dispatch(const Request& request, const Route& route, net::Role role,
                    const EtagConditions& conditions, std::string& body);
  void record(const Request& request, const Route* route, std::string_view body,
              const Response& response, Budget::Clock::duration elapsed);

  std::optional<query::LocalStore> local_;
  Service service_;
  RequestLogging logging_;
  RequestMetrics request_metrics_{service_.metrics};
};

}  // namespace zipgraph::http
