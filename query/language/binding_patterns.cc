#include "base/sort_unique.h"
#include "query/expr/value_text.h"
#include "query/language/binding.h"

namespace zipgraph::query {

// What the paths of one MATCH share while they are declared.
struct Binding::PatternState {
  Slot first_slot;  // The slots from this one on are the clause's own.
  // A condition may use any variable of the clause, so each is bound after all are declared.
  std::vector<std::function<void()>> conditions;
  bool is_repeated = false;
};

namespace {

// Returns the types if the condition is just a choice among them.
std::optional<std::vector<std::string>> listed_types(const Expr& condition) {
  std::vector<std::string> types;
  for (const Expr& test : condition.kind == ExprKind::any_of ? std::span(condition.operands)
                                                             : std::span(&condition, 1)) {
    const std::string* type = literal_label(test);
    if (type == nullptr) return std::nullopt;
    types.push_back(*type);
  }
  sort_unique(types);
  return types;
}

void append_edge_slots(const PatternEdge& edge, std::vector<Expr>& variables) {
  if (!edge.selection) return variables.push_back(Expr::variable("", edge.edge));
  for (const PatternEdge& inner : edge.selection->paths.edges) append_edge_slots(inner, variables);
}

// No edge may match two parts of one pattern. Parts with no type in common need no test.
void require_distinct_edges(QueryGraph& graph) {
  for (size_t i = 0; i < graph.edges.size(); ++i) {
    const auto types = types_followed(graph.edges[i]);
    for (size_t j = 0; j < i; ++j) {
      const auto others = types_followed(graph.edges[j]);
      if (types && others && std::ranges::find_first_of(*types, *others) == types->end()) continue;
      std::vector<Expr> parts;
      append_edge_slots(graph.edges[j], parts);
      append_edge_slots(graph.edges[i], parts);
      graph.predicates.push_back(Expr::of(ExprKind::distinct_edges, std::move(parts)));
    }
  }
}

// shortestPath() finds the shortest of the paths that pass WHERE, so the predicates on them move
// inside.
void move_predicates_inside(QueryGraph& graph, PathSelection& selection) {
  const Slots own = slots_set(selection.paths);
  const auto stays = [&](const Expr& predicate) {
    const Slots read = slots_of(predicate);
    return predicate.kind == ExprKind::distinct_edges ||
           std::ranges::find_first_of(read, own) == read.end();
  };
  const auto moved = std::ranges::stable_partition(graph.predicates, stays);
  std::ranges::move(moved, std::back_inserter(selection.paths.predicates));
  graph.predicates.erase(moved.begin(), moved.end());
}

}  // namespace

QueryGraph Binding::pattern(std::span<const syntax::PathPattern> paths,
                            const std::optional<Expr>& where) {
  constexpr size_t kMaxParts = 100;
  QueryGraph graph;
  PatternState state{static_cast<Slot>(plan_.slot_names.size())};
  for (const syntax::PathPattern& path : paths) {
    if (plan_.slot_names.size() - state.first_slot + 2 * path.links.size() > 2 * kMaxParts) {
      refuse(path.position, fmt::format("a pattern has at most {} nodes and relationships together",
                                        2 * kMaxParts));
    }
    declare_path(path, graph, state);
  }
  for (const auto& bind_condition : state.conditions) bind_condition();
  require_distinct_edges(graph);
  if (where) add_condition(*where, graph);
  for (const PatternEdge& edge : graph.edges) {
    if (edge.selection && edge.selection->is_function)
      move_predicates_inside(graph, *edge.selection);
  }
  return graph;
}

void Binding::add_condition(const Expr& condition, QueryGraph& graph) {
  append_conjuncts(expression(condition, Place::condition), graph.predicates);
}

void Binding::declare_path(const syntax::PathPattern& path, QueryGraph& graph,
                           PatternState& state) {
  const bool selects = path.selector && !path.links.empty();
  const auto selection =
      selects
          ? std::make_shared<PathSelection>(PathSelection{
                path.selector->count, path.selector->counts_lengths, path.selector->is_function})
          : nullptr;
  QueryGraph& inner = selects ? selection->paths : graph;
  std::vector<Expr> parts = declare_parts(path, inner, graph, state);
  if (path.where) state.conditions.emplace_back([&, this] { add_condition(*path.where, inner); });
  if (!path.variable.empty() || selects) {
    const Slot slot = path.variable.empty()
                          ? plan_.add_slot()
                          : declare(path.variable, Type::path, path.position).slot;
    if (!path.inner_variable.empty())
      declare(path.inner_variable, Type::path, path.position).slot = slot;
    inner.paths.push_back({slot, Expr::of(ExprKind::path, std::move(parts))});
  }
  if (!selects) return;
  require_distinct_edges(inner);
  graph.edges.push_back(
      {.from = inner.edges.front().from, .to = inner.edges.back().to, .selection = selection});
  if (path.selector->is_function && path.links[0].least != 0) {
    graph.predicates.push_back(Expr::compared(Comparison::unequal,
                                              variable_for(graph.edges.back().from, Type::node),
                                              variable_for(graph.edges.back().to, Type::node)));
  }
}

// The path's two ends belong to `outer`, and the rest to `inner`. Returns the operands of its
// value.
std::vector<Expr> Binding::declare_parts(const syntax::PathPattern& path, QueryGraph& inner,
                                         QueryGraph& outer, PatternState& state) {
  Slots nodes(path.nodes.size());
  nodes.front() = declare_node(path.nodes.front(), outer, state);
  if (nodes.size() > 1 && &inner != &outer)
    nodes.back() = declare_node(path.nodes.back(), outer, state);
  std::vector<Expr> parts = {variable_for(nodes[0], Type::node)};
  // An earlier variable may be null. Where it has an edge, following that finds this out.
  if (path.links.empty() && nodes[0] < state.first_slot) {
    outer.predicates.push_back(Expr::of(ExprKind::has_type, parts));
    outer.predicates.back().tested = {{Type::node, /*allows_null=*/false}};
  }
  for (size_t i = 0; i < path.links.size(); ++i) {
    const syntax::Link& link = path.links[i];
    PatternEdge edge = link.repeated.empty() ? declare_edge(link, inner, state)
                                             : declare_repetition(link, inner, state);
    if (i + 2 < nodes.size() || &inner == &outer)
      nodes[i + 1] = declare_node(path.nodes[i + 1], inner, state);
    edge.from = nodes[i];
    edge.to = nodes[i + 1];
    parts.push_back(variable_for(edge.edge));
    inner.edges.push_back(std::move(edge));
  }
  return parts;
}

Slot Binding::declare_node(const syntax::Element& node, QueryGraph& graph, PatternState& state) {
  const auto known = scope_.find(node.variable);
  if (known == scope_.end()) {
    graph.nodes.push_back(declare(node.variable, Type::node, node.position).slot);
  } else if (!known->second.types.may_be(Type::node)) {
    refuse(node.position, fmt::format("{} has the type {}, and so cannot be a node",
                                      quote(node.variable), known->second.types.describe()));
  }
  state.conditions.emplace_back(
      [&, this] { add_element_tests(node, /*tests_labels=*/true, graph); });
  return scope_.at(node.variable).slot;
}

// A variable from an earlier clause keeps its slot, and a new slot is matched and compared with it.
Slot Binding::declare_or_equate(const std::string& name, const Variable& wanted, uint32_t position,
                                QueryGraph& graph, PatternState& state) {
  const auto known = scope_.find(name);
  if (known == scope_.end()) {
    Variable& variable = declare(name, wanted.types, position);
    variable.item_types = wanted.item_types;
    return variable.slot;
  }
  if (!known->second.types.may_be(wanted.types)) {
    refuse(position, fmt::format("{} has the type {}, and so cannot be a {}", quote(name),
                                 known->second.types.describe(), wanted.types.describe()));
  }
  if (known->second.slot >= state.first_slot)
    refuse(position,
           fmt::format("{} is used twice in one pattern, where no relationship can match twice",
                       quote(name)));
  const Slot slot = plan_.add_slot();
  graph.predicates.push_back(Expr::compared(Comparison::equal, variable_for(slot, wanted.types),
                                            variable_for(name, known->second)));
  return slot;
}

PatternEdge Binding::declare_edge(const syntax::Link& link, QueryGraph& graph,
                                  PatternState& state) {
  const syntax::Element& element = link.edge;
  PatternEdge edge{.edge = declare_or_equate(element.variable, {.types = Type::edge},
                                             element.position, graph, state),
                   .direction = link.direction};
  const auto types = element.labels ? listed_types(*element.labels) : std::nullopt;
  if (types) edge.types = *types;
  for (const std::string& type : edge.types) used_names_.insert({UsedName::Kind::type, type});
  state.conditions.emplace_back(
      [&, this, tests_labels = !types] { add_element_tests(element, tests_labels, graph); });
  return edge;
}

// Inside the step each of its variables is one element, and outside it is the list of those.
PatternEdge Binding::declare_repetition(const syntax::Link& link, QueryGraph& graph,
                                        PatternState& state) {
  const syntax::PathPattern& path = link.repeated[0];
  if (state.is_repeated) refuse(path.position, "a repeated path cannot hold another");
  const auto repetition = std::make_shared<Repetition>(Repetition{link.least, link.most});
  auto inner_state = std::make_shared<PatternState>(
      PatternState{static_cast<Slot>(plan_.slot_names.size()), {}, /*is_repeated=*/true});
  Scope outer = std::exchange(scope_, {});
  declare_path(path, repetition->step, *inner_state);
  const Scope inner = std::exchange(scope_, std::move(outer));
  require_distinct_edges(repetition->step);
  repetition->first = repetition->step.edges.front().from;
  repetition->last = repetition->step.edges.back().to;
  for (const auto& [name, variable] : inner) {
    if (syntax::is_hidden(name)) continue;
    if (variable.types == Type::node && scope_.contains(name))
      refuse(path.position,
             fmt::format("{} is defined outside the repeated path already", quote(name)));
    repetition->lists.emplace_back(
        variable.slot, declare_or_equate(name, {.types = Type::list, .item_types = variable.types},
                                         path.position, graph, state));
  }
  state.conditions.emplace_back([this, inner, inner_state] {
    Scope around = scope_;
    for (const auto& [name, variable] : inner) scope_[name] = variable;
    for (const auto& bind_condition : inner_state->conditions) bind_condition();
    scope_ = std::move(around);
  });
  return {.edge = plan_.add_slot(), .repetition = repetition};
}

void Binding::add_element_tests(const syntax::Element& element, bool tests_labels,
                                QueryGraph& graph) {
  if (element.labels && tests_labels) add_condition(*element.labels, graph);
  if (element.properties && element.properties->kind != ExprKind::map) {
    refuse(element.properties->position,
           "a pattern that is matched cannot take all its properties from a parameter; write {key: "
           "$map.key}");
  }
  for (size_t i = 0; element.properties && i < element.properties->keys.size(); ++i) {
    Expr property = Expr::of(ExprKind::property, {Expr::variable(element.variable)});
    property.name = element.properties->keys[i];
    add_condition(
        Expr::compared(Comparison::equal, std::move(property), element.properties->operands[i]),
        graph);
  }
  if (element.where) add_condition(*element.where, graph);
}

}  // namespace zipgraph::query
