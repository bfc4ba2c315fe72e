#pragma once

#include <functional>
#include <optional>
#include <string_view>

#include "engine/parallel_edges.h"
#include "engine/snapshot.h"

namespace zipgraph {

// Applies effects to a snapshot that no other thread is reading. Copies of it do not change. Each
// effect reads what it needs before it changes anything, so one that meets a damaged segment throws
// and leaves the snapshot as it was.
class SnapshotEditor {
 public:
  // What parallel edges have in common.
  struct Ends {
    std::string_view source;
    std::string_view type;
    std::string_view target;
  };
  using EdgeChoice = std::function<bool(const ParallelEdge&)>;

  explicit SnapshotEditor(Snapshot& snapshot) : snapshot_(snapshot) {}

  void put_node(std::string_view id, std::string_view record);
  void delete_node(std::string_view id);
  // Creates or replaces the edge with this ordinal. Without one, it adds an edge under the next.
  void put_edge(const Ends& ends, std::optional<uint64_t> ordinal, int64_t time,
                std::string_view record);
  void delete_edges(const Ends& ends, const EdgeChoice& is_chosen);
  // These two write as format 1 did, and so may change the ranks of parallel edges.
  void add_unnumbered_edge(const Ends& ends, int64_t time, std::string_view record);
  void delete_unnumbered_edges(const Ends& ends, const EdgeChoice& is_chosen);
  void set_constraints(std::vector<Constraint> constraints);
  void set_next_id(uint64_t next) { snapshot_.next_id_ = next; }
  void put_receipt(Receipt receipt) { snapshot_.receipts_.put(std::move(receipt)); }

  // Advances the sequence number, and counts the batch's bytes as unflushed.
  void end_batch(uint64_t effect_bytes);

 private:
  // An id's number and place, if it has them.
  struct Lookup {
    NodeNumber number = kNone;
    std::optional<NodePlace> place;
  };
  struct StoredEdge {
    size_t segment;
    uint64_t numbers[2];  // By layout::Side.
  };
  struct EdgesToRemove {
    std::vector<StoredEdge> stored;
    std::vector<const LoggedEdge*> logged;
  };

  // A change to some parallel edges, which has been read in full before any of it is made.
  struct EdgeChange {
    EdgesToRemove removed;
    std::vector<LoggedEdge> added;  // They lack their ends, and their records lack their ordinals.
  };

  Lookup look_up(std::string_view id) const;
  void count_generated(std::string_view id);
  NodeNumber write_node(std::string_view id, const Lookup& known, std::string_view record);
  // Creates those of an edge's two nodes that are missing, and returns the numbers of both.
  std::pair<NodeNumber, NodeNumber> write_ends(const Ends& ends, const Lookup& source,
                                               const Lookup& target);
  void remove_node(const NodePlace& place);
  void collect_edges(size_t segment, const layout::EdgeRecord& record,
                     EdgesToRemove& to_remove) const;
  void collect_edge(const EdgePlace& place, EdgesToRemove& to_remove) const;
  void remove_edges(const EdgesToRemove& to_remove);
  void plan_removal(std::span<const ParallelEdge> parallel, const EdgeChoice& is_chosen,
                    EdgeChange& change) const;
  void make_change(const Ends& ends, NodeNumber source, NodeNumber target, EdgeChange change);

  Snapshot& snapshot_;
};

}  // namespace zipgraph
