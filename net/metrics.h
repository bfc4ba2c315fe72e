#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace prometheus {
class Registry;
}
namespace zipgraph::query {
class Store;
}

namespace zipgraph::net {

// Returns the bounds, in seconds, of the buckets in which requests are timed.
inline std::vector<double> duration_buckets() {
  return {1e-5, 3e-5, 1e-4, 3e-4, 1e-3, 3e-3, 0.01, 0.03, 0.1, 0.3, 1., 3., 10., 30.};
}

// Collects a server's metrics for Prometheus. Thread-safe.
class Metrics {
 public:
  enum class Kind { counter, gauge };

  Metrics();
  ~Metrics();

  // Returns the registry in which a protocol keeps the series that it updates itself.
  prometheus::Registry& registry();
  // Adds a figure that is read at each scrape. `name` lacks the prefix zipgraph_.
  void add(std::string name, Kind kind, std::string help, std::function<double()> read);
  // Returns all metrics in Prometheus's text format, including those of the store's databases on
  // this server.
  std::string render(const query::Store& store);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace zipgraph::net
