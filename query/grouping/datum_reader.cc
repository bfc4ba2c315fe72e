#include "query/grouping/datum_reader.h"

#include <algorithm>
#include <map>
#include <utility>

#include "gpu/runtime/dispatch.h"
#include "gpu/runtime/staging.h"
#include "gpu/text/extract.h"
#include "gpu/text/index_walk.h"
#include "gpu/values/datum_kernels.h"
#include "gpu/values/map_datums.h"
#include "query/filtering/own_field_reader.h"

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

void fill(const gpu::Context& on, Span<gpu::Datum> datums, const gpu::Datum& datum) {
  gpu::launch(on, datums.size, gpu::FillDatumsKernel{datum, datums});
}

// Cuts ascending `rows` where the sections that hold them end. end_of(row) is the end of a row's
// section; visit(first row, rows, out) is called for each run.
template <typename EndOf, typename Visit>
void for_each_section_run(const gpu::Context& on, const gpu::NumberList& rows, Span<gpu::Datum> out,
                          EndOf end_of, Visit visit) {
  for (gpu::ListPlace at = gpu::first_from(on, rows, 0); at.position != rows.size();) {
    const gpu::ListPlace next = gpu::first_from(on, rows, end_of(at.number));
    visit(at.number, rows.slice({at.position, next.position}),
          Span<gpu::Datum>{out.data + at.position, next.position - at.position});
    at = next;
  }
}

uint64_t type_of(const layout::EdgeFile& file, uint64_t edge) {
  return partition_point({0, file.types().size},
                         [&](uint64_t i) { return file.types()[i].edges.end <= edge; });
}

const layout::PartEntry& part_of(const layout::EdgeFile& file, uint64_t edge) {
  const Span<const layout::PartEntry> parts = file.parts(type_of(file, edge), layout::kForward);
  return parts[partition_point({0, parts.size},
                               [&](uint64_t i) { return parts[i].edges.end <= edge; })];
}

void read_types(const gpu::Context& on, const Members& members, Texts& texts,
                Span<gpu::Datum> out) {
  const layout::EdgeFile file = (*members.segment)->edges();
  for_each_section_run(
      on, members.rows, out,
      [&](uint64_t edge) { return file.types()[type_of(file, edge)].edges.end; },
      [&](uint64_t edge, const gpu::NumberList&, Span<gpu::Datum> run_out) {
        const std::string_view name = file.type_names()[type_of(file, edge)];
        fill(on, run_out, {texts.add(name), ValueKind::string, true});
      });
}

// Each datum's bits become the number of the node at one end of its edge.
void read_ends(const gpu::Context& on, const Members& members, bool of_source,
               Span<gpu::Datum> out) {
  const layout::EdgeFile file = (*members.segment)->edges();
  for_each_section_run(
      on, members.rows, out, [&](uint64_t edge) { return part_of(file, edge).edges.end; },
      [&](uint64_t edge, const gpu::NumberList& edges, Span<gpu::Datum> run_out) {
        const layout::PartEntry& entry = part_of(file, edge);
        const layout::EdgePart& part = file.part(entry);
        const gpu::NeighborView view = {part.nodes, part.starts, part.neighbors,
                                        (*members.segment)->numbers()};
        const uint64_t per_item = gpu::walks_per_item(on.device);
        gpu::Staging staging(on);
        gpu::launch(on, divide_up(edges.size(), per_item),
                    gpu::EdgeEndsKernel{staging.view(view), of_source,
                                        edges.minus(entry.edges.begin).on(on), per_item, run_out});
      });
}

// Calls visit(column) for each kind of value that the key has in a group.
template <typename Visit>
void for_each_column(const layout::GroupReader& group, std::string_view key, Visit visit) {
  const Range columns = group->names.equal_range(key);
  for (uint64_t i = columns.begin; i < columns.end; ++i) {
    if (group->columns[i].kind != FieldKind::label) visit(group->columns[i]);
  }
}

