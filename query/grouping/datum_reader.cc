#include "query/grouping/datum_reader.h"

#include <algorithm>
#include <utility>

#include "gpu/extract.h"

namespace zipgraph::query {
namespace {

gpu::Datum datum_in(std::string_view record, std::string_view key, Texts& texts) {
  for (ByteReader in(record); !in.done();) {
    const Field field = read_field(in);
    if (field.kind == FieldKind::label || field.name != key) continue;
    const ValueKind kind = value_kind(field.kind);
    return {is_scalar(kind) ? field.bits : texts.add(field.bytes), kind, true};
  }
  return {};
}

// The node at one end of each edge.
std::vector<NodeNumber> endpoints(const Members& members, layout::Side side) {
  std::vector<NodeNumber> nodes;
  nodes.reserve(members.size());
  for (const LoggedEdge* edge : members.edges) nodes.push_back(edge->ends[side]);
  layout::EdgeRecord record;
  for (const uint64_t edge : members.rows) {
    const layout::Segment& segment = *members.segment->segment;
    // A target only needs the right part.
    const uint64_t position = edge - record.first_edge;
    const bool is_there = side == layout::kForward
                              ? record.positions.contains(position)
                              : record.part != nullptr && position < record.part->neighbors.size;
    if (!is_there) record = segment.edges().record_holding(edge);
    nodes.push_back(segment.numbers().number_of(
        side == layout::kForward ? record.node : record.part->neighbors[edge - record.first_edge]));
  }
  return nodes;
}

}  // namespace

void NumberTable::grow() {
  const std::vector<Slot> old =
      std::exchange(slots_, std::vector<Slot>(std::max<size_t>(64, 2 * slots_.size())));
  for (const Slot& slot : old) {
    if (slot.number == kFree) continue;
    size_t at = slot.tag & (slots_.size() - 1);
    while (slots_[at].number != kFree) at = (at + 1) & (slots_.size() - 1);
    slots_[at] = slot;
  }
}

uint64_t Texts::add(std::string_view text) {
  constexpr uint64_t kEntryBytes = 40;
  const uint32_t number =
      numbers_.find_or_add(checksum(text), [&](uint32_t other) { return column_[other] == text; });
  if (number == column_.size()) {
    memory_.grow(text.size() + kEntryBytes);
    column_.push_back(text);
  }
  return number;
}

std::optional<Value> Texts::value_of(const gpu::Datum& datum) const {
  if (!datum.is_present) return std::nullopt;
  return zipgraph::value_of(
      {field_kind(datum.kind), {}, datum.bits, is_scalar(datum.kind) ? "" : column_[datum.bits]});
}

Datums DatumReader::read(const Members& members, Texts& texts) {
  if (attribute_.of == Attribute::Of::own) return read_own(members, of_edges_, texts);
  if (attribute_.of == Attribute::Of::type) return read_types(members, texts);
  return read_nodes(endpoints(members, attribute_.of == Attribute::Of::source ? layout::kForward
                                                                              : layout::kReverse),
                    texts);
}

Datums DatumReader::read_own(const Members& members, bool of_edges, Texts& texts) const {
  Datums datums(members.rows.size());
  for (const LoggedNode* node : members.nodes) {
    datums.push_back(datum_in(node->record, attribute_.key, texts));
  }
  for (const LoggedEdge* edge : members.edges) {
    datums.push_back(datum_in(edge->record, attribute_.key, texts));
  }
  if (members.rows.empty()) return datums;
  const layout::PropertyTable table =
      (of_edges ? Table::of_edges : Table::of_nodes)(*members.segment).properties;
  const std::vector<uint64_t>& rows = members.rows;
  for (uint64_t index = layout::run_reaching(table.runs(), rows.front());
       index < table.runs().size && table.runs()[index].rows.begin <= rows.back(); ++index) {
    const auto begin = std::lower_bound(rows.begin(), rows.end(), table.runs()[index].rows.begin);
    const auto end = std::lower_bound(begin, rows.end(), table.runs()[index].rows.end);
    if (begin == end) continue;
    const layout::GroupReader group = table.group(index);
    const Range columns = group->names.equal_range(attribute_.key);
    for (uint64_t i = columns.begin; i < columns.end; ++i) {
      if (group->columns[i].kind == FieldKind::label) continue;
      read_column(group, group->columns[i], {begin, end}, texts, &datums[begin - rows.begin()]);
    }
  }
  return datums;
}

void DatumReader::read_column(const layout::GroupReader& group, const layout::Column& column,
                              std::span<const uint64_t> rows, Texts& texts, gpu::Datum* out) const {
  const layout::ColumnStore& store = group.store(column);
  const ValueKind kind = value_kind(column.kind);
  std::vector<gpu::Datum*> waiting;
  std::vector<uint64_t> positions;
  // A dictionary's entry is decoded once.
  const bool shares_positions = store.has_dictionary() && store.text.size <= 16 * rows.size();
  std::vector<uint64_t> index_of(shares_positions ? store.text.size : 0, kNone);
  for (size_t i = 0; i < rows.size(); ++i) {
    const uint64_t value = store.slots.find(group->slot_of(column, rows[i] - group.rows().begin));
    if (value == kNone) continue;
    if (is_scalar(kind)) {
      out[i] = {layout::scalar_bits_of(column, store.numbers[value]), kind, true};
      continue;
    }
    const uint64_t position = store.text_position(value);
    uint64_t index = positions.size();
    if (shares_positions) index = index_of[position] = std::min(index_of[position], index);
    if (index == positions.size()) positions.push_back(position);
    *waiting.emplace_back(out + i) = {index, kind, true};
  }
  const StringColumn decoded = gpu::extract(context_, store.text, positions);
  if (!positions.empty() && !store.text.has_lz()) {
    const uint64_t tokens = positions.size() * store.text.token_count() / store.text.size;
    group.load_of(column).add(layout::SectionLoad::kTokensSave,
                              tokens * layout::kTokenSavesInBatch);
  }
  for (size_t i = 0; i < positions.size(); ++i) positions[i] = texts.add(decoded[i]);
  for (gpu::Datum* datum : waiting) datum->bits = positions[datum->bits];
}

Datums DatumReader::read_types(const Members& members, Texts& texts) const {
  Datums datums;
  datums.reserve(members.size());
  for (const LoggedEdge* edge : members.edges) {
    datums.push_back({texts.add(edge->type), ValueKind::string, true});
  }
  for (uint64_t type = 0; datums.size() < members.rows.size(); ++type) {
    const layout::EdgeFile file = (*members.segment)->edges();
    const size_t end =
        std::lower_bound(members.rows.begin(), members.rows.end(), file.types()[type].edges.end) -
        members.rows.begin();
    if (end > datums.size()) {
      datums.resize(end, {texts.add(file.type_names()[type]), ValueKind::string, true});
    }
  }
  return datums;
}

Datums DatumReader::read_nodes(const std::vector<NodeNumber>& nodes, Texts& texts) {
  memory_.resize(snapshot_.number_limit() * sizeof(gpu::Datum));
  by_node_.resize(snapshot_.number_limit());
  is_known_.resize(snapshot_.number_limit());
  const std::span<const SegmentState> segments = snapshot_.segments();
  std::vector<Members> unknown(segments.size());
  for (const NodeNumber node : nodes) {
    if (is_known_[node]) continue;
    is_known_[node] = true;
    const NodePlace place = snapshot_.locate(node).value();
    if (place.logged != nullptr) {
      by_node_[node] = datum_in(place.logged->record, attribute_.key, texts);
    } else {
      unknown[place.segment - segments.data()].rows.push_back(place.row);
    }
  }
  for (size_t i = 0; i < segments.size(); ++i) {
    Members& members = unknown[i];
    members.segment = &segments[i];
    std::sort(members.rows.begin(), members.rows.end());
    const Datums read = read_own(members, /*of_edges=*/false, texts);
    for (size_t at = 0; at < read.size(); ++at) {
      by_node_[segments[i]->numbers().number_of(members.rows[at])] = read[at];
    }
  }
  Datums datums(nodes.size());
  for (size_t i = 0; i < nodes.size(); ++i) datums[i] = by_node_[nodes[i]];
  return datums;
}

}  // namespace zipgraph::query
