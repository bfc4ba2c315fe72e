#include "query/schema.h"

#include "query/filtering/table_scan.h"

namespace zipgraph::query {
namespace {

void add(Schema& schema, Schema::Keys& keys, FieldKind kind, std::string_view name,
         uint64_t count) {
  if (count == 0 || name.empty()) return;
  if (kind == FieldKind::label) {
    schema.labels[std::string(name)] += count;
  } else {
    keys[std::string(name)][value_kind(kind)] += count;
  }
}

void add_table(const Budget& budget, const Table& table, Schema& schema, Schema::Keys& keys) {
  for (uint64_t index = 0; index < table.properties.runs().size; ++index) {
    budget.check();
    const layout::GroupReader group = table.properties.group(index);
    std::vector<uint64_t> dead(group->columns.size);
    table.dead.for_each(group.rows(), [&](uint64_t row) {
      group->for_each_column(row - group.rows().begin, [&](uint64_t column) { ++dead[column]; });
    });
    for (uint64_t i = 0; i < dead.size(); ++i) {
      add(schema, keys, group->columns[i].kind, group->names[i], group->columns[i].count - dead[i]);
    }
  }
}

void add_record(std::string_view record, Schema& schema, Schema::Keys& keys) {
  for (ByteReader in(record); !in.done();) {
    const Field field = read_field(in);
    add(schema, keys, field.kind, field.name, 1);
  }
}

}  // namespace

Schema read_schema(const gpu::Context& context, const Snapshot& snapshot) {
  Schema schema{.types = snapshot.edge_counts()};
  for (const SegmentState& state : snapshot.segments()) {
    add_table(context.budget, Table::of_nodes(state), schema, schema.node_keys);
    add_table(context.budget, Table::of_edges(state), schema, schema.edge_keys);
  }
  const LogStore& store = snapshot.log_store();
  store.nodes().for_each(
      [&](const LoggedNode& node) { add_record(node.record, schema, schema.node_keys); });
  store.edges().for_each(
      [&](const LoggedEdge& edge) { add_record(edge.record, schema, schema.edge_keys); });
  return schema;
}

}  // namespace zipgraph::query
