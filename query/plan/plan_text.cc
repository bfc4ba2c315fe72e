#include "query/plan/plan_text.h"

#include "query/expr/value_text.h"
#include "query/plan/expression_text.h"
#include "query/procedures/procedure.h"

namespace zipgraph::query {

namespace {

class StepDescriber {
 public:
  explicit StepDescriber(const StatementPlan& plan) : names_(plan.slot_names) {}

  Plan operator()(const logical::Match& /*step*/) const { return {"match"}; }
  Plan operator()(const logical::Scan& step) const {
    const std::string found = step.of_edges
                                  ? fmt::format("[{}{}]", text(step.slot), types_text(step.types))
                                  : fmt::format("({})", text(step.slot));
    return named(
        step.count ? "count_scan" : "scan",
        found + (step.predicates.empty() ? "" : " WHERE " + joined(step.predicates, " AND ")));
  }
  Plan operator()(const logical::Seek& step) const {
    std::string details =
        text(step.slot) + (step.label.empty() ? "" : ':' + written_name(step.label));
    for (size_t i = 0; i < step.values.size(); ++i) {
      constexpr std::string_view kSought[] = {"", "elementId", "id", "itself"};
      const std::string sought = step.keys.empty()
                                     ? std::string(kSought[static_cast<size_t>(step.by)])
                                     : written_name(step.keys[i]);
      details += fmt::format("{} {} {} {}", i == 0 ? " by" : ",", sought,
                             step.takes_list ? "IN" : "=", text(step.values[i]));
    }
    return named(step.of_edges ? "seek_edges" : "seek_nodes", details);
  }
  Plan operator()(const logical::Ends& step) const { return named("ends", text(step.edge)); }
  Plan operator()(const logical::Expand& step) const {
    return named(step.is_into ? "expand_into" : "expand", text(step.edge));
  }
  Plan operator()(const logical::Repeat& step) const {
    constexpr const char* kNames[] = {"all_trails", "shortest_trail", "all_shortest_trails"};
    const Repetition& repetition = *step.edge.repetition;
    return named(kNames[static_cast<size_t>(step.keeps)],
                 fmt::format("({}) {{{},{}}} ({})", text(step.edge.from), repetition.least,
                             repetition.most == kNone ? "" : std::to_string(repetition.most),
                             text(step.edge.to)));
  }
  Plan operator()(const logical::Reach& step) const {
    return named("path_automaton",
                 fmt::format("({}) {} ({})", text(step.from), to_string(step.path), text(step.to)));
  }
  Plan operator()(const logical::SelectPaths& step) const {
    return named("select_paths",
                 fmt::format("SHORTEST {}{}", step.count, step.counts_lengths ? " GROUPS" : ""));
  }
  Plan operator()(const logical::PatternJoin& step) const {
    std::string details;
    for (const Slot slot : step.returned)
      details += fmt::format("{}{} is {}", details.empty() ? "" : ", ", slot, text(slot));
    return named(step.count ? "count_multiway_join" : "multiway_join", details);
  }
  Plan operator()(const logical::Filter& step) const {
    return named("filter", text(step.condition));
  }
  Plan operator()(const logical::Project& step) const {
    return named("project", joined(step.assignments));
  }
  Plan operator()(const logical::Unwind& step) const { return named("unwind", text(step.items)); }
  Plan operator()(const logical::Aggregate& step) const {
    return named("aggregate",
                 joined(step.aggregates) + (step.keys.empty() ? "" : " BY " + joined(step.keys)));
  }
  Plan operator()(const logical::Distinct& step) const {
    return named("distinct", joined(step.slots));
  }
  Plan operator()(const logical::Sort& step) const {
    return named(step.kept.empty() ? "sort" : "top", joined(step.keys));
  }
  Plan operator()(const logical::Slice& step) const {
    return named("slice", (step.skip ? "SKIP " + text(*step.skip) + (step.limit ? " " : "") : "") +
                              (step.limit ? "LIMIT " + text(*step.limit) : ""));
  }
  Plan operator()(const logical::Apply& step) const {
    return {step.gives == logical::Apply::Gives::results_or_nulls ? "optional" : "apply"};
  }
  Plan operator()(const logical::InTransactions& /*step*/) const { return {"in_transactions"}; }
  Plan operator()(const logical::Update& step) const {
    return {step.changes[0].creates() ? "create" : step.changes[0].removes() ? "delete" : "set"};
  }
  Plan operator()(const logical::Merge& /*step*/) const { return {"merge"}; }
  Plan operator()(const logical::Call& step) const {
    return named("call",
                 fmt::format("{}({})", step.procedure->signature.name, joined(step.arguments)));
  }
  Plan operator()(const logical::LoadCsv& step) const { return named("load_csv", text(step.url)); }
  Plan operator()(const SchemaChange& step) const {
    return {fmt::format("{}_{}", step.drops ? "drop" : "create",
                        step.rule.is_index() ? "index" : "constraint")};
  }

 private:
  static Plan named(std::string name, std::string details) {
    return Plan{std::move(name)}.with("details", std::move(details));
  }

  static std::string types_text(const std::vector<std::string>& types) {
    std::string written;
    for (const std::string& type : types)
      written += (written.empty() ? ':' : '|') + written_name(type);
    return written;
  }

  std::string text(Slot slot) const { return slot_text(slot, names_); }
  std::string text(const Expr& expr) const { return expression_text(expr, names_); }
  std::string text(const logical::Sort::Key& key) const {
    return text(key.slot) + (key.is_descending ? " DESC" : "");
  }
  std::string text(const Assignment& each) const {
    return each.value.is_variable(each.slot) ? text(each.slot)
                                             : text(each.value) + " AS " + text(each.slot);
  }
  std::string text(const PatternEdge& edge) const {
    return fmt::format("({}){}-[{}{}]-{}({})", text(edge.from),
                       edge.direction == Direction::in ? "<" : "", text(edge.edge),
                       types_text(edge.types), edge.direction == Direction::out ? ">" : "",
                       text(edge.to));
  }

  template <typename Part>
  std::string joined(const std::vector<Part>& parts, std::string_view separator = ", ") const {
    std::string all;
    for (const Part& part : parts) all.append(all.empty() ? "" : separator).append(text(part));
    return all;
  }

  const std::vector<std::string>& names_;
};

}  // namespace

Plan describe_step(const LogicalOperator& op, const StatementPlan& plan) {
  return std::visit(StepDescriber(plan), op.step);
}

}  // namespace zipgraph::query