void add_label(const Field& field, Node& node) {
  if (field.kind != FieldKind::label || field.name.empty()) return;
  node.labels.emplace(std::ranges::lower_bound(node.labels, field.name), field.name);
}

// Rows of one shape have the same labels, so each shape is read once.
Datums read_labels(const layout::PropertyTable& table, std::span<const uint64_t> rows,
                   Texts& texts) {
  const std::string key = own_key(OwnField::label);
  std::map<std::pair<uint64_t, uint64_t>, gpu::Datum> by_shape;
  Datums datums(rows.size());
  for (size_t i = 0; i < rows.size(); ++i) {
    const uint64_t index = table.group_of(rows[i]);
    if (index == kNone) continue;
    const layout::GroupReader group = table.group(index);
    const uint64_t row = rows[i] - group.rows().begin;
    const auto [known, is_new] = by_shape.try_emplace({index, group->shapes[row]});
    if (is_new) {
      Node node;
      group->for_each_column(row, [&](uint64_t column) {
        add_label({group->columns[column].kind, group->names[column]}, node);
      });
      known->second = texts.datum_of(value_at(node, key));
    }
    datums[i] = known->second;
  }
  return datums;
}

double divisor_of(const layout::Column& column) {
  if (column.decimals == layout::Column::kNotDecimal) return 0;
  double divisor = 1;
  for (unsigned i = 0; i < column.decimals; ++i) divisor *= 10;
  return divisor;
}

}  // namespace

