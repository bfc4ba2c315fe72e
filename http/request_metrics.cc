#include "http/request_metrics.h"

#include <prometheus/counter.h>
#include <prometheus/histogram.h>
#include <prometheus/registry.h>

#include <algorithm>
#include <array>
#include <atomic>

#include "http/route.h"

namespace zipgraph::http {
namespace {

constexpr std::array kStatuses = {200, 201, 204, 400, 401, 403, 404, 405,
                                  409, 413, 422, 503, 504, 507, 500};

// A route's series, made when first used, since finding one by its labels is slow.
struct RouteSeries {
  std::atomic<prometheus::Histogram*> seconds = nullptr;
  std::array<std::atomic<prometheus::Counter*>, kStatuses.size()> requests{};
};

}  // namespace

struct RequestMetrics::State {
  explicit State(prometheus::Registry& all) : registry(all) {}

  prometheus::Registry& registry;
  prometheus::Family<prometheus::Counter>& requests = prometheus::BuildCounter()
                                                          .Name("zipgraph_http_requests_total")
                                                          .Help("Requests answered")
                                                          .Register(registry);
  prometheus::Family<prometheus::Histogram>& seconds =
      prometheus::BuildHistogram()
          .Name("zipgraph_http_request_duration_seconds")
          .Help("Time until a reply, or a stream's first part, is ready")
          .Register(registry);
  std::vector<RouteSeries> routes{all_routes().size() + 1};
};

RequestMetrics::RequestMetrics(net::Metrics& metrics)
    : state_(std::make_unique<State>(metrics.registry())) {}
RequestMetrics::~RequestMetrics() = default;

void RequestMetrics::count(const Route* route, int status, std::chrono::nanoseconds elapsed) {
  RouteSeries& series =
      state_->routes[route != nullptr ? route - all_routes().data() : all_routes().size()];
  const auto labels = [&] {
    return std::map<std::string, std::string>{
        {"method", std::string(route != nullptr ? route->method : "other")},
        {"route", std::string(route != nullptr ? route->pattern : "other")}};
  };
  if (series.seconds == nullptr) {
    series.seconds = &state_->seconds.Add(labels(), net::duration_buckets());
  }
  series.seconds.load()->Observe(std::chrono::duration<double>(elapsed).count());

  const auto* known = std::find(kStatuses.begin(), kStatuses.end() - 1, status);
  std::atomic<prometheus::Counter*>& counter = series.requests.at(known - kStatuses.begin());
  if (counter == nullptr) {
    auto with_status = labels();
    with_status["status"] = std::to_string(*known);
    counter = &state_->requests.Add(with_status);
  }
  counter.load()->Increment();
}

}  // namespace zipgraph::http
