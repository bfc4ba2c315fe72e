#pragma once

#include <optional>
#include <string_view>

#include "engine/snapshot.h"

namespace zipgraph {

// Applies effects to a snapshot that no other thread is reading. Copies of it do not change. Each
// effect reads what it needs before it changes anything, so one that meets a damaged segment throws
// and leaves the snapshot as it was.
class SnapshotEditor {
 public:
  explicit SnapshotEditor(Snapshot& snapshot) : snapshot_(snapshot) {}

  void put_node(std::string_view id, std::string_view record);
  void delete_node(std::string_view id);
  void add_edge(std::string_view source, std::string_view type, std::string_view target,
                int64_t time, std::string_view record);
  void delete_edges(std::string_view source, std::string_view type, std::string_view target,
                    int64_t min_time, int64_t max_time);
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

  Lookup look_up(std::string_view id) const;
  NodeNumber write_node(std::string_view id, const Lookup& known, std::string_view record);
  void remove_node(const NodePlace& place);
  void collect_edges(size_t segment, const layout::EdgeRecord& record,
                     EdgesToRemove& to_remove) const;
  void remove_edges(const EdgesToRemove& to_remove);

  Snapshot& snapshot_;
};

}  // namespace zipgraph
