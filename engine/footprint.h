#pragma once

#include <optional>
#include <string>
#include <vector>

#include "engine/edge_filter.h"

// The ways in which a write says what it reads.
namespace zipgraph {

// The edges that share a source, a type and a target, and a time if one is given.
struct EdgeKey {
  std::string source;
  std::string type;
  std::string target;
  std::optional<int64_t> time;

  // Returns the filter that chooses these edges from the list of their source.
  EdgeFilter filter() const {
    return {.types = {type},
            .neighbors = {target},
            .min_time = time.value_or(INT64_MIN),
            .max_time = time.value_or(INT64_MAX)};
  }
};

// The nodes and edges that a write reads. A cluster fetches just these from its shards, and runs
// the write on them.
struct Footprint {
  std::vector<std::string> nodes;
  std::vector<EdgeKey> edges;  // EdgeKey::time is ignored here.
  bool reads_counter = false;
  std::vector<std::string> receipts;

  void add(const Footprint& other);
};

// A read of all nodes with a label, or of all edges of a type, as a search makes.
struct Scan {
  bool of_edges = false;
  std::string label;  // For edges, the type. Empty for any.
  // The keys of the nodes' properties that are tested or read. Without a list, all of them are.
  std::optional<std::vector<std::string>> keys;
};

}  // namespace zipgraph
