#include "query/expr/functions/families.h"
#include "query/expr/operators.h"

namespace zipgraph::query {
namespace {

RuntimeValue every_second(const RuntimeValue& path, size_t first) {
  RuntimeList items;
  for (size_t i = first; i < path.as_list().size(); i += 2) items.push_back(path.as_list()[i]);
  return RuntimeValue::list(std::move(items));
}

// Calls `use` with the id of a node, an edge or a record of either, and returns its result.
template <typename Use>
auto with_id(const Arguments& in, Use use) {
  GraphReader& graph = in.environment.graph();
  if (in[0].is(Type::node)) return use(graph.id_of(in[0].as_node()));
  if (in[0].is(Type::edge)) return use(graph.id_of(in[0].as_edge()));
  return in[0].is(Type::node_record) ? use(in[0].as_node_record().id)
                                     : use(in[0].as_edge_record().id());
}

std::string element_id_text(const std::string& id) { return id; }
std::string element_id_text(const EdgeId& id) { return format_edge_id(id); }

}  // namespace

void add_graph_functions(FunctionTable& table) {
  table.begin_family("Graph");
  table.add("elementId(input :: NODE | RELATIONSHIP) :: STRING",
            "The id of a node, or of a relationship as in `ada/knows/bo/0`.",
            [](const Arguments& in) {
              return RuntimeValue::string(
                  with_id(in, [](const auto& id) { return element_id_text(id); }));
            });
  table.add(
      "id(input :: NODE | RELATIONSHIP) :: INTEGER",
      "An integer that is derived from `elementId`, and is as stable.", [](const Arguments& in) {
        return RuntimeValue::integer(with_id(in, [](const auto& id) { return integer_id(id); }));
      });
  table.add("labels(input :: NODE) :: LIST", "A node's labels, sorted.", [](const Arguments& in) {
    if (in[0].is_record()) return RuntimeValue::strings(in[0].as_node_record().labels);
    return RuntimeValue::strings(in.environment.graph().labels(in[0].as_node()));
  });
  table.add(
      "type(input :: RELATIONSHIP) :: STRING", "A relationship's type.", [](const Arguments& in) {
        if (in[0].is_record()) return RuntimeValue::string(in[0].as_edge_record().type);
        return RuntimeValue::string(std::string(in.environment.graph().type_of(in[0].as_edge())));
      });
  table.add("startNode(input :: RELATIONSHIP) :: NODE", "A relationship's source.",
            [](const Arguments& in) {
              if (in[0].is_record()) return label_record(in[0].as_edge_record().source);
              return RuntimeValue::node(in.environment.graph().ends_of(in[0].as_edge()).first);
            });
  table.add("endNode(input :: RELATIONSHIP) :: NODE", "A relationship's target.",
            [](const Arguments& in) {
              if (in[0].is_record()) return label_record(in[0].as_edge_record().target);
              return RuntimeValue::node(in.environment.graph().ends_of(in[0].as_edge()).second);
            });
  table.add("properties(input :: NODE | RELATIONSHIP | MAP) :: MAP",
            "All the properties, as a map.",
            [](const Arguments& in) { return map_of(in[0], in.environment); });
  table.add("keys(input :: NODE | RELATIONSHIP | MAP) :: LIST",
            "The keys of the properties, sorted.", [](const Arguments& in) {
              const RuntimeValue map = map_of(in[0], in.environment);
              RuntimeList keys;
              for (const auto& [key, value] : map.as_map())
                keys.push_back(RuntimeValue::string(key));
              return RuntimeValue::list(std::move(keys));
            });
  table.add("nodes(input :: PATH) :: LIST", "A path's nodes, in order.",
            [](const Arguments& in) { return every_second(in[0], 0); });
  table.add("relationships(input :: PATH) :: LIST", "A path's relationships, in order.",
            [](const Arguments& in) { return every_second(in[0], 1); });
  table.add(
      "length(input :: PATH) :: INTEGER", "The number of a path's relationships.",
      [](const Arguments& in) { return RuntimeValue::integer(std::ssize(in[0].as_list()) / 2); });
}

}  // namespace zipgraph::query
