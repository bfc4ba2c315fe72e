#pragma once

#include <cstdint>
#include <exception>
#include <functional>
#include <memory>
#include <string>

#include "engine/counters.h"
#include "engine/layers.h"
#include "engine/open_transaction.h"
#include "engine/options.h"
#include "engine/snapshot.h"

namespace zipgraph {

enum class OpenMode {
  read_only,  // Takes no lock, works beside a writer, and sees the graph as it was at opening.
  read_write,
  create_if_missing,
};

// A graph database stored in one directory. Every method is thread-safe.
class Database {
 public:
  using Write = WriteFunction;
  using Done = WriteCallback;

  Database(const std::string& directory, OpenMode mode, const EngineOptions& options = {});
  // Finishes the queued writes, and abandons a running compaction.
  ~Database();

  // Returns a snapshot that holds every acknowledged write. Never waits for writers or compaction.
  // Throws if a segment's file has been cut or overwritten.
  std::shared_ptr<const Snapshot> snapshot() const;

  // Throws `forbidden` if the database is open for reading only.
  void check_writable() const;

  // Queues `write`, which runs once on the commit thread against the latest state. If it throws,
  // none of it happens. `done` is then called on that thread, with the exception or, once the write
  // is durable and visible, with null. Throws `unavailable` when the queue is full.
  void submit(Write write, Done done);
  // Calls submit(), waits for the outcome, and rethrows the write's exception.
  void write(Write write);

  // Opens a transaction on the latest snapshot. Unlike a write, it runs on the caller's threads, so
  // it may be slow. Throws `unavailable` when too many are open.
  OpenTransaction begin();
  // Runs `write` as the one statement of a transaction, again after each conflict. If it keeps
  // losing, it runs as a write, where it cannot.
  void transact(const Write& write);

  // Puts every acknowledged write on disk, whatever the SyncMode.
  void sync();

  // Compresses the LogStore into a segment, and returns when that is done.
  void flush();
  // Merges everything into one segment, and returns when that is done.
  void compact();
  // Copies the current state into a new directory, which opens as a database, and returns when that
  // is done.
  void backup(const std::string& destination) const;

  // Checks every byte of every file, and throws an error that names the first damaged one.
  void verify() const;

  // Pins or forbids a layer, or leaves it to the controller again. Returns once the rule is saved
  // and applied. EngineOptions::layer_memory_bytes must not be 0.
  void set_layer_rule(const LayerName& layer, LayerRule rule);
  LayerReport layers() const;

  EngineCounters counters() const;

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace zipgraph