uint32_t NumberTable::add(uint64_t place, uint32_t tag) {
  const auto number = static_cast<uint32_t>(table_.size());
  table_.set(place, {tag, number});
  if (table_.is_crowded()) {
    table_.rehash(std::vector<Slot>(2 * table_.slot_count()),
                  [](const Slot& slot) { return uint64_t{slot.tag} << 32; });
  }
  return number;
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

gpu::Datum Texts::datum_of(const std::optional<Value>& value) {
  std::string record;
  if (value) put_property(record, {}, *value);
  return datum_in(record, {}, *this);
}

gpu::Array<gpu::Datum> DatumReader::read(const Members& members, Texts& texts) {
  if (members.rows.empty()) {
    return gpu::Array<gpu::Datum>::copy_of(context_.budget, read_logged(members, texts));
  }
  if (field_ && attribute_.of == Attribute::Of::own) {
    return gpu::Array<gpu::Datum>::copy_of(
        context_.budget,
        read_own_field(*members.segment, of_edges_, members.rows.to_vector(), texts));
  }
  return gpu::dispatch(context_, work_of(members), [&](const gpu::Context& on) {
    gpu::Array<gpu::Datum> datums(on, members.rows.size());
    if (attribute_.of == Attribute::Of::own) {
      read_rows(on, (of_edges_ ? Table::of_edges : Table::of_nodes)(*members.segment).properties,
                members.rows, texts, datums.span());
    } else if (attribute_.of == Attribute::Of::type) {
      read_types(on, members, texts, datums.span());
    } else {
      read_ends(on, members, attribute_.of == Attribute::Of::source, datums.span());
      gpu::map_datums<gpu::Datum>(on, datums.span(), datums.span(),
                                  [&](auto nodes, auto out) { read_nodes(nodes, texts, out); });
    }
    return datums;
  });
}

Datums DatumReader::read_logged(const Members& members, Texts& texts) {
  Datums datums;
  for (const LoggedNode* node : members.nodes) datums.push_back(read_logged(*node, texts));
  const bool of_source = attribute_.of == Attribute::Of::source;
  for (const LoggedEdge* edge : members.edges) {
    if (attribute_.of == Attribute::Of::own && field_) {
      const Edge fields{edge->ids[0], edge->type, edge->ids[1], edge->time};
      datums.push_back(texts.datum_of(value_at(fields, attribute_.key)));
    } else if (attribute_.of == Attribute::Of::own) {
      datums.push_back(datum_in(edge->record, attribute_.key, texts));
    } else if (attribute_.of == Attribute::Of::type) {
      datums.push_back({texts.add(edge->type), ValueKind::string, true});
    } else {
      datums.push_back({edge->ends[of_source ? layout::kForward : layout::kReverse]});
    }
  }
  if (of_source || attribute_.of == Attribute::Of::target) read_nodes(datums, texts, datums);
  return datums;
}

gpu::Datum DatumReader::read_logged(const LoggedNode& node, Texts& texts) const {
  if (!field_) return datum_in(node.record, attribute_.key, texts);
  Node fields{node.id};
  for (ByteReader in(node.record); !in.done();) add_label(read_field(in), fields);
  return texts.datum_of(value_at(fields, attribute_.key));
}

Datums DatumReader::read_own_field(const SegmentState& state, bool of_edges,
                                   std::span<const uint64_t> rows, Texts& texts) const {
  if (is_of_edges(*field_) != of_edges) return Datums(rows.size());
  if (field_ == OwnField::label) return read_labels(state->nodes().properties(), rows, texts);
  OwnFieldReader reader(*state.segment, *field_);
  Datums datums;
  uint64_t last_code = kNone;
  for (const uint64_t row : rows) {
    const uint64_t code = reader.code_at(row);
    if (field_ == OwnField::time) {
      datums.push_back({code, ValueKind::integer, true});
    } else if (std::exchange(last_code, code) == code) {
      datums.push_back(datums.back());
    } else {
      datums.push_back({texts.add(reader.text_of(code)), ValueKind::string, true});
    }
  }
  return datums;
}

// Assumes that all the rows are in the first row's section.
gpu::Work DatumReader::work_of(const Members& members) const {
  gpu::Work work = {.name = "read a column", .items = members.rows.size(), .round_trips = 12};
  if (context_.device.is_host() || attribute_.of == Attribute::Of::type) return work;
  members.rows.add_copy_cost(work);
  const uint64_t first = gpu::first_from(context_, members.rows, 0).number;
  if (attribute_.of != Attribute::Of::own) {
    const layout::EdgeFile file = (*members.segment)->edges();
    work.section = file.part(part_of(file, first)).neighbors.headers.data;
    return work;
  }
  const layout::PropertyTable table =
      (of_edges_ ? Table::of_edges : Table::of_nodes)(*members.segment).properties;
  if (const uint64_t index = table.group_of(first); index != kNone) {
    for_each_column(table.group(index), attribute_.key, [&](const layout::Column& column) {
      work.section = table.group(index).store(column).numbers.headers.data;
    });
  }
  return work;
}

void DatumReader::read_rows(const gpu::Context& on, const layout::PropertyTable& table,
                            const gpu::NumberList& rows, Texts& texts, Out out) const {
  const auto end_of = [&](uint64_t row) {
    const uint64_t index = layout::run_reaching(table.runs(), row);
    if (index == table.runs().size) return kNone;
    const Range run = table.runs()[index].rows;
    return row < run.begin ? run.begin : run.end;
  };
  fill(on, out, {});
  for_each_section_run(on, rows, out, end_of,
                       [&](uint64_t row, const gpu::NumberList& some, Out to) {
                         const uint64_t index = table.group_of(row);
                         if (index == kNone) return;
                         const layout::GroupReader group = table.group(index);
                         for_each_column(group, attribute_.key, [&](const layout::Column& column) {
                           read_column(on, group, column, some, texts, to);
                         });
                       });
}

void DatumReader::read_column(const gpu::Context& on, const layout::GroupReader& group,
                              const layout::Column& column, const gpu::NumberList& rows,
                              Texts& texts, Out out) const {
  const layout::ColumnStore& store = group.store(column);
  const ValueKind kind = value_kind(column.kind);
  const gpu::NumberList slots = rows.minus(group.rows().begin).plus(group->slot_of(column, 0));
  gpu::Staging staging(on);
  gpu::launch(on, rows.size(),
              gpu::GatherDatumsKernel{staging.view(store.slots), staging.view(store.numbers), kind,
                                      divisor_of(column), slots.on(on), out});
  if (is_scalar(kind)) return;
  gpu::map_datums<gpu::Datum>(on, out, out, [&](auto datums, auto named) {
    if (datums.data() != named.data()) std::ranges::copy(datums, named.begin());
    intern_texts(group, column, texts, named);
  });
}

// Turns the bits of the column's datums from positions in its text to numbers among `texts`.
void DatumReader::intern_texts(const layout::GroupReader& group, const layout::Column& column,
                               Texts& texts, std::span<gpu::Datum> datums) const {
  const layout::ColumnStore& store = group.store(column);
  const ValueKind kind = value_kind(column.kind);
  std::vector<uint64_t> positions;
  // A dictionary's entry is decoded once.
  const bool shares_positions = store.has_dictionary() && store.text.size <= 16 * datums.size();
  std::vector<uint64_t> index_of(shares_positions ? store.text.size : 0, kNone);
  for (gpu::Datum& datum : datums) {
    if (datum.kind != kind) continue;
    uint64_t index = positions.size();
    if (shares_positions) index = index_of[datum.bits] = std::min(index_of[datum.bits], index);
    if (index == positions.size()) positions.push_back(datum.bits);
    datum.bits = index;
  }
  const StringColumn decoded = gpu::extract(context_, store.text, positions);
  if (!positions.empty() && store.text.has_grammar()) {
    const uint64_t tokens = positions.size() * store.text.token_count() / store.text.size;
    group.load_of(column).add(layout::SectionLoad::kTokensSave,
                              tokens * layout::kTokenSavesInBatch);
  }
  for (size_t i = 0; i < positions.size(); ++i) positions[i] = texts.add(decoded[i]);
  for (gpu::Datum& datum : datums) {
    if (datum.kind == kind) datum.bits = positions[datum.bits];
  }
}

// Reads the attribute of each node. The bits of `nodes` are node numbers, and `out` may be the same
// array.
void DatumReader::read_nodes(std::span<const gpu::Datum> nodes, Texts& texts,
                             std::span<gpu::Datum> out) {
  memory_.resize(snapshot_.number_limit() * sizeof(gpu::Datum));
  by_node_.resize(snapshot_.number_limit());
  is_known_.resize(snapshot_.number_limit());
  const std::span<const SegmentState> segments = snapshot_.segments();
  std::vector<std::vector<uint64_t>> unknown(segments.size());
  for (const gpu::Datum& datum : nodes) {
    const NodeNumber node = datum.bits;
    if (is_known_[node]) continue;
    is_known_[node] = true;
    const NodePlace place = snapshot_.locate(node).value();
    if (place.logged != nullptr) {
      by_node_[node] = read_logged(*place.logged, texts);
    } else {
      unknown[place.segment - segments.data()].push_back(place.row);
    }
  }
  for (size_t i = 0; i < segments.size(); ++i) {
    std::vector<uint64_t>& rows = unknown[i];
    std::sort(rows.begin(), rows.end());
    Datums read(rows.size());
    if (field_) {
      read = read_own_field(segments[i], /*of_edges=*/false, rows, texts);
    } else {
      read_rows(gpu::host_of(context_), segments[i]->nodes().properties(), {context_.budget, rows},
                texts, {read.data(), read.size()});
    }
    for (size_t at = 0; at < read.size(); ++at) {
      by_node_[segments[i]->numbers().number_of(rows[at])] = read[at];
    }
  }
  for (size_t i = 0; i < nodes.size(); ++i) out[i] = by_node_[nodes[i].bits];
}

}  // namespace zipgraph::query
