#pragma once

#include <cstdint>
#include <exception>
#include <functional>
#include <memory>
#include <string>

#include "engine/counters.h"
#include "engine/layers.h"
#include "engine/options.h"
#include "engine/snapshot.h"
#include "engine/transaction.h"

namespace zipgraph {

enum class OpenMode {
  read_only,  // Takes no lock, works beside a writer, and sees the moment of opening.
  read_write,
  create_if_missing,
};

// A database directory. Every method is thread-safe.
class Database {
 public:
  using Write = WriteFunction;
  using Done = WriteCallback;

  Database(const std::string& directory, OpenMode mode, const EngineOptions& options = {});
  // Finishes the queued writes, and abandons a running compaction.
  ~Database();

  // Holds every acknowledged write. Never waits for writers or compaction.
  std::shared_ptr<const Snapshot> snapshot() const;

  // Queues `write`, which runs once on the commit thread against the latest state. If it throws,
  // none of it happens. `done` follows on that thread, with the exception or, once the write is
  // durable and visible, with null. Throws `unavailable` when the queue is full.
  void submit(Write write, Done done);
  // submit(), then waits and rethrows.
  void write(Write write);

  // Puts every acknowledged write on disk, whatever the SyncMode.
  void sync();

  // Compresses the LogStore into a segment. Returns when that is done, as do the next two.
  void flush();
  // Merges everything into one segment.
  void compact();
  // Copies the current state into a new directory, which opens as a database.
  void backup(const std::string& destination) const;

  // Checks every byte of every file, and throws an error that names the first damaged one.
  void verify() const;

  // Pins or forbids a layer, or leaves it to the controller again. Returns once that is saved and
  // done. Needs EngineOptions::layer_memory_bytes.
  void set_layer_rule(const LayerName& layer, LayerRule rule);
  LayerReport layers() const;

  EngineCounters counters() const;

 private:
  class State;
  std::unique_ptr<State> state_;
};

// Returns once the callback that `start` is given has been called, and rethrows its exception.
void wait_until_done(const std::function<void(Database::Done)>& start);

}  // namespace zipgraph
