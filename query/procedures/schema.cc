#include <set>

#include "engine/graph_scan.h"
#include "query/expr/chunk.h"
#include "query/expr/operators.h"
#include "query/expr/value_text.h"
#include "query/procedures/built_in.h"

namespace zipgraph::query {

namespace {

// Returns the name that these procedures give a value's type, such as Long or StringArray.
std::string stored_type_name(const Value& value) {
  constexpr std::string_view kNames[] = {
      "Boolean", "Long",      "Double", "Date",          "DateTime", "String",   "ByteArray", "",
      "",        "LocalTime", "Time",   "LocalDateTime", "DateTime", "Duration", "Point"};
  const auto* items = value.get_if<List>();
  if (items == nullptr) return std::string(kNames[static_cast<size_t>(value.stored_kind())]);
  return (items->empty() ? "String" : stored_type_name(items->front())) + "Array";
}

// The properties of the nodes with one set of labels, or of the edges of one type.
class PropertyCensus {
 public:
  void add(const Properties& properties, ValueMemory& memory) {
    constexpr uint64_t kKeyBytes = 256;
    ++elements_;
    for (const auto& [name, value] : properties) {
      Key& key = keys_[name];
      if (key.count++ == 0) memory.add_bytes(kKeyBytes + name.size());
      key.types.insert(stored_type_name(value));
    }
  }

  // Each row is `start`, then a key, its types, and whether all the elements have it.
  void emit_rows(const RuntimeList& start, const EmitRow& emit) const {
    const auto emit_with = [&](RuntimeValue name, RuntimeValue types, bool is_mandatory) {
      RuntimeList row = start;
      row.insert(row.end(),
                 {std::move(name), std::move(types), RuntimeValue::boolean(is_mandatory)});
      emit(std::move(row));
    };
    if (keys_.empty()) emit_with({}, {}, false);
    for (const auto& [name, key] : keys_)
      emit_with(text_value(name),
                RuntimeValue::strings(std::vector(key.types.begin(), key.types.end())),
                key.count == elements_);
  }

 private:
  struct Key {
    uint64_t count = 0;
    std::set<std::string> types;
  };

  uint64_t elements_ = 0;
  std::map<std::string, Key> keys_;
};

std::string quoted_names(std::span<const std::string> names) {
  std::string text;
  for (const std::string& name : names)
    text += written_name(name).starts_with('`') ? ':' + written_name(name) : ":`" + name + '`';
  return text;
}

void list_node_properties(ProcedureContext& context, ProcedureArguments /*none*/,
                          const EmitRow& emit) {
  std::map<std::vector<std::string>, PropertyCensus> by_labels;
  ValueMemory memory(context.work.budget);
  scan_nodes(context.work, context.snapshot(), [&](std::span<const Node> nodes) {
    context.work.budget.check();
    for (const Node& node : nodes) by_labels[node.labels].add(all_properties(node), memory);
  });
  for (const auto& [labels, census] : by_labels)
    census.emit_rows({text_value(quoted_names(labels)), RuntimeValue::strings(labels)}, emit);
}

void list_edge_properties(ProcedureContext& context, ProcedureArguments /*none*/,
                          const EmitRow& emit) {
  std::map<std::string, PropertyCensus> by_type;
  ValueMemory memory(context.work.budget);
  scan_edges(context.work, context.snapshot(), [&](std::span<const Edge> edges) {
    context.work.budget.check();
    for (const Edge& edge : edges) by_type[edge.type].add(all_properties(edge), memory);
  });
  for (const auto& [type, census] : by_type)
    census.emit_rows({text_value(quoted_names({&type, 1}))}, emit);
}

// The distinct sets of labels, and which each node has.
struct LabelSets {
  LabelSets(const gpu::Context& context, const Snapshot& snapshot)
      : memory(context.budget, snapshot.number_limit() * sizeof(uint32_t)),
        of_node(snapshot.number_limit()) {
    std::map<std::vector<std::string>, uint32_t> numbers;
    scan_node_places(snapshot, 0, [&](std::span<const NodePlace> places) {
      context.budget.check();
      std::vector<NodeNumber> nodes;
      for (const NodePlace& place : places) nodes.push_back(place.number);
      const std::vector<Node> read =
          read_nodes(context, snapshot, nodes, std::vector<std::string>());
      for (size_t i = 0; i < nodes.size(); ++i) {
        const auto [entry, is_new] = numbers.try_emplace(read[i].labels, sets.size());
        if (is_new) sets.push_back(entry->first);
        of_node[nodes[i]] = entry->second;
      }
    });
  }

  Reservation memory;
  std::vector<std::vector<std::string>> sets;
  std::vector<uint32_t> of_node;
};

void draw_schema(ProcedureContext& context, ProcedureArguments /*none*/, const EmitRow& emit) {
  const LabelSets labels(context.work, context.snapshot());
  std::set<std::tuple<uint32_t, std::string_view, uint32_t>> joined;
  scan_edge_places(context.snapshot(), 0, [&](std::span<const ScannedEdge> edges) {
    context.work.budget.check();
    for (const ScannedEdge& edge : edges) {
      const auto set_at = [&](size_t side) {
        return labels.of_node[edge.place.logged != nullptr
                                  ? edge.place.logged->ends[side]
                                  : (*edge.place.segment)->numbers().number_of(edge.rows[side])];
      };
      joined.emplace(set_at(0), edge.type, set_at(1));
    }
  });
  std::set<std::string> names;
  for (const std::vector<std::string>& set : labels.sets) names.insert(set.begin(), set.end());
  std::set<EdgeId> links;
  for (const auto& [sources, type, targets] : joined) {
    for (const std::string& source : labels.sets[sources]) {
      context.work.budget.check();
      for (const std::string& target : labels.sets[targets])
        links.insert({source, std::string(type), target});
    }
  }
  RuntimeList nodes;
  RuntimeList edges;
  for (const std::string& name : names) nodes.push_back(label_record(name));
  for (const EdgeId& link : links)
    edges.push_back(RuntimeValue::record(
        IdentifiedEdge{{link.source, link.type, link.target, 0, {{"name", link.type}}}}));
  emit({RuntimeValue::list(std::move(nodes)), RuntimeValue::list(std::move(edges))});
}

}  // namespace

void add_schema_procedures(Procedures& table) {
  table.add(
      "db.schema.nodeTypeProperties() :: (nodeType :: STRING, nodeLabels :: LIST, propertyName :: "
      "STRING, propertyTypes :: LIST, mandatory :: BOOLEAN)",
      "The properties of the nodes with each set of labels. It reads every node.",
      list_node_properties);
  table.add(
      "db.schema.relTypeProperties() :: (relType :: STRING, propertyName :: STRING, propertyTypes "
      ":: LIST, mandatory :: BOOLEAN)",
      "The properties of the relationships of each type. It reads every relationship.",
      list_edge_properties);
  table.add("db.schema.visualization() :: (nodes :: LIST, relationships :: LIST)",
            "A node for each label, and a relationship for each type that joins two labels. It "
            "reads the whole graph.",
            draw_schema);
}

}  // namespace zipgraph::query
