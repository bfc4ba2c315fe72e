#pragma once

#include <chrono>
#include <functional>
#include <memory>
#include <string>

#include "engine/database.h"
#include "http/route.h"

namespace zipgraph::http {

// Prometheus metrics. Thread-safe.
class Metrics {
 public:
  enum class Kind { counter, gauge };

  Metrics();
  ~Metrics();

  // `route` is null for a request that had none.
  void count_request(const Route* route, int status, std::chrono::nanoseconds elapsed);
  // Adds a figure that is read at each scrape. `name` lacks the prefix zipgraph_.
  void add(std::string name, Kind kind, std::string help, std::function<double()> read);
  // The text format, with the database's own figures.
  std::string render(const Database& database);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace zipgraph::http
