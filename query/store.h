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

  // Opens a transaction, as Database::begin() does.
  virtual OpenTransaction begin() = 0;
  // Does what submit() does, for a write that may call Transaction::fetch() for more than its
  // footprint.
  virtual void submit_alone(const Footprint& footprint, Database::Write write,
                            Database::Done done) {
    submit(footprint, std::move(write), std::move(done));
  }
  // Returns a graph that holds every acknowledged write.
  virtual std::shared_ptr<const Graph> latest() = 0;
  // Does the same in two steps, for a thread that must not wait. Once `done` has been called
  // without an error, known() is such a graph.
  virtual void refresh(const WriteCallback& done) { done(nullptr); }
  virtual std::shared_ptr<const Graph> known() { return latest(); }
  // Returns the graph with the transaction's effects so far. Call it only from inside that write,
  // and tell the transaction what is read.
  virtual std::shared_ptr<const Graph> graph_in(const Transaction& transaction) = 0;
  // Finds a graph by its Graph::position(). Once that state is no longer kept, returns null, or a
  // graph whose reads throw `conflict`.
  virtual std::shared_ptr<const Graph> graph_at(uint64_t position) = 0;

  // Returns at once a Graph::sequence() that covers every write which this server has acknowledged.
  virtual uint64_t known_sequence() = 0;
  // Sees to it that latest() has at least this sequence, if any server has reached it.
  virtual void catch_up_with(uint64_t /*sequence*/) {}
  // Returns the host and port at which clients reach each of the other servers of this graph.
  virtual std::vector<std::string> other_addresses() const { return {}; }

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
  std::shared_ptr<const Graph> graph_in(const Transaction& transaction) override;
  std::shared_ptr<const Graph> graph_at(uint64_t /*position*/) override { return nullptr; }

  uint64_t known_sequence() override { return database_.snapshot()->sequence(); }
  void flush() override { database_.flush(); }
  void compact() override { database_.compact(); }
  void backup(const std::string& destination) override { database_.backup(destination); }
  void set_layer_rule(const LayerName& layer, LayerRule rule) override;
  std::vector<std::shared_ptr<const Database>> databases() const override;

 private:
  Database& database_;
};

}  // namespace zipgraph::query
