#pragma once

#include "engine/writable.h"
#include "query/graph.h"

namespace zipgraph::query {

// All that a server needs of the place where its graph is kept.
class Store : public Writable {
 public:
  // Whether even a point read may wait for the network.
  virtual bool is_remote() const = 0;
  // Throws `forbidden` if the store takes no writes.
  virtual void check_writable() const {}

  // Opens a transaction, as Database::begin() does. The store must not be remote.
  virtual OpenTransaction begin();
  // Returns a graph that holds every acknowledged write.
  virtual std::shared_ptr<const Graph> latest() = 0;
  // Returns the graph with the transaction's effects so far. Call it only from inside that write.
  virtual std::shared_ptr<const Graph> within(const Transaction& transaction) = 0;
  // Finds a graph by its Graph::position(). Once that state is no longer kept, returns null, or a
  // graph whose reads throw `conflict`.
  virtual std::shared_ptr<const Graph> graph_at(uint64_t position) = 0;

  // These four do what Database's methods of the same names do.
  virtual void flush() = 0;
  virtual void compact() = 0;
  virtual void backup(const std::string& destination) = 0;
  virtual void set_layer_rule(const LayerName& layer, LayerRule rule) = 0;

  // Returns the databases that this process holds.
  virtual std::vector<std::shared_ptr<const Database>> databases() const = 0;
  // Returns the combined report of those databases.
  LayerReport layers() const;
};

// A Store over one database, which must outlive it.
class LocalStore final : public Store {
 public:
  explicit LocalStore(Database& database) : database_(database) {}

  std::shared_ptr<const Snapshot> snapshot_for(const Footprint& footprint, Budget& budget) override;
  void submit(const Footprint& footprint, Database::Write write, Database::Done done) override;

  bool is_remote() const override { return false; }
  void check_writable() const override { database_.check_writable(); }
  OpenTransaction begin() override { return database_.begin(); }
  std::shared_ptr<const Graph> latest() override { return graph_of(database_.snapshot()); }
  std::shared_ptr<const Graph> within(const Transaction& transaction) override;
  std::shared_ptr<const Graph> graph_at(uint64_t /*position*/) override { return nullptr; }

  void flush() override { database_.flush(); }
  void compact() override { database_.compact(); }
  void backup(const std::string& destination) override { database_.backup(destination); }
  void set_layer_rule(const LayerName& layer, LayerRule rule) override;
  std::vector<std::shared_ptr<const Database>> databases() const override;

 private:
  Database& database_;
};

}  // namespace zipgraph::query
