#pragma once

#include "engine/database.h"

namespace zipgraph {

// A graph that takes writes, in one database or in a cluster. Thread-safe.
class Writable {
 public:
  virtual ~Writable() = default;

  // Returns a snapshot in which at least `footprint` is as in the latest state.
  virtual std::shared_ptr<const Snapshot> snapshot_for(const Footprint& footprint,
                                                       Budget& budget) = 0;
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
