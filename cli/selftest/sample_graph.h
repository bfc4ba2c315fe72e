#pragma once

#include <string>
#include <vector>

#include "engine/database.h"

namespace zipgraph::cli {

// A seeded graph in which each kind of column and each shape of record occurs.
class SampleGraph {
 public:
  explicit SampleGraph(uint64_t nodes);

  // Loads the graph from CSV into a new database and then changes it, so that it has two segments,
  // deletions and a LogStore.
  void build(const std::string& directory, gpu::Device& device) const;
  // Builds the same graph by writes alone. The database's LogStore must be large enough to hold it.
  void write_to(Database& database) const;

  const std::vector<Node>& nodes() const { return nodes_; }

 private:
  void change(Transaction& transaction, uint64_t round) const;

  std::vector<Node> nodes_;
  std::vector<Edge> edges_;
};

}  // namespace zipgraph::cli
