#include <set>

#include "query/expr/chunk.h"
#include "query/expr/operators.h"
#include "query/expr/value_text.h"
#include "query/own_field.h"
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

template <typename Element>
void for_each_element(ProcedureContext& context, const std::function<void(const Element&)>& visit) {
  constexpr uint64_t kPageItems = 4096;
  const std::shared_ptr<const Graph> graph = context.graph();
  const Search everything{{.of_edges = std::is_same_v<Element, Edge>}};
  SearchPage page;
  do {
    page = graph->search(context.work, everything, page.next, kPageItems);
    for (const SearchItem& item : page.items) visit(std::get<Element>(item.element));
  } while (page.next);
}

void list_node_properties(ProcedureContext& context, ProcedureArguments /*none*/,
                          const EmitRow& emit) {
  std::map<std::vector<std::string>, PropertyCensus> by_labels;
  ValueMemory memory(context.work.budget);
  for_each_element<Node>(
      context, [&](const Node& node) { by_labels[node.labels].add(all_properties(node), memory); });
  for (const auto& [labels, census] : by_labels)
    census.emit_rows({text_value(quoted_names(labels)), RuntimeValue::strings(labels)}, emit);
}

void list_edge_properties(ProcedureContext& context, ProcedureArguments /*none*/,
                          const EmitRow& emit) {
  std::map<std::string, PropertyCensus> by_type;
  ValueMemory memory(context.work.budget);
  for_each_element<Edge>(
      context, [&](const Edge& edge) { by_type[edge.type].add(all_properties(edge), memory); });
  for (const auto& [type, census] : by_type)
    census.emit_rows({text_value(quoted_names({&type, 1}))}, emit);
}

// Takes a node's own field `label`.
std::vector<std::string> labels_in(const std::optional<Value>& field) {
  if (!field) return {};
  if (const auto* label = field->get_if<std::string>()) return {*label};
  std::vector<std::string> labels;
  for (const Value& label : field->as<List>()) labels.push_back(label.as<std::string>());
  return labels;
}

void draw_schema(ProcedureContext& context, ProcedureArguments /*none*/, const EmitRow& emit) {
  using enum Attribute::Of;
  const std::shared_ptr<const Graph> graph = context.graph();
  const std::string label = own_key(OwnField::label);
  const std::unique_ptr<Groups> joined =
      graph->group(context.work, {{.of_edges = true}, {{source, label}, {type}, {target, label}}});
  std::set<EdgeId> links;
  for (uint64_t i = 0; i < joined->size(); ++i) {
    const Group group = (*joined)[i];
    for (const std::string& from : labels_in(group.key[0])) {
      context.work.budget.check();
      for (const std::string& to : labels_in(group.key[2]))
        links.insert({from, group.key[1].value().as<std::string>(), to});
    }
  }
  RuntimeList nodes;
  RuntimeList edges;
  const Schema schema = graph->schema(context.work);
  for (const auto& [name, count] : schema.labels) nodes.push_back(label_record(name));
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
