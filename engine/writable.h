#pragma once

#include "engine/database.h"

namespace zipgraph {

struct UniqueValues;

// A graph that takes writes, in one database or in a cluster. Thread-safe.
class Writable {
 public:
  virtual ~Writable() = default;

  // Returns a snapshot in which at least `footprint` is as in the latest state.
  virtual std::shared_ptr<const Snapshot> snapshot_for(const Footprint& footprint,
                                                       Budget& budget) = 0;
  // Returns one that has at least the constraints, and the elements that hold any of `values`.
  virtual std::shared_ptr<const Snapshot> snapshot_with_holders(
      std::span<const UniqueValues> /*values*/, Budget& budget) {
    return snapshot_for({}, budget);
  }
  // Works like Database::submit(), but `write` may read only its footprint and may run more than
  // once. Only its last run counts.
  virtual void submit(const Footprint& footprint, Database::Write write, Database::Done done) = 0;

  // Calls submit(), waits for the outcome, and rethrows the write's exception.
  void write(const Footprint& footprint, Database::Write write) {
    wait_until_done(
        [&](Database::Done done) { submit(footprint, std::move(write), std::move(done)); });
  }
};

}  // namespace zipgraph
