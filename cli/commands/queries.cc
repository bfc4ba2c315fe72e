// The commands search, paths, match and aggregate, which make the API's POST queries.

#include "base/split.h"
#include "cli/commands/commands.h"
#include "cli/commands/query_command.h"

namespace zipgraph::cli {
namespace {

using Query = QueryCommand;
using Texts = Query::Texts;

// Returns a conversion that applies `convert` to each value of a repeated option.
Query::Convert each(Json (*convert)(std::string_view)) {
  return [convert](const Texts& values) {
    JsonArray items;
    for (const std::string& value : values) items.push_back(convert(value));
    return items;
  };
}

Json selector(const Texts& values) {
  const bool is_json =
      values.size() == 1 && (values[0].starts_with('{') || values[0].starts_with('['));
  return is_json ? Query::json(values) : Query::texts(values);
}

Json order_key(std::string_view text) {
  const bool has_direction = text.ends_with(":asc") || text.ends_with(":desc");
  if (!has_direction) return std::string(text);
  const size_t colon = text.rfind(':');
  return JsonObject{{std::string(text.substr(0, colon)), std::string(text.substr(colon + 1))}};
}

Json pattern(std::string_view text) {
  text = trim_blanks(text);
  const size_t first = text.find(' ');
  const size_t last = text.rfind(' ');
  if (first == last) throw UsageError(quote(text) + " is not a variable, a path and a variable");
  return JsonObject{{"from", std::string(text.substr(0, first))},
                    {"path", std::string(text.substr(first + 1, last - first - 1))},
                    {"to", std::string(text.substr(last + 1))}};
}

Json variables(const Texts& values) {
  JsonObject members;
  for (std::string_view value : values) {
    const std::string name(take_until(value, '='));
    if (value.empty()) throw UsageError("--node is like a=ID or a=SELECTOR");
    members.push_back({name, selector({std::string(value)})});
  }
  return members;
}

Json metrics(const Texts& values) {
  JsonObject members;
  for (const std::string& value : values) {
    std::string_view key = value;
    const std::string function(take_until(key, ':'));
    members.push_back(
        {value, key.empty() ? Json(function) : JsonObject{{function, std::string(key)}}});
  }
  return members;
}

void declare_subject(Query& query) {
  query.single("--label", "label", Query::text, "Only nodes with this label");
  query.flag("--edges", "of", std::string("edges"), "Edges instead of nodes");
  query.repeated("--type", "type", Query::texts, "Only edges of this type; may be repeated");
  query.single("--where", "where", Query::json, "A filter").value_name("JSON");
}

void declare_search(Command command, Query& query) {
  declare_subject(query);
  query.single("--properties", "properties", Query::names, "Only these keys").value_name("KEY,...");
  query.repeated("--order-by", "order_by", each(order_key), "May be repeated")
      .value_name("KEY[:desc]");
  query.flag("--offsets", "offsets", true, "Say where the text tests match");
  command.examples({R"(zipgraph search graph.db --where '{"bio": {"contains": "cello"}}')",
                    "zipgraph search graph.db --label Person --order-by age:desc --limit 10"});
}

void declare_paths(Command command, Query& query) {
  query.single("PATH", "path", Query::text, "Over edge types: a/b a|b ^a a* a+ a? a{2,4} !a _");
  query.repeated("--from", "from", selector, "An id, which may be repeated, or a JSON selector")
      .value_name("NODES");
  query.repeated("--to", "to", selector, "Likewise").value_name("NODES");
  query.repeated("--through", "through", selector, "Likewise, for the nodes in between")
      .value_name("NODES");
  query.single("--return", "return", Query::text, "By default nodes")
      .choices({"nodes", "pairs", "paths"});
  query.single("--edge-where", "edge_where", Query::json, "A filter on each edge")
      .value_name("JSON");
  query.single("--min-time", "min_time", Query::json, "The oldest edge to follow").value_name("N");
  query.single("--max-time", "max_time", Query::json, "The newest edge to follow").value_name("N");
  query.single("--weight", "weight", Query::text, "The edge property that paths minimise")
      .value_name("KEY");
  query.single("--properties", "properties", Query::names, "Only these keys").value_name("KEY,...");
  command.examples(
      {R"(zipgraph paths graph.db 'knows{1,2}' --from ada --to '{"where": {"city": "Berkeley"}}')",
       "zipgraph paths graph.db route+ --from SFO --to SYD --return paths --weight km"});
}

void declare_match(Command command, Query& query) {
  query.repeated("PATTERN", "patterns", each(pattern), "Each is 'VARIABLE PATH VARIABLE'");
  query.repeated("--node", "nodes", variables, "A variable's id or JSON selector")
      .value_name("VAR=NODES");
  query.repeated("--without", "without", each(pattern), "A pattern that must not hold")
      .value_name("PATTERN");
  const auto pair = [](std::string_view text) { return Query::names({std::string(text)}); };
  query.repeated("--different", "different", each(pair), "Two variables that must differ")
      .value_name("VAR,VAR");
  query.repeated("--return", "return", Query::texts, "A column; may be repeated")
      .value_name("VAR[.KEY]");
  command.examples(
      {"zipgraph match graph.db 'a knows b' 'b knows c' 'c knows a' --count",
       "zipgraph match graph.db 'a knows/knows b' --node a=ada --without 'a knows b' \\",
       "    --different a,b --return b.name", "zipgraph match graph.db --query @query.json"});
}

void declare_aggregate(Command command, Query& query) {
  declare_subject(query);
  query
      .repeated("--group-by", "group_by", Query::texts,
                "For edges also type, source.KEY, target.KEY")
      .value_name("KEY");
  query.repeated("--metric", "metrics", metrics,
                 "count, or count|sum|avg|min|max:KEY; may be repeated");
  query.flag("--cube", "cube", true, "Add every roll-up");
  command.examples(
      {"zipgraph aggregate graph.db --group-by city --metric count --metric avg:age",
       "zipgraph aggregate graph.db --edges --group-by type --group-by source.city --cube"});
}

}  // namespace

void add_queries(Command program) {
  Query::add(program, "search", "Find nodes or edges by their properties", declare_search);
  Query::add(program, "paths", "Follow a regular path", declare_paths);
  Query::add(program, "match", "Find patterns of several paths", declare_match);
  Query::add(program, "aggregate", "Count and sum by group", declare_aggregate);
}

}  // namespace zipgraph::cli
