#include "bolt/summary.h"

namespace zipgraph::bolt {

namespace {

using query::RuntimeList;
using query::RuntimeMap;
using query::text_value;

RuntimeValue stats_of(const query::WriteCounts& counts) {
  constexpr std::array<const char*, query::WriteCounts::kNames.size()> kKeys = {
      "nodes-created",   "nodes-deleted",     "relationships-created", "relationships-deleted",
      "properties-set",  "labels-added",      "labels-removed",        "indexes-added",
      "indexes-removed", "constraints-added", "constraints-removed"};
  RuntimeMap members;
  for (size_t i = 0; i < kKeys.size(); ++i) {
    if (counts.counts.at(i) != 0)
      members.emplace_back(kKeys.at(i),
                           RuntimeValue::integer(static_cast<int64_t>(counts.counts.at(i))));
  }
  members.emplace_back("contains-updates", RuntimeValue::boolean(!members.empty()));
  return RuntimeValue::map(std::move(members));
}

// Values nest only so deep, so the earliest operators of a very long plan are left out.
RuntimeValue plan_value(const query::Plan& plan, size_t depth) {
  constexpr size_t kMostDepth = 56;
  RuntimeMap arguments;
  RuntimeMap members = {{"operatorType", text_value(depth == kMostDepth ? "..." : plan.name)},
                        {"identifiers", RuntimeValue::list({})}};
  for (const auto& [key, detail] : plan.details) {
    const RuntimeValue value = RuntimeValue::from(detail);
    arguments.emplace_back(key == "details"          ? "Details"
                           : key == "estimated_rows" ? "EstimatedRows"
                                                     : key,
                           value);
    if (key == "rows") members.emplace_back(key, value);
    if (key == "total_ms")
      members.emplace_back("time", RuntimeValue::integer(std::llround(value.as_double() * 1e6)));
  }
  RuntimeList children;
  for (size_t i = 0; depth < kMostDepth && i < plan.inputs.size(); ++i)
    children.push_back(plan_value(plan.inputs[i], depth + 1));
  members.emplace_back("args", RuntimeValue::map(std::move(arguments)));
  members.emplace_back("children", RuntimeValue::list(std::move(children)));
  return RuntimeValue::map(std::move(members));
}

RuntimeValue notification_of(const query::Warning& warning) {
  return RuntimeValue::map(
      {{"code", text_value(warning.code)},
       {"title", text_value("The graph lacks a name that the statement reads")},
       {"description", text_value(warning.message)},
       {"severity", text_value("WARNING")},
       {"category", text_value("UNRECOGNIZED")}});
}

}  // namespace

RuntimeMap summary_of(const query::Statement& statement) {
  const query::StatementPlan& plan = statement.plan();
  RuntimeMap members;
  members.emplace_back("type", text_value(plan.changes_schema    ? "s"
                                          : !plan.writes         ? "r"
                                          : plan.columns.empty() ? "w"
                                                                 : "rw"));
  if (statement.writes()) members.emplace_back("stats", stats_of(statement.counts()));
  if (statement.description())
    members.emplace_back(plan.mode == query::StatementPlan::Mode::profile ? "profile" : "plan",
                         plan_value(*statement.description(), 0));
  RuntimeList notifications;
  std::ranges::transform(statement.warnings(), std::back_inserter(notifications), notification_of);
  if (!notifications.empty())
    members.emplace_back("notifications", RuntimeValue::list(std::move(notifications)));
  return members;
}

RuntimeValue routing_table(const std::string& address, const std::string& database) {
  constexpr int64_t kLifetimeSeconds = 300;
  RuntimeList servers;
  for (const char* role : {"ROUTE", "READ", "WRITE"})
    servers.push_back(RuntimeValue::map(
        {{"role", text_value(role)}, {"addresses", RuntimeValue::strings({&address, 1})}}));
  return RuntimeValue::map({{"ttl", RuntimeValue::integer(kLifetimeSeconds)},
                            {"db", text_value(database)},
                            {"servers", RuntimeValue::list(std::move(servers))}});
}

}  // namespace zipgraph::bolt
