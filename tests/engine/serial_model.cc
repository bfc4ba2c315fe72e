#include "tests/engine/serial_model.h"

#include <algorithm>

namespace zipgraph::test {
namespace {

using Kind = Step::Kind;

template <typename Elements>
std::string text_of(const Elements& elements, bool is_sorted = false) {
  std::vector<std::string> lines;
  for (const auto& element : elements) lines.push_back(::testing::PrintToString(element));
  if (is_sorted) std::ranges::sort(lines);
  std::string text;
  for (const std::string& line : lines) text += line + ' ';
  return text;
}

template <typename Element>
std::string text_of(const std::optional<Element>& element) {
  return element ? ::testing::PrintToString(*element) : "none";
}

bool has_label(const Node& node, const std::string& label) {
  return label.empty() || std::ranges::count(node.labels, label) != 0;
}

bool has_label(const Edge& edge, const std::string& type) {
  return type.empty() || edge.type == type;
}

// The steps' only floats are whole.
Value without_floats(const Value& value) {
  if (const auto* real = value.get_if<double>()) return static_cast<int64_t>(*real);
  if (value.get_if<List>() == nullptr) return value;
  List items;
  for (const Value& item : value.as<List>()) items.push_back(without_floats(item));
  return items;
}

template <typename Element>
bool is_sought(const Element& element, const Seek& seek) {
  return has_label(element, seek.label) &&
         std::ranges::all_of(seek.properties, [&](const auto& wanted) {
           const std::optional<Value> value = property_of(element, wanted.first);
           return value && without_floats(*value) == without_floats(wanted.second);
         });
}

std::vector<Node> nodes_of(const Contents& contents) {
  std::vector<Node> nodes;
  for (const auto& [id, node] : contents.nodes) nodes.push_back(node);
  return nodes;
}

std::vector<IdentifiedEdge> edges_of(const Contents& contents) {
  std::vector<IdentifiedEdge> edges;
  for (const auto& [id, edge] : contents.edges) edges.push_back({edge, id.ordinal});
  return edges;
}

template <typename Element>
std::string sought(std::vector<Element> elements, const Seek& seek) {
  std::erase_if(elements, [&](const Element& element) { return !is_sought(element, seek); });
  return text_of(elements, /*is_sorted=*/true);
}

// A scan of nodes reads their labels and the key `k`.
std::string scanned_nodes(const Contents& contents, const std::string& label) {
  std::vector<Node> nodes = nodes_of(contents);
  for (Node& node : nodes) node.properties.erase("m");
  return sought(nodes, {label});
}

template <typename Element>
bool holds_for(const std::vector<Element>& elements, const Constraint& constraint) {
  std::vector<List> seen;
  for (const Element& element : elements) {
    if (!has_label(element, constraint.label)) continue;
    List values;
    for (const std::string& key : constraint.keys) {
      if (const auto value = property_of(element, key)) values.push_back(without_floats(*value));
    }
    const bool has_all = values.size() == constraint.keys.size();
    if (constraint.kind == Constraint::Kind::not_null && !has_all) return false;
    if (constraint.kind != Constraint::Kind::unique || !has_all) continue;
    if (std::ranges::count(seen, values) != 0) return false;
    seen.push_back(values);
  }
  return true;
}

bool is_parallel(const EdgeId& id, const Edge& edge) {
  return id.source == edge.source && id.type == edge.type && id.target == edge.target;
}

Value random_value(Random& random) {
  static const List kValues = {
      int64_t{1},       1.0,     int64_t{2},       int64_t{3}, true,
      std::string("n"), Date{1}, List{int64_t{1}}, List{1.0},  List{int64_t{2}, int64_t{1}}};
  return random.pick(kValues);
}

Properties few_properties(Random& random) {
  Properties properties;
  if (!random.one_in(6)) properties["k"] = random_value(random);
  if (random.one_in(2)) properties["m"] = random_value(random);
  return properties;
}

}  // namespace

Step random_step(Random& random, Kind first, Kind last, uint64_t ids) {
  static const std::vector<std::vector<std::string>> kLabels = {{}, {"A"}, {"A", "B"}, {"B"}};
  const auto id = [&] {
    const uint64_t number = random.below(ids);
    return number == 0 ? "n" : std::to_string(number);
  };
  const auto label = [&] { return random.text(1, "AAB"); };
  const auto time = [&] { return static_cast<int64_t>(random.below(3)); };
  const uint64_t kinds = static_cast<uint64_t>(last) - static_cast<uint64_t>(first) + 1;
  Step step{static_cast<Kind>(static_cast<uint64_t>(first) + random.below(kinds)),
            {id(), random.pick(kLabels), few_properties(random)},
            {{id(), label(), id(), time(), few_properties(random)}, random.length(4)}};
  if (step.kind == Kind::delete_node && !random.one_in(4)) step.kind = Kind::put_node;
  if (step.kind == Kind::delete_edges && !random.one_in(3)) step.kind = Kind::add_edge;
  if (random.one_in(2)) step.time = time();
  step.filter.direction = static_cast<Direction>(random.below(3));
  if (random.one_in(2)) step.filter.types = {label()};
  if (random.one_in(3)) step.filter.neighbors = {id()};

  const bool of_edges =
      step.kind == Kind::seek_edges || (step.kind > Kind::put_node && random.one_in(2));
  std::vector<std::string> keys = {
      random.pick(std::array{"k", "k", "m", of_edges ? "time" : "id"})};
  if (keys[0] != "m" && random.one_in(4)) keys.emplace_back("m");
  step.seek.label = random.one_in(3) ? "" : label();
  for (const std::string& key : keys) step.seek.properties[key] = random_value(random);
  step.constraint = {random.text(1, "cd"), static_cast<Constraint::Kind>(random.below(3) / 2),
                     of_edges, label(), keys};
  return step;
}

std::string Step::run(Transaction& transaction) const {
  switch (kind) {
    case Kind::read_node:
      return text_of(transaction.node(context(), node.id));
    case Kind::read_edge:
      return text_of(transaction.edge(context(), edge.id()));
    case Kind::list_edges:
      return text_of(transaction.edges_of(context(), node.id, filter));
    case Kind::seek_nodes:
      return text_of(transaction.seek_nodes(context(), seek), /*is_sorted=*/true);
    case Kind::seek_edges:
      return text_of(transaction.seek_edges(context(), seek), /*is_sorted=*/true);
    case Kind::scan_nodes:
      return scanned_nodes(contents_of(transaction.snapshot_for_scan({false, seek.label, {{"k"}}})),
                           seek.label);
    case Kind::scan_edges:
      return sought(edges_of(contents_of(transaction.snapshot_for_scan({true, seek.label}))),
                    {seek.label});
    case Kind::put_node:
      return std::to_string(transaction.put_node(node));
    case Kind::delete_node:
      return std::to_string(transaction.delete_node(node.id));
    case Kind::add_edge:
      transaction.add_edge(edge);
      return "";
    case Kind::create_edge:
      return format_edge_id(transaction.create_edge(edge));
    case Kind::put_edge:
      transaction.put_edge(edge);
      return "";
    case Kind::delete_edge:
      return std::to_string(transaction.delete_edge(edge.id()));
    case Kind::delete_edges:
      return std::to_string(transaction.delete_edges({edge.source, edge.type, edge.target, time}));
    case Kind::create_constraint:
      try {
        return transaction.create_constraint(context(), constraint) ? "created" : "exists";
      } catch (const Error& error) {
        if (error.code() != ErrorCode::conflict) throw;
        return "refused";
      }
    case Kind::drop_constraint:
      return std::to_string(transaction.drop_constraint(constraint.name));
  }
  return "";
}

std::string SerialTransaction::read(const Step& step) const {
  if (step.kind == Kind::seek_nodes) return sought(nodes_of(contents), step.seek);
  if (step.kind == Kind::seek_edges) return sought(edges_of(contents), step.seek);
  if (step.kind == Kind::scan_nodes) return scanned_nodes(contents, step.seek.label);
  if (step.kind == Kind::scan_edges) return sought(edges_of(contents), {step.seek.label});
  if (step.kind == Kind::read_node) {
    const auto found = contents.nodes.find(step.node.id);
    return found == contents.nodes.end() ? "none" : ::testing::PrintToString(found->second);
  }
  if (step.kind == Kind::read_edge) {
    const auto found = contents.edges.find(step.edge.id());
    if (found == contents.edges.end()) return "none";
    return ::testing::PrintToString(IdentifiedEdge{found->second, step.edge.ordinal});
  }
  // A property carries each ordinal through the list of a ModelGraph.
  Contents marked = contents;
  for (auto& [id, edge] : marked.edges) edge.properties["#"] = static_cast<int64_t>(id.ordinal);
  std::vector<IdentifiedEdge> listed;
  for (Edge& edge : marked.graph().list(step.node.id, step.filter)) {
    const auto ordinal = static_cast<uint64_t>(edge.properties.extract("#").mapped().as<int64_t>());
    listed.push_back({edge, ordinal});
  }
  return text_of(listed);
}

std::string SerialTransaction::run(const Step& step) {
  const std::string& node = step.node.id;
  const IdentifiedEdge next{step.edge, next_ordinal(step)};
  switch (step.kind) {
    case Kind::put_node:
      return std::to_string(contents.nodes.insert_or_assign(node, step.node).second);
    case Kind::delete_node:
      if (!before_deleting_ && contents.nodes.contains(node)) before_deleting_ = contents;
      std::erase_if(contents.edges, [&](const auto& entry) {
        return entry.first.source == node || entry.first.target == node;
      });
      return std::to_string(contents.nodes.erase(node));
    case Kind::add_edge:
    case Kind::put_edge:
      put_edge(step.kind == Kind::add_edge ? next : step.edge);
      if (step.kind == Kind::add_edge && before_deleting_ && has_deleted(step.edge))
        deleted_.push_back(next.id());
      return "";
    case Kind::create_edge:
      put_edge(next);
      if (before_deleting_) deleted_.push_back(next.id());
      return format_edge_id(next.id());
    case Kind::delete_edge:
      return std::to_string(
          delete_edges([&](const EdgeId& id, const Edge&) { return id == step.edge.id(); }));
    case Kind::delete_edges:
      return std::to_string(delete_edges([&](const EdgeId& id, const Edge& edge) {
        return is_parallel(id, step.edge) && edge.time == step.time.value_or(edge.time);
      }));
    case Kind::create_constraint:
    case Kind::drop_constraint:
      return change_constraints(step);
    default:
      return read(step);
  }
}

std::string SerialTransaction::change_constraints(const Step& step) {
  const Constraint& own = step.constraint;
  const auto has_name = [&](const Constraint& other) { return other.name == own.name; };
  if (step.kind == Kind::drop_constraint) {
    return std::to_string(std::erase_if(contents.constraints, has_name));
  }
  if (std::ranges::count(contents.constraints, own) != 0) return "exists";
  const bool exists = std::ranges::any_of(contents.constraints, [&](Constraint other) {
    return std::exchange(other.name, own.name) == own.name || other == own;
  });
  if (exists || !keeps(own)) return "refused";
  contents.constraints.push_back(own);
  return "created";
}

bool SerialTransaction::has_deleted(const Edge& edge) const {
  return std::ranges::any_of(deleted_, [&](const EdgeId& id) { return is_parallel(id, edge); });
}

uint64_t SerialTransaction::next_ordinal(const Step& step) const {
  const Edge& edge = step.edge;
  std::vector<EdgeId> used = deleted_;

  if (before_deleting_ && (step.kind == Kind::create_edge || has_deleted(edge))) {
    for (const auto& [id, other] : before_deleting_->edges) used.push_back(id);
  }
  for (const auto& [id, other] : contents.edges) used.push_back(id);
  uint64_t next = 0;
  for (const EdgeId& id : used) {
    if (is_parallel(id, edge)) next = std::max(next, id.ordinal + 1);
  }
  return next;
}

void SerialTransaction::put_edge(const IdentifiedEdge& edge) {
  for (const std::string& end : {edge.source, edge.target})
    contents.nodes.try_emplace(end, Node{end});
  contents.edges[edge.id()] = edge;
}

uint64_t SerialTransaction::delete_edges(
    const std::function<bool(const EdgeId&, const Edge&)>& is_chosen) {
  return std::erase_if(contents.edges, [&](const auto& entry) {
    if (!is_chosen(entry.first, entry.second)) return false;
    deleted_.push_back(entry.first);
    return true;
  });
}

bool SerialTransaction::keeps(const Constraint& constraint) const {
  return constraint.of_edges ? holds_for(edges_of(contents), constraint)
                             : holds_for(nodes_of(contents), constraint);
}

bool SerialTransaction::holds(std::optional<Constraint::Kind> kind) const {
  return std::ranges::all_of(contents.constraints, [&](const Constraint& constraint) {
    return constraint.kind != kind.value_or(constraint.kind) || keeps(constraint);
  });
}

}  // namespace zipgraph::test
