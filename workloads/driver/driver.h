#pragma once

#include <chrono>

#include "base/json_writer.h"
#include "workloads/driver/histogram.h"
#include "workloads/driver/operation.h"

// Runs a workload against a store, and times it.
namespace zipgraph::workloads {

using Nanoseconds = std::chrono::nanoseconds;

// The driver's source of time, which tests replace.
class Clock {
 public:
  virtual ~Clock() = default;
  virtual Nanoseconds now();
  virtual void sleep_until(Nanoseconds time);
};

// Says how many clients run, how fast and for how long.
struct Pace {
  uint64_t clients = 1;
  uint64_t batch = 1;
  // Sets the operations a second over all clients. Each batch then has a time at which it is due,
  // and its latency counts from then, so a stall shows in every operation that it delayed. With 0,
  // a client sends its next batch when the last is answered.
  uint64_t rate = 0;
  Nanoseconds warmup{0};
  // The run ends when either of these two is reached.
  Nanoseconds duration = std::chrono::seconds(10);
  uint64_t operations = kNone;
  uint64_t seed = 1;
};

struct Tally {
  // The latencies of the operations that succeeded. An operation takes as long as its batch.
  Histogram nanoseconds;
  uint64_t errors = 0;

  void merge(const Tally& other);
};

struct Timings {
  std::vector<Tally> by_name;
  double seconds = 0;
  // Operations that were due before the end, but were not sent because the store had fallen behind.
  uint64_t unsent = 0;
  std::string first_error;

  Tally total() const;
};

// Returns the stream that a client draws from once the warm-up is over.
inline Random stream_of(uint64_t seed, uint64_t client) { return {seed, client}; }

Timings drive(const Workload& workload, const Store& store, const Pace& pace, Clock& clock);

// Writes the pace, the totals and `operations` by name, as members of an open object.
void write_timings(JsonWriter& json, const Workload& workload, const Pace& pace,
                   const Timings& timings);

}  // namespace zipgraph::workloads
