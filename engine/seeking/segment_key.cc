#include "engine/seeking/segment_key.h"

#include <numeric>

#include "base/sort_unique.h"
#include "engine/graph_scan.h"
#include "engine/seeking/value_hash.h"
#include "gpu/text/extract.h"

namespace zipgraph {
namespace {

// Calls visit(position, hashes) for each of these texts of a store.
template <typename Visit>
void hash_texts(Budget& budget, const layout::ColumnStore& store, FieldKind kind, Range positions,
                Visit visit) {
  constexpr uint64_t kBatchBytes = uint64_t{1} << 20;
  const uint64_t step = 1 + kBatchBytes / (16 + store.text.raw_bytes / store.text.size);
  std::vector<uint64_t> hashes;
  for (uint64_t first = positions.begin; first < positions.end; first += step) {
    std::vector<uint64_t> batch(std::min(step, positions.end - first));
    std::iota(batch.begin(), batch.end(), first);
    const StringColumn texts = gpu::extract({gpu::cpu_device(), budget}, store.text, batch);
    for (size_t i = 0; i < batch.size(); ++i) {
      hashes.clear();
      append_hashes(Field{.kind = kind, .bytes = texts[i]}, hashes);
      visit(batch[i], hashes);
    }
  }
}

void visit_column(Budget& budget, const layout::GroupReader& group, const layout::Column& column,
                  const SegmentKey::Visit& visit) {
  const layout::ColumnStore& store = group.store(column);
  const Range values = column.values();
  std::vector<uint64_t> rows;
  store.slots.for_each(values, [&](uint64_t slot) {
    rows.push_back(group.rows().begin + slot - group->slot_of(column, 0));
  });
  auto row = rows.begin();
  if (is_scalar(value_kind(column.kind))) {
    store.numbers.for_each(values, [&](uint64_t number) {
      visit(hash_scalar(value_kind(column.kind), layout::scalar_bits_of(column, number)), *row++);
    });
  } else if (store.has_dictionary()) {
    std::vector<std::vector<uint64_t>> by_code(store.text.size);
    hash_texts(budget, store, column.kind, {0, store.text.size},
               [&](uint64_t code, const std::vector<uint64_t>& hashes) { by_code[code] = hashes; });
    store.numbers.for_each(values, [&](uint64_t code) {
      for (const uint64_t hash : by_code[code]) visit(hash, *row);
      ++row;
    });
  } else {
    hash_texts(budget, store, column.kind, values,
               [&](uint64_t position, const std::vector<uint64_t>& hashes) {
                 for (const uint64_t hash : hashes) visit(hash, rows[position - values.begin]);
               });
  }
}

}  // namespace

void for_each_column(const SegmentState& state, bool of_edges, std::string_view name, bool is_label,
                     const std::function<void(const layout::GroupReader&, uint64_t)>& visit) {
  const layout::PropertyTable table =
      of_edges ? state->edges().properties() : state->nodes().properties();
  for (uint64_t index = 0; index < table.runs().size; ++index) {
    const layout::GroupReader group = table.group(index);
    const Range columns = group->names.equal_range(name);
    for (uint64_t i = columns.begin; i < columns.end; ++i) {
      if ((group->columns[i].kind == FieldKind::label) == is_label) visit(group, i);
    }
  }
}

uint64_t row_of_value(const layout::GroupReader& group, const layout::Column& column,
                      uint64_t value) {
  const uint64_t slot = group.store(column).slots.select(column.first_value + value);
  return group.rows().begin + slot - group->slot_of(column, 0);
}

SegmentKey::Size SegmentKey::size() const {
  constexpr uint64_t kPerNumber = 2;
  constexpr uint64_t kPerId = 50;
  constexpr uint64_t kPerTextSearch = 20'000;
  if (key_ == kIntegerIdKey) return {rows(), 0, rows() * kPerId};
  Size size;
  const auto add = [&](const layout::GroupReader& group, uint64_t number) {
    const layout::Column& column = group->columns[number];
    const layout::ColumnStore& store = group.store(column);
    const bool is_text = store.text.size != 0 && !store.has_dictionary();
    size.values += column.count;
    size.text_bytes += is_text ? group->raw_bytes[number] : 0;
    size.scan_nanoseconds += !is_text                 ? column.count * kPerNumber
                             : store.text.has_index() ? kPerTextSearch
                                                      : group->raw_bytes[number];
  };
  for_each_column(state_, of_edges_, key_, /*is_label=*/false, add);
  if (!of_edges_ || key_ != kImpliedEdgeKey) return size;
  for (const layout::TypeEntry& type : state_->edges().types()) {
    if (type.oldest != 0 || type.newest != 0) size.values += type.edges.size();
  }
  return size;
}

void SegmentKey::for_each_hash(Budget& budget, const Visit& visit) const {
  const auto visit_values = [&](const layout::GroupReader& group, uint64_t number) {
    budget.check();
    visit_column(budget, group, group->columns[number], visit);
  };
  for_each_column(state_, of_edges_, key_, /*is_label=*/false, visit_values);
  if (!of_edges_ && key_ == kIntegerIdKey) visit_node_ids(budget, visit);
  if (of_edges_ && (key_ == kIntegerIdKey || key_ == kImpliedEdgeKey)) {
    visit_edge_fields(budget, visit);
  }
}

bool SegmentKey::find(Budget& budget, uint64_t hash, uint64_t most,
                      std::vector<uint64_t>& rows) const {
  std::vector<uint64_t> found;
  for_each_hash(budget, [&](uint64_t each, uint64_t row) {
    if (each == hash) found.push_back(row);
  });
  sort_unique(found);
  if (found.size() > most) return false;
  rows.insert(rows.end(), found.begin(), found.end());
  return true;
}

void SegmentKey::visit_node_ids(const Budget& budget, const Visit& visit) const {
  for (uint64_t row = 0; row < rows(); ++row) {
    if (row % 4096 == 0) budget.check();
    visit(hash_value(integer_id(state_->nodes().id_of(row))), row);
  }
}

void SegmentKey::visit_edge_fields(Budget& budget, const Visit& visit) const {
  const bool hashes_ids = key_ == kIntegerIdKey;
  const uint64_t nodes = hashes_ids ? state_->nodes().size() : 0;
  const Reservation memory(budget, nodes * sizeof(int64_t));
  std::vector<int64_t> ids;
  for (uint64_t row = 0; row < nodes; ++row) {
    if (row % 4096 == 0) budget.check();
    ids.push_back(integer_id(state_->nodes().id_of(row)));
  }
  const SegmentState with_dead_edges{state_.segment};
  scan_segment_edges(with_dead_edges, [&](std::span<const ScannedEdge> edges) {
    budget.check();
    for (const ScannedEdge& edge : edges) {
      if (hashes_ids) {
        const int64_t id = integer_id_of_edge(ids[edge.rows[0]], edge.type, ids[edge.rows[1]], 0);
        visit(hash_edge_id(id), edge.place.edge);
      } else if (edge.time != 0) {
        visit(hash_scalar(ValueKind::integer, ordered_bits(edge.time)), edge.place.edge);
      }
    }
  });
}

}  // namespace zipgraph
