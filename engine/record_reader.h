#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "base/record.h"
#include "engine/snapshot.h"
#include "layout/properties/scattered_read.h"

// Reads labels and properties in batches, wherever they are stored.
namespace zipgraph {

// The property keys to read: all of them if there is no list.
using KeyChoice = std::optional<std::vector<std::string>>;

// Where a live edge's record is: at a forward edge number of one segment, or in the LogStore.
struct EdgePlace {
  const SegmentState* segment = nullptr;
  uint64_t edge = 0;
  const LoggedEdge* logged = nullptr;

  std::strong_ordering operator<=>(const EdgePlace&) const = default;
};

// The key under which an edge's record holds its ordinal. It is not UTF-8, so no property has it.
inline constexpr std::string_view kOrdinalKey = "\xFD";

// Gathers the fields of many records, so that their texts are decoded together. By the end of
// finish(), visit(tag, field) has been called for every label and chosen property, in no particular
// order.
class FieldReader {
 public:
  using Visit = std::function<void(size_t tag, const Field& field)>;

  // `keys` must outlive the reader.
  FieldReader(const gpu::Context& context, const KeyChoice& keys, Visit visit)
      : context_(context), keys_(keys), visit_(std::move(visit)), memory_(context.budget) {}

  void read(const NodePlace& place, size_t tag);
  void read(const EdgePlace& place, size_t tag);
  void finish();
  // Keeps these reads out of the layer controller's statistics. Merges call it, since their reads
  // say nothing about which layers would pay.
  void count_no_load() { counts_load_ = false; }

 private:
  struct PendingText {
    layout::StoredText text;
    layout::SectionLoad* load;
    size_t tag;
    Field field;
  };

  bool is_wanted(const Field& field) const;
  void read_row(const layout::PropertyTable& table, uint64_t row, size_t tag);
  void read_record(std::string_view record, size_t tag);
  void extract(std::span<PendingText> of_one_store);
  void gather(std::span<PendingText> batch);
  void deliver(PendingText& pending, std::string_view bytes);

  gpu::Context context_;
  const KeyChoice& keys_;
  Visit visit_;
  std::vector<PendingText> pending_;
  Reservation memory_;
  bool counts_load_ = true;
};

std::vector<Node> read_nodes(const gpu::Context& context, const Snapshot& snapshot,
                             std::span<const NodeNumber> live_nodes, const KeyChoice& keys = {});

// Returns nothing if there is no such node.
std::optional<Node> read_node(const gpu::Context& context, const Snapshot& snapshot,
                              std::string_view id, const KeyChoice& keys = {});

std::vector<Edge> read_edges(const gpu::Context& context, std::span<const EdgePlace> places,
                             const KeyChoice& keys = {});

// Fills in the properties alone, for a caller that knows the rest.
void read_edge_properties(const gpu::Context& context, std::span<const EdgePlace> places,
                          const KeyChoice& keys, std::span<Edge> edges);

}  // namespace zipgraph
