#include "base/sort_unique.h"
#include "base/version.h"
#include "query/procedures/built_in.h"
#include "query/schema.h"

namespace zipgraph::query {

namespace {

// Adds a procedure that lists the names which names_of(schema) gives.
void add_names(Procedures& table, std::string signature, std::string description,
               std::vector<std::string> (*names_of)(const Schema&)) {
  table.add(
      std::move(signature), std::move(description),
      [=](ProcedureContext& context, ProcedureArguments /*none*/, const EmitRow& emit) {
        for (const std::string& name : names_of(read_schema(context.work, context.snapshot())))
          emit({text_value(name)});
      });
}

template <typename... Maps>
std::vector<std::string> keys_of(const Maps&... maps) {
  std::vector<std::string> keys;
  const auto add = [&](const auto& map) {
    for (const auto& [key, value] : map) keys.push_back(key);
  };
  (add(maps), ...);
  sort_unique(keys);
  return keys;
}

}  // namespace

void add_database_procedures(Procedures& table) {
  add_names(table, "db.labels() :: (label :: STRING)", "The labels that nodes have.",
            [](const Schema& schema) { return keys_of(schema.labels); });
  add_names(table, "db.relationshipTypes() :: (relationshipType :: STRING)",
            "The types that relationships have.",
            [](const Schema& schema) { return keys_of(schema.types); });
  add_names(table, "db.propertyKeys() :: (propertyKey :: STRING)", "The keys of stored properties.",
            [](const Schema& schema) { return keys_of(schema.node_keys, schema.edge_keys); });
  table.add("db.ping() :: (success :: BOOLEAN)", "Returns true, to show that the database answers.",
            [](ProcedureContext& /*context*/, ProcedureArguments /*none*/, const EmitRow& emit) {
              emit({RuntimeValue::boolean(true)});
            });
  const auto nothing = [](ProcedureContext& /*context*/, ProcedureArguments /*ignored*/,
                          const EmitRow& /*emit*/) {};
  table.add("db.awaitIndexes(timeOutSeconds? :: INTEGER) :: ()",
            "Returns at once, since an index can be used as soon as it is created.", nothing);
  table.add("db.awaitIndex(indexName :: STRING, timeOutSeconds? :: INTEGER) :: ()",
            "Returns at once, since an index can be used as soon as it is created.", nothing);
  table.add("dbms.components() :: (name :: STRING, versions :: LIST, edition :: STRING)",
            "The version of Neo4j that clients should assume. The edition is `community`.",
            [](ProcedureContext& /*context*/, ProcedureArguments /*none*/, const EmitRow& emit) {
              emit({text_value("Neo4j Kernel"),
                    RuntimeValue::list({text_value(kCompatibleVersion)}), text_value("community")});
            });
}

}  // namespace zipgraph::query
