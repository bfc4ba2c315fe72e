#include "engine/record_reader.h"

#include <algorithm>

#include "base/error.h"
#include "base/quick_scope.h"
#include "gpu/text/extract.h"

namespace zipgraph {
namespace {

// At least this many values of one column are decoded by a kernel. On the host, a kernel pays only
// from the larger number.
constexpr size_t kSmallestTextBatch = 4;
constexpr size_t kSmallestHostKernel = 128;

void add_field(Node& node, const Field& field) {
  if (field.kind != FieldKind::label) {
    // Fields mostly come in the order of their names.
    node.properties.emplace_hint(node.properties.end(), field.name, value_of(field));
  } else if (!field.name.empty()) {
    node.labels.emplace(std::lower_bound(node.labels.begin(), node.labels.end(), field.name),
                        field.name);
  }
}

}  // namespace

bool FieldReader::is_wanted(const Field& field) const {
  return !keys_ || field.kind == FieldKind::label ||
         std::find(keys_->begin(), keys_->end(), field.name) != keys_->end();
}

void FieldReader::read(const NodePlace& place, size_t tag) {
  if (place.logged != nullptr) return read_record(place.logged->record, tag);
  read_row((*place.segment)->nodes().properties(), place.row, tag);
}

void FieldReader::read(const EdgePlace& place, size_t tag) {
  if (place.logged != nullptr) return read_record(place.logged->record, tag);
  read_row((*place.segment)->edges().properties(), place.edge, tag);
}

void FieldReader::read_record(std::string_view record, size_t tag) {
  QuickScope::spend(record.size());
  memory_.grow(record.size());
  for (ByteReader in(record); !in.done();) {
    const Field field = read_field(in);
    if (is_wanted(field)) visit_(tag, field);
  }
}

void FieldReader::read_row(const layout::PropertyTable& table, uint64_t row, size_t tag) {
  const uint64_t index = table.group_of(row);
  if (index == kNone) return;
  const layout::GroupReader group = table.group(index);
  row -= group.rows().begin;
  group->for_each_column(row, [&](uint64_t number) {
    const layout::Column& column = group->columns[number];
    Field field{.kind = column.kind, .name = group->names[number]};
    if (!is_wanted(field)) return;
    if (column.kind == FieldKind::label) return visit_(tag, field);
    const layout::ColumnStore& store = group.store(column);
    const uint64_t value = store.slots.rank(group->slot_of(column, row));
    if (!is_scalar(value_kind(column.kind))) {
      if (pending_.empty()) pending_.reserve(std::min<size_t>(group->columns.size, 64));
      return pending_.push_back({{&store, value}, &group.load_of(column), tag, field});
    }
    field.bits = layout::scalar_bits_of(column, store.numbers[value]);
    visit_(tag, field);
  });
}

void FieldReader::finish() {
  const size_t least = context_.device.is_host() ? kSmallestHostKernel : kSmallestTextBatch;
  auto scattered_end = pending_.end();
  // A kernel cannot stop in the middle of a value that turns out to be large.
  if (pending_.size() >= least && !QuickScope::is_active()) {
    std::ranges::sort(pending_, {}, [](const PendingText& each) { return each.text.store; });
    scattered_end = pending_.begin();
    for (auto begin = pending_.begin(); begin != pending_.end();) {
      const auto end = std::find_if(begin, pending_.end(), [&](const PendingText& next) {
        return next.text.store != begin->text.store;
      });
      if (static_cast<size_t>(end - begin) >= least) {
        extract({begin, end});
      } else {
        for (auto at = begin; at != end; ++at) *scattered_end++ = *at;
      }
      begin = end;
    }
  }
  gather({pending_.begin(), scattered_end});
  pending_.clear();
}

void FieldReader::extract(std::span<PendingText> of_one_store) {
  const layout::ColumnStore& store = *of_one_store[0].text.store;
  if (counts_load_ && !store.text.has_lz()) {
    of_one_store[0].load->add(layout::SectionLoad::kTokensSave,
                              of_one_store.size() * layout::kTokenSavesInBatch *
                                  store.text.token_count() / store.text.size);
  }
  std::vector<uint64_t> positions;
  for (const PendingText& pending : of_one_store) {
    positions.push_back(store.text_position(pending.text.value));
  }
  const StringColumn texts = gpu::extract(context_, store.text, positions);
  memory_.grow(texts.bytes.size());
  for (size_t i = 0; i < texts.size(); ++i) deliver(of_one_store[i], texts[i]);
}

void FieldReader::gather(std::span<PendingText> batch) {
  constexpr uint64_t kUncountedBytes = 4096;
  if (batch.empty()) return;
  std::vector<layout::StoredText> texts;
  texts.reserve(batch.size());
  for (const PendingText& pending : batch) texts.push_back(pending.text);
  uint64_t uncounted = 0;
  layout::read_scattered(texts, [&](size_t i, std::string_view bytes, uint64_t tokens) {
    uncounted += bytes.size();
    if (uncounted > kUncountedBytes) memory_.grow(std::exchange(uncounted, 0));
    if (counts_load_) {
      batch[i].load->add(layout::SectionLoad::kTokensSave, tokens * layout::kTokenSavesAlone);
    }
    deliver(batch[i], bytes);
  });
  memory_.grow(uncounted);
}

void FieldReader::deliver(PendingText& pending, std::string_view bytes) {
  pending.field.bytes = bytes;
  visit_(pending.tag, pending.field);
}

std::vector<Node> read_nodes(const gpu::Context& context, const Snapshot& snapshot,
                             std::span<const NodeNumber> live_nodes, const KeyChoice& keys) {
  std::vector<Node> nodes(live_nodes.size());
  FieldReader reader(context, keys,
                     [&](size_t i, const Field& field) { add_field(nodes[i], field); });
  for (size_t i = 0; i < nodes.size(); ++i) {
    const std::optional<NodePlace> place = snapshot.locate(live_nodes[i]);
    ZG_CHECK(place.has_value());
    nodes[i].id = snapshot.id_of(live_nodes[i]);
    reader.read(*place, i);
  }
  reader.finish();
  return nodes;
}

std::optional<Node> read_node(const gpu::Context& context, const Snapshot& snapshot,
                              std::string_view id, const KeyChoice& keys) {
  const std::optional<NodePlace> place = snapshot.locate(id);
  if (!place) return std::nullopt;
  Node node{.id = std::string(id)};
  FieldReader reader(context, keys, [&](size_t, const Field& field) { add_field(node, field); });
  reader.read(*place, 0);
  reader.finish();
  return node;
}

void read_edge_properties(const gpu::Context& context, std::span<const EdgePlace> places,
                          const KeyChoice& keys, std::span<Edge> edges) {
  if (keys && keys->empty()) return;
  FieldReader reader(context, keys, [&](size_t i, const Field& field) {
    if (field.name != kOrdinalKey) edges[i].properties.emplace(field.name, value_of(field));
  });
  for (size_t i = 0; i < places.size(); ++i) reader.read(places[i], i);
  reader.finish();
}

std::vector<Edge> read_edges(const gpu::Context& context, std::span<const EdgePlace> places,
                             const KeyChoice& keys) {
  std::vector<Edge> edges;
  edges.reserve(places.size());
  layout::EdgeRecord record;  // Consecutive places are often in the same record.
  const SegmentState* holder = nullptr;
  for (const EdgePlace& place : places) {
    if (const LoggedEdge* logged = place.logged) {
      edges.push_back({logged->ids[0], logged->type, logged->ids[1], logged->time});
      continue;
    }
    const layout::EdgeFile file = (*place.segment)->edges();
    const layout::NodeFile nodes = (*place.segment)->nodes();
    if (holder != place.segment || !record.edges().contains(place.edge)) {
      record = file.record_holding(place.edge);
      holder = place.segment;
    }
    const uint64_t position = place.edge - record.first_edge;
    edges.push_back({nodes.id_of(record.node), std::string(file.type_names()[record.type]),
                     nodes.id_of(record.part->neighbors[position]),
                     file.time_at(record, position)});
  }
  read_edge_properties(context, places, keys, edges);
  return edges;
}

}  // namespace zipgraph
