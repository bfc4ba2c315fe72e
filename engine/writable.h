#pragma once

#include "engine/database.h"

namespace zipgraph {

// A graph that takes writes, in one database or in a cluster. Thread-safe.
class Writable {
 public:
  virtual ~Writable() = default;

  // A snapshot in which at least `footprint` is as in the latest state.
  virtual std::shared_ptr<const Snapshot> snapshot_for(const Footprint& footprint,
                                                       Budget& budget) = 0;
  // As Database::submit(), but `write` reads only its footprint and may run more than once. Only
  // its last run counts.
  virtual void submit(const Footprint& footprint, Database::Write write, Database::Done done) = 0;

  // submit(), then waits and rethrows.
  void write(const Footprint& footprint, Database::Write write) {
    wait_until_done(
        [&](Database::Done done) { submit(footprint, std::move(write), std::move(done)); });
  }
};

}  // namespace zipgraph
