#include "query/schema.h"

#include <algorithm>

#include "engine/seeking/segment_key.h"
#include "gpu/runtime/dispatch.h"
#include "query/filtering/subject_scan.h"

namespace zipgraph::query {
namespace {

// Counts wrap, so that adding this takes one away.
constexpr uint64_t kMinusOne = ~uint64_t{0};

void add(Schema& schema, Schema::Keys& keys, FieldKind kind, std::string_view name,
         uint64_t count) {
  if (count == 0 || name.empty() || name == kOrdinalKey) return;
  if (kind == FieldKind::label) {
    schema.labels[std::string(name)] += count;
  } else {
    keys[std::string(name)][value_kind(kind)] += count;
  }
}

// Subtracts rows of a group from the schema. for_each_row(visit) calls visit(row) for each of them.
template <typename ForEachRow>
void take_rows(const layout::GroupReader& group, ForEachRow for_each_row, Schema& schema,
               Schema::Keys& keys) {
  std::vector<uint64_t> counts(group->columns.size);
  for_each_row([&](uint64_t row) {
    group->for_each_column(row - group.rows().begin, [&](uint64_t column) { --counts[column]; });
  });
  for (uint64_t i = 0; i < counts.size(); ++i) {
    add(schema, keys, group->columns[i].kind, group->names[i], counts[i]);
  }
}

void add_table(const Budget& budget, const Table& table, Schema& schema, Schema::Keys& keys) {
  for (uint64_t index = 0; index < table.properties.runs().size; ++index) {
    budget.check();
    const layout::GroupReader group = table.properties.group(index);
    for (uint64_t i = 0; i < group->columns.size; ++i) {
      add(schema, keys, group->columns[i].kind, group->names[i], group->columns[i].count);
    }
    take_rows(group, [&](auto visit) { table.dead.for_each(group.rows(), visit); }, schema, keys);
  }
}

void add_record(std::string_view record, uint64_t count, Schema& schema, Schema::Keys& keys) {
  for (ByteReader in(record); !in.done();) {
    const Field field = read_field(in);
    add(schema, keys, field.kind, field.name, count);
  }
}

std::span<const uint64_t> within(std::span<const uint64_t> rows, Range range) {
  return {std::ranges::lower_bound(rows, range.begin), std::ranges::lower_bound(rows, range.end)};
}

void take_edges(const Members& members, Schema& schema) {
  for (const LoggedEdge* edge : members.edges) {
    --schema.types[edge->type];
    add_record(edge->record, kMinusOne, schema, schema.edge_keys);
  }
  if (members.rows.empty()) return;
  const std::vector<uint64_t> edges = members.rows.to_vector();
  const layout::EdgeFile file = (*members.segment)->edges();
  for (uint64_t type = 0; type < file.types().size; ++type) {
    const uint64_t count = within(edges, file.types()[type].edges).size();
    if (count != 0) schema.types[std::string(file.type_names()[type])] -= count;
  }
  const layout::PropertyTable table = file.properties();
  for (uint64_t index = 0; index < table.runs().size; ++index) {
    const std::span<const uint64_t> rows = within(edges, table.runs()[index].rows);
    if (rows.empty()) continue;
    take_rows(
        table.group(index), [&](auto visit) { std::ranges::for_each(rows, visit); }, schema,
        schema.edge_keys);
  }
}

void drop_zeros(Schema& schema) {
  const auto is_zero = [](const auto& entry) { return entry.second == 0; };
  std::erase_if(schema.labels, is_zero);
  std::erase_if(schema.types, is_zero);
  for (Schema::Keys* keys : {&schema.node_keys, &schema.edge_keys}) {
    for (auto& [key, kinds] : *keys) std::erase_if(kinds, is_zero);
    std::erase_if(*keys, [](const auto& entry) { return entry.second.empty(); });
  }
}

bool has_live_value(const Table& table, const layout::GroupReader& group,
                    const layout::Column& column) {
  if (table.dead.count(group.rows()) < column.count) return true;
  const layout::RowSet& slots = group.store(column).slots;
  uint64_t dead = 0;
  table.dead.for_each(group.rows(), [&](uint64_t row) {
    dead += slots.find(group->slot_of(column, row - group.rows().begin)) != kNone ? 1 : 0;
  });
  return dead < column.count;
}

bool is_wanted(FieldKind kind, const KeyQuery& query) {
  return query.kind ? kind == field_kind(*query.kind) : kind != FieldKind::label;
}

bool has_stored_key(const Table& table, const KeyQuery& query) {
  for (uint64_t index = 0; index < table.properties.runs().size; ++index) {
    const layout::GroupReader group = table.properties.group(index);
    const Range columns = group->names.equal_range(query.key);
    for (uint64_t i = columns.begin; i < columns.end; ++i) {
      const layout::Column& column = group->columns[i];
      if (is_wanted(column.kind, query) && has_live_value(table, group, column)) return true;
    }
  }
  return false;
}

template <typename Logged>
bool has_logged_key(const PatriciaTrie<Logged>& all, const KeyQuery& query) {
  constexpr uint64_t kRun = 256;
  bool is_found = false;
  for (uint64_t first = 0; first < all.size() && !is_found; first += kRun) {
    all.for_each({first, std::min(first + kRun, all.size())}, [&](const Logged& logged) {
      for (ByteReader in(logged.record); !in.done() && !is_found;) {
        const Field field = read_field(in);
        is_found = field.name == query.key && is_wanted(field.kind, query);
      }
    });
  }
  return is_found;
}

template <typename Counts>
void add_counts(Counts& counts, const Counts& more) {
  for (const auto& [name, count] : more) counts[name] += count;
}

}  // namespace

void Schema::add(const Schema& other) {
  add_counts(labels, other.labels);
  add_counts(types, other.types);
  for (const auto& [key, kinds] : other.node_keys) add_counts(node_keys[key], kinds);
  for (const auto& [key, kinds] : other.edge_keys) add_counts(edge_keys[key], kinds);
}

Schema read_schema(const gpu::Context& context, const Snapshot& snapshot) {
  Schema schema{.types = snapshot.edge_counts()};
  for (const SegmentState& state : snapshot.segments()) {
    add_table(context.budget, Table::of_nodes(state), schema, schema.node_keys);
    add_table(context.budget, Table::of_edges(state), schema, schema.edge_keys);
  }
  const LogStore& store = snapshot.log_store();
  store.nodes().for_each(
      [&](const LoggedNode& node) { add_record(node.record, 1, schema, schema.node_keys); });
  store.edges().for_each(
      [&](const LoggedEdge& edge) { add_record(edge.record, 1, schema, schema.edge_keys); });
  drop_zeros(schema);
  return schema;
}

Schema read_schema(const gpu::Context& context, const Snapshot& snapshot,
                   const Condition& left_out) {
  return gpu::pipeline(context, "filter", [&](const gpu::Context& on) {
    Schema schema = read_schema(on, snapshot);
    for_each_member(on, snapshot, {.of_edges = true, .where = left_out},
                    [&](const Members& members) { take_edges(members, schema); });
    drop_zeros(schema);
    return schema;
  });
}

bool may_have_key(const Snapshot& snapshot, bool of_edges, std::string_view key) {
  bool is_found = snapshot.log_store().may_have_key(key);
  for (const SegmentState& state : snapshot.segments()) {
    for_each_column(
        state, of_edges, key, /*is_label=*/false,
        [&](const layout::GroupReader& /*group*/, uint64_t /*column*/) { is_found = true; });
  }
  return is_found;
}

bool has_key(const gpu::Context& context, const Snapshot& snapshot, const KeyQuery& query) {
  for (const SegmentState& state : snapshot.segments()) {
    context.budget.check();
    if (has_stored_key(query.of_edges ? Table::of_edges(state) : Table::of_nodes(state), query))
      return true;
  }
  const LogStore& store = snapshot.log_store();
  if (!store.may_have_key(query.key)) return false;
  return query.of_edges ? has_logged_key(*store.edges().order, query)
                        : has_logged_key(store.nodes(), query);
}

}  // namespace zipgraph::query
