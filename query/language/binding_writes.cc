#include "query/language/binding.h"

namespace zipgraph::query {

using logical::Change;

// Consecutive clauses that only create share an operator, since a script may have thousands.
void Binding::add_changes(std::vector<Change> changes, bool is_of_merge) {
  const auto only_creates = [](const std::vector<Change>& all) {
    return std::ranges::all_of(all, [](const Change& change) {
      const auto has_subquery = [](const Expr& operand) {
        return any_part(operand, [](const Expr& part) { return part.subquery != nullptr; });
      };
      return change.creates() && std::ranges::none_of(change.operands, has_subquery);
    });
  };
  auto* last = pipeline_->empty() ? nullptr : pipeline_->back().get_if<logical::Update>();
  if (last == nullptr || !last->changes.back().creates() || !only_creates(changes)) {
    return add({logical::Update{std::move(changes), is_of_merge}});
  }
  std::ranges::move(changes, std::back_inserter(last->changes));
}

// Returns a list of the labels or types, in which dynamic ones may be lists themselves.
Expr Binding::created_names(const syntax::Element& element) {
  std::vector<Expr> tests;
  if (element.labels) append_conjuncts(*element.labels, tests);
  std::vector<Expr> names;
  for (const Expr& test : tests) {
    if (test.kind != ExprKind::has_label || test.operands.size() != 2)
      refuse(element.position, "what is created needs plain labels, or exactly one type");
    names.push_back(typed(test.operands[1], {Type::string, Type::list}, "a label or a type"));
  }
  return Expr::of(ExprKind::list, std::move(names));
}

Expr Binding::created_properties(const syntax::Element& element) {
  if (element.where) refuse(element.where->position, "a pattern that is created cannot have WHERE");
  return element.properties ? expression(*element.properties)
                            : Expr::constant(RuntimeValue::map({}));
}

// For MERGE, `matched` has the slots that the matching branch gives the new variables.
void Binding::create_path(const syntax::PathPattern& path, const Scope* matched) {
  if (path.selector || path.where)
    refuse(path.position, "a pattern that is created cannot select paths");
  const auto declare_created = [&](const std::string& name, Type type, uint32_t position) {
    Variable& variable = declare(name, type, position);
    if (matched != nullptr) variable.slot = matched->at(name).slot;
    return variable.slot;
  };
  std::vector<Change> changes;
  std::vector<Expr> nodes;
  for (const syntax::Element& node : path.nodes) {
    if (!scope_.contains(node.variable) || node.labels || node.properties || path.links.empty()) {
      std::vector<Expr> operands = {created_names(node), created_properties(node)};
      changes.push_back({Change::Kind::create_node, std::move(operands),
                         declare_created(node.variable, Type::node, node.position)});
    }
    nodes.push_back(
        typed({.kind = ExprKind::variable, .name = node.variable, .position = node.position},
              Type::node, "a relationship's end"));
  }
  std::vector<Expr> parts = {nodes[0]};
  for (size_t i = 0; i < path.links.size(); ++i) {
    const auto& [edge, direction, repeated, least, most] = path.links[i];
    if (!repeated.empty())
      refuse(repeated[0].position, "a relationship of variable length cannot be created");
    if (direction == Direction::both && matched == nullptr)
      refuse(edge.position, "a relationship that is created needs one direction");
    Expr type = created_names(edge);
    if (type.operands.size() != 1)
      refuse(edge.position, "a relationship that is created needs exactly one type");
    const size_t source = direction == Direction::in ? i + 1 : i;
    std::vector<Expr> operands = {std::move(type), created_properties(edge), nodes[source],
                                  nodes[2 * i + 1 - source]};
    changes.push_back({Change::Kind::create_edge, std::move(operands),
                       declare_created(edge.variable, Type::edge, edge.position)});
    parts.push_back(variable_for(changes.back().created));
  }
  add_changes(std::move(changes), matched != nullptr);
  if (path.variable.empty()) return;
  add({logical::Project{{{declare_created(path.variable, Type::path, path.position),
                          Expr::of(ExprKind::path, std::move(parts))}}}});
}

void Binding::bind(const syntax::Create& create) {
  for (const syntax::PathPattern& path : create.patterns) {
    budget_.check();
    create_path(path, nullptr);
  }
}

void Binding::bind(const syntax::Merge& merge) {
  const Scope before = scope_;
  Pipeline matching =
      branch([&] { add({logical::Match{pattern({&merge.pattern, 1}, std::nullopt)}}); });
  const Scope matched = std::exchange(scope_, before);
  Pipeline creating = branch([&] {
    create_path(merge.pattern, &matched);
    bind(merge.on_create);
  });
  add({logical::Merge(),
       {std::move(matching), std::move(creating), branch([&] { bind(merge.on_match); })}});
}

void Binding::bind(const syntax::Set& set) {
  using Kind = syntax::SetItem::Kind;
  std::vector<Change> changes;
  for (const auto& [kind, target, key, value] : set.items) {
    Change& change = changes.emplace_back(Change{kind});
    const bool is_of_labels = change.changes_labels();
    change.operands.push_back(
        typed(target, is_of_labels ? Type::node : kElementTypes, "SET or REMOVE"));
    if (kind == Kind::set_property) change.operands.push_back(typed(key, Type::string, "a key"));
    change.operands.push_back(kind == Kind::set_property || is_of_labels
                                  ? expression(value)
                                  : typed(value, kElementTypes | Type::map, "SET"));
  }
  if (!changes.empty()) add_changes(std::move(changes));
}

void Binding::bind(const syntax::Delete& deletion) {
  std::vector<Change> changes;
  for (const Expr& target : deletion.targets) {
    changes.push_back({deletion.detaches ? Change::Kind::detach_and_remove : Change::Kind::remove,
                       {typed(target, kElementTypes | Type::path, "DELETE")}});
  }
  add_changes(std::move(changes));
}

void Binding::bind(const syntax::Foreach& loop) {
  const Scope outer = scope_;
  Pipeline body = branch([&] {
    Expr list = typed(loop.items.list, Type::list, "FOREACH");
    const TypeSet types = list.item_types;
    scope_.erase(loop.items.variable);
    add({logical::Unwind{{declare(loop.items.variable, types, position_).slot, std::move(list)}}});
    // Each item sees the writes for those before it.
    add({logical::Apply{logical::Apply::Gives::same_rows, plan_.add_slot()}, {branch([&] {
           for (const syntax::Clause& clause : loop.body) {
             position_ = clause.position;
             if (!syntax::is_update(clause))
               refuse(clause.position, "FOREACH can hold only clauses that write");
             std::visit([&](const auto& each) { bind(each); }, clause.body);
           }
         })}});
  });
  scope_ = outer;
  add({logical::Apply{logical::Apply::Gives::same_rows, plan_.add_slot()}, {std::move(body)}});
}

}  // namespace zipgraph::query
