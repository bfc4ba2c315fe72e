#include <fmt/ranges.h>

#include "query/expr/value_text.h"
#include "query/procedures/built_in.h"

namespace zipgraph::query {

namespace {

std::string_view kind_name(const Constraint& rule) {
  constexpr std::string_view kNames[] = {"UNIQUENESS", "EXISTENCE", "RANGE", "TEXT", "POINT"};
  return kNames[static_cast<size_t>(rule.kind)];
}

std::string_view entity_name(const Constraint& rule) {
  return rule.of_edges ? "RELATIONSHIP" : "NODE";
}

// Each word of a command such as SHOW NODE UNIQUE CONSTRAINTS must begin one that describes the
// rule.
bool is_shown(const RuntimeValue& words, const Constraint& rule, std::string_view kind) {
  const std::string_view own[] = {"ALL", "PROPERTY", entity_name(rule), kind};
  return std::ranges::all_of(words.as_list(), [&](const RuntimeValue& word) {
    return std::ranges::any_of(
        own, [&](std::string_view each) { return each.starts_with(word.as_string()); });
  });
}

RuntimeValue statement_for(const Constraint& rule) {
  std::vector<std::string> keys;
  for (const std::string& key : rule.keys) keys.push_back("e." + written_name(key));
  const std::string pattern = rule.of_edges ? fmt::format("()-[e:{}]-()", written_name(rule.label))
                                            : fmt::format("(e:{})", written_name(rule.label));
  if (rule.is_index())
    return text_value(fmt::format("CREATE {} INDEX {} FOR {} ON ({})", kind_name(rule),
                                  written_name(rule.name), pattern, fmt::join(keys, ", ")));
  return text_value(fmt::format("CREATE CONSTRAINT {} FOR {} REQUIRE ({}) IS {}",
                                written_name(rule.name), pattern, fmt::join(keys, ", "),
                                rule.kind == Constraint::Kind::unique ? "UNIQUE" : "NOT NULL"));
}

// Visits each rule with its number, in the order of their names.
void for_each_rule(ProcedureContext& context,
                   const std::function<void(const RuntimeValue&, const Constraint&)>& visit) {
  std::map<std::string_view, size_t> by_name;
  const std::span<const Constraint> rules = context.constraints();
  for (size_t i = 0; i < rules.size(); ++i) by_name[rules[i].name] = i;
  for (const auto& [name, i] : by_name)
    visit(RuntimeValue::integer(static_cast<int64_t>(i) + 1), rules[i]);
}

void show_constraints(ProcedureContext& context, ProcedureArguments words, const EmitRow& emit) {
  for_each_rule(context, [&](const RuntimeValue& number, const Constraint& rule) {
    if (rule.is_index() || !is_shown(words[0], rule, kind_name(rule))) return;
    const bool is_unique = rule.kind == Constraint::Kind::unique;
    const std::string type = !is_unique ? fmt::format("{}_PROPERTY_EXISTENCE", entity_name(rule))
                             : rule.of_edges ? "RELATIONSHIP_UNIQUENESS"
                                             : "UNIQUENESS";
    emit({number,
          text_value(rule.name),
          text_value(type),
          text_value(entity_name(rule)),
          RuntimeValue::strings({&rule.label, 1}),
          RuntimeValue::strings(rule.keys),
          is_unique ? text_value(rule.name) : RuntimeValue(),
          {},
          RuntimeValue::map({}),
          statement_for(rule)});
  });
}

// A unique constraint is shown as owning a range index of its name.
void show_indexes(ProcedureContext& context, ProcedureArguments words, const EmitRow& emit) {
  for_each_rule(context, [&](const RuntimeValue& number, const Constraint& rule) {
    const std::string_view type = rule.is_index() ? kind_name(rule) : "RANGE";
    if (rule.kind == Constraint::Kind::not_null || !is_shown(words[0], rule, type)) return;
    emit({number,
          text_value(rule.name),
          text_value("ONLINE"),
          RuntimeValue::real(100),
          text_value(type),
          text_value(entity_name(rule)),
          RuntimeValue::strings({&rule.label, 1}),
          RuntimeValue::strings(rule.keys),
          text_value("zipgraph"),
          rule.is_index() ? RuntimeValue() : text_value(rule.name),
          {},
          {},
          {},
          RuntimeValue::map({{"indexConfig", RuntimeValue::map({})}}),
          text_value(""),
          statement_for(rule)});
  });
}

}  // namespace

void add_rule_commands(Procedures& table) {
  table.add_command(
      "SHOW CONSTRAINTS(words :: LIST) :: (id :: INTEGER, name :: STRING, type :: STRING, "
      "entityType :: STRING, labelsOrTypes :: LIST, "
      "properties :: LIST, ownedIndex :: STRING, propertyType :: STRING, options :: MAP, "
      "createStatement :: STRING)",
      8, show_constraints);
  table.add_command(
      "SHOW INDEXES(words :: LIST) :: (id :: INTEGER, name :: STRING, state :: STRING, "
      "populationPercent :: FLOAT, type :: STRING, "
      "entityType :: STRING, labelsOrTypes :: LIST, properties :: LIST, indexProvider :: STRING, "
      "owningConstraint :: STRING, lastRead :: ANY, "
      "readCount :: INTEGER, trackedSince :: ANY, options :: MAP, failureMessage :: STRING, "
      "createStatement :: STRING)",
      12, show_indexes);
}

}  // namespace zipgraph::query
