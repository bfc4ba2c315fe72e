#include "engine/record_reader.h"

#include <algorithm>

#include "base/error.h"
#include "gpu/extract.h"

namespace zipgraph {
namespace {

// Below this many values of a column, there are too few cache misses to overlap.
constexpr size_t kSmallestTextBatch = 4;

void add_field(Node& node, const Field& field) {
  if (field.kind != FieldKind::label) {
    node.properties.emplace(field.name, value_of(field));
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
      return pending_.push_back(
          {&store.text, &group.load_of(column), store.text_position(value), tag, field});
    }
    field.bits = layout::scalar_bits_of(column, store.numbers[value]);
    visit_(tag, field);
  });
}

void FieldReader::finish() {
  if (pending_.size() >= kSmallestTextBatch) {
    std::sort(pending_.begin(), pending_.end(),
              [](const PendingText& left, const PendingText& right) {
                return std::less<>()(left.text, right.text);
              });
  }
  for (auto begin = pending_.begin(); begin != pending_.end();) {
    const auto end = std::find_if(
        begin, pending_.end(), [&](const PendingText& next) { return next.text != begin->text; });
    extract({begin, end});
    begin = end;
  }
  pending_.clear();
}

void FieldReader::extract(std::span<PendingText> batch) {
  const auto deliver = [&](PendingText& pending, std::string_view bytes) {
    memory_.grow(bytes.size());
    pending.field.bytes = bytes;
    visit_(pending.tag, pending.field);
  };
  if (const layout::Text& text = *batch[0].text; counts_load_ && !text.has_lz()) {
    const uint64_t saving =
        batch.size() < kSmallestTextBatch ? layout::kTokenSavesAlone : layout::kTokenSavesInBatch;
    batch[0].load->add(layout::SectionLoad::kTokensSave,
                       batch.size() * saving * text.token_count() / text.size);
  }
  if (batch.size() < kSmallestTextBatch) {
    for (PendingText& pending : batch) deliver(pending, pending.text->read(pending.position));
    return;
  }
  std::vector<uint64_t> positions;
  for (const PendingText& pending : batch) positions.push_back(pending.position);
  const StringColumn texts = gpu::extract(context_, *batch[0].text, positions);
  for (size_t i = 0; i < batch.size(); ++i) deliver(batch[i], texts[i]);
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
    edges[i].properties.emplace(field.name, value_of(field));
  });
  for (size_t i = 0; i < places.size(); ++i) reader.read(places[i], i);
  reader.finish();
}

std::vector<Edge> read_edges(const gpu::Context& context, std::span<const EdgePlace> places,
                             const KeyChoice& keys) {
  std::vector<Edge> edges;
  edges.reserve(places.size());
  layout::EdgeRecord record;  // Consecutive places are often in the same one.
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
