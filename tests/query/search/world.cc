#include "tests/query/search/world.h"

#include <algorithm>

#include "tests/support/composites.h"

namespace zipgraph::test {
namespace {

using query::Filter;
using query::Operator;

bool is_number(const Value& value) {
  return value.kind() == ValueKind::integer || value.kind() == ValueKind::real;
}

long double number_of(const Value& value) {
  return value.kind() == ValueKind::real ? value.as<double>()
                                         : static_cast<long double>(value.as<int64_t>());
}

bool same(const Value& left, const Value& right) {
  if (left.kind() != ValueKind::list || right.kind() != ValueKind::list) {
    return left == right || naive_order(left, right) == 0;
  }
  return std::ranges::equal(left.as<List>(), right.as<List>(), same);
}

bool passes(const Value& value, Operator op, const Value& operand) {
  const auto* items = value.get_if<List>();
  if (items != nullptr &&
      std::ranges::any_of(*items, [&](const Value& item) { return passes(item, op, operand); })) {
    return true;
  }
  if (op == Operator::eq) return same(value, operand);
  if (op == Operator::in) {
    return std::ranges::any_of(operand.as<List>(),
                               [&](const Value& choice) { return same(value, choice); });
  }
  const std::partial_ordering order = have_naive_keys(value, operand)
                                          ? naive_range_key(value) <=> naive_range_key(operand)
                                          : naive_order(value, operand);
  if (op <= Operator::gte) {
    return op == Operator::lt    ? order < 0
           : op == Operator::lte ? order <= 0
           : op == Operator::gt  ? order > 0
                                 : order >= 0;
  }
  const auto* text = value.get_if<std::string>();
  const auto& part = operand.as<std::string>();
  if (text == nullptr) return false;
  return op == Operator::prefix   ? text->starts_with(part)
         : op == Operator::suffix ? text->ends_with(part)
                                  : text->find(part) != std::string::npos;
}

// Own fields must be among the node's properties.
bool holds(const Filter& filter, const Node& node) {
  const auto part_holds = [&](const Filter& part) { return holds(part, node); };
  if (filter.kind == Filter::Kind::all) return std::ranges::all_of(filter.parts, part_holds);
  if (filter.kind == Filter::Kind::any) return std::ranges::any_of(filter.parts, part_holds);
  if (filter.kind == Filter::Kind::negation) return !part_holds(filter.parts[0]);
  const query::Test& test = filter.test;
  if (filter.kind == Filter::Kind::label) return std::ranges::count(node.labels, test.key) != 0;
  const auto found = node.properties.find(test.key);
  if (test.op == Operator::exists) {
    return (found != node.properties.end()) == test.operand.as<bool>();
  }
  if (found == node.properties.end()) return false;
  return test.op == Operator::ne ? !passes(found->second, Operator::eq, test.operand)
                                 : passes(found->second, test.op, test.operand);
}

// Keys with one kind of value each, so that there are large columns, zones and dictionaries.
Value typical_value(Random& random, const std::string& key) {
  if (const std::optional<query::OwnField> field = query::own_field_of(key)) {
    if (field == query::OwnField::time) return static_cast<int64_t>(random.below(6)) - 2;
    if (field == query::OwnField::label) return random.text(1, "ABC");
    if (field == query::OwnField::type) return random.text(1 + random.below(2), "ab");
    return random.one_in(4) ? random_change(random).node.id
                            : "n" + std::to_string(random.length(2500));
  }
  if (key == "n") return static_cast<int64_t>(random.below(20));
  if (key == "p") return static_cast<double>(random.below(80)) / 4;
  if (key == "d") return random.text(1 + random.below(2), "abc");
  return key == "t" ? random.text(random.below(12), "ab") : random.value();
}

Change wider_change(Random& random, uint64_t nodes) {
  Change change = random_change(random);
  for (std::string* id : {&change.node.id, &change.edge.source, &change.edge.target}) {
    if (!random.one_in(3)) *id = "n" + std::to_string(random.below(nodes));
  }
  for (Properties* properties : {&change.node.properties, &change.edge.properties}) {
    for (const char* key : {"n", "p", "d", "t"}) {
      if (!properties->empty() && !random.one_in(5)) {
        (*properties)[key] = typical_value(random, key);
      }
    }
  }
  return change;
}

}  // namespace

std::partial_ordering naive_order(const Value& left, const Value& right) {
  if (is_number(left) && is_number(right)) return number_of(left) <=> number_of(right);
  if (have_naive_keys(left, right)) return naive_key(left) <=> naive_key(right);
  if (left.stored_kind() != right.stored_kind() || left.kind() == ValueKind::list) {
    return std::partial_ordering::unordered;
  }
  if (is_scalar(left.kind())) return scalar_bits(left) <=> scalar_bits(right);
  if (left.kind() == ValueKind::bytes) return left.as<Bytes>() <=> right.as<Bytes>();
  return left.as<std::string>() <=> right.as<std::string>();
}

Properties all_values(const Node& node) {
  Properties values = node.properties;
  values[own_key(query::OwnField::id)] = node.id;
  const std::string label = own_key(query::OwnField::label);
  if (!node.labels.empty()) values[label] = node.labels[0];
  if (node.labels.size() > 1) values[label] = List(node.labels.begin(), node.labels.end());
  return values;
}

Properties all_values(const Edge& edge) {
  using enum query::OwnField;
  Properties values = edge.properties;
  values.insert({{own_key(source), edge.source},
                 {own_key(target), edge.target},
                 {own_key(type), edge.type},
                 {own_key(time), edge.time}});
  return values;
}

std::string random_key(Random& random, std::string_view letters) {
  return random.one_in(4) ? own_key(static_cast<query::OwnField>(random.below(6)))
                          : random.text(1, letters);
}

World::World(EngineOptions options) {
  options.file_system = &files;
  options.automatic_compaction = false;
  database.emplace("db", OpenMode::create_if_missing, options);
}

World::World(Random& random)
    : World(random.one_in(3) ? tiny_sections() : EngineOptions{.min_indexed_bytes = 1}) {
  const uint64_t size = 1 + random.length(2500);
  for (const uint64_t count : {size, size / 8, size / 8}) {
    database->flush();
    std::vector<Change> changes(count);
    for (Change& change : changes) change = wider_change(random, size);
    write(changes);
  }
}

void World::write(const std::vector<Change>& changes) {
  database->write([&](Transaction& transaction) {
    for (const Change& change : changes) change.apply(transaction);
  });
  for (const Change& change : changes) model.apply(change);
  snapshot = database->snapshot();
}

std::vector<Node> World::nodes(const Filter& filter) const {
  std::vector<Node> found;
  for (const auto& [id, node] : model.nodes) {
    if (holds(filter, {node.id, node.labels, all_values(node)})) found.push_back(node);
  }
  std::sort(found.begin(), found.end(),
            [](const Node& left, const Node& right) { return compare_ids(left.id, right.id) < 0; });
  return found;
}

std::vector<Edge> World::edges(const Filter& filter, const std::vector<std::string>& types) const {
  std::vector<Edge> found;
  for (const Edge& edge : model.edges) {
    if ((types.empty() || std::ranges::count(types, edge.type) != 0) &&
        holds(filter, {{}, {}, all_values(edge)})) {
      found.push_back(edge);
    }
  }
  const auto keys = [](const Edge& edge) {
    return std::tuple(std::string_view(edge.type), split_id(edge.source), ~edge.time,
                      split_id(edge.target));
  };
  std::stable_sort(found.begin(), found.end(),
                   [&](const Edge& left, const Edge& right) { return keys(left) < keys(right); });
  return found;
}

Filter random_filter(Random& random, int depth) {
  if (depth > 0 && !random.one_in(4)) {
    if (random.one_in(5)) return Filter::negation(random_filter(random, depth - 1));
    std::vector<Filter> parts(random.below(5));
    for (Filter& part : parts) part = random_filter(random, depth - 1);
    return random.one_in(3) ? Filter::any(parts) : Filter::all(parts);
  }
  if (random.one_in(10)) return Filter::label(random.text(1, "ABx"));
  query::Test test{random_key(random, "nnppdtAxy?"), static_cast<Operator>(random.below(11))};
  const auto operand = [&] {
    const char* others = query::own_field_of(test.key) ? "npd" : "npx";
    return typical_value(random, random.one_in(5) ? random.text(1, others) : test.key);
  };
  do {
    test.operand = operand();
  } while ((test.operand.kind() == ValueKind::list || test.operand.stored_kind() == kPointKind) &&
           test.op > Operator::ne);
  if (test.op == Operator::in) test.operand = List{operand(), operand(), operand()};
  if (test.op == Operator::exists) test.operand = random.one_in(2);
  if (test.op > Operator::exists) {
    test.operand = random.one_in(4) ? "oak"
                                    : random.text(random.below(4),
                                                  query::own_field_of(test.key) ? "n1Aa" : "ab");
  }
  return Filter::of(test);
}

}  // namespace zipgraph::test
