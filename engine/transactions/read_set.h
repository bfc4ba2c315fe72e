#pragma once

#include <map>
#include <set>
#include <string>
#include <tuple>

#include "engine/footprint.h"
#include "engine/seek.h"

namespace zipgraph {

// What some writes have read from a snapshot, including what they found absent. Their effects may
// be committed after later ones only if those change none of it. This is the one conflict check,
// for open transactions and for a cluster's writers.
class ReadSet {
 public:
  void add_everything() { has_everything_ = true; }
  void add_constraints() { has_constraints_ = true; }
  void add(const Footprint& footprint);
  // These three return whether the read is new.
  bool add_node(std::string_view id);
  bool add_parallel_edges(std::string_view source, std::string_view type, std::string_view target);
  bool add_receipt(std::string_view key);
  // Writing an edge creates its endpoints if need be, so it reads only whether they exist.
  void add_endpoint(std::string_view id, bool exists);
  void add_edges_of(std::string_view node, const EdgeFilter& filter);
  void add_scan(const Scan& scan);
  void add_seek(bool of_edges, const Seek& seek);
  void add_integer_id(bool of_edges, int64_t id);

  bool has_node(std::string_view id) const { return nodes_.contains(id); }
  uint64_t bytes() const { return bytes_; }

  // Returns whether `effects`, which came after the snapshot `read`, may change what was read.
  bool is_changed_by(std::string_view effects, const Snapshot& read) const;

 private:
  class Check;
  using Names = std::set<std::string, std::less<>>;

  // What was read of the nodes, or of the edges, by their labels and values.
  struct Predicates {
    // By label or type, which is empty for any.
    std::map<std::string, KeyChoice, std::less<>> scans;
    // For each list of keys, a hash of the label or type and the values of each seek.
    std::map<std::vector<std::string>, std::set<uint64_t>> seeks;

    // The integer ids of nodes, or the hash_edge_id() of those of edges.
    std::set<uint64_t> integer_ids;

    bool empty() const { return scans.empty() && seeks.empty() && integer_ids.empty(); }
  };

  // Returns `is_new`, and adds up the memory of a new entry.
  bool charge(bool is_new, uint64_t text_bytes);

  bool has_everything_ = false;
  bool has_constraints_ = false;
  bool has_counter_ = false;
  Names nodes_;
  Names receipts_;
  Names needed_nodes_;   // Deleting one is a conflict.
  Names created_nodes_;  // They were made as empty endpoints, so putting one is a conflict.
  std::set<std::tuple<std::string, std::string, std::string>, std::less<>> parallel_edges_;
  // A node, a layout::Side, and a type, which is empty for any.
  std::set<std::tuple<std::string, layout::Side, std::string>, std::less<>> edge_lists_;
  Predicates of_nodes_;
  Predicates of_edges_;
  uint64_t bytes_ = 0;
};

}  // namespace zipgraph
