#pragma once

#include <chrono>
#include <memory>

#include "net/metrics.h"

namespace zipgraph::http {

struct Route;

// Counts and times HTTP requests by route and status. Thread-safe.
class RequestMetrics {
 public:
  // `metrics` must outlive this object.
  explicit RequestMetrics(net::Metrics& metrics);
  ~RequestMetrics();

  // `route` is null for a request that matched none.
  void count(const Route* route, int status, std::chrono::nanoseconds elapsed);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace zipgraph::http
