#include "tests/query/paths/oracle.h"

#include <boost/graph/compressed_sparse_row_graph.hpp>
#include <boost/graph/dijkstra_shortest_paths.hpp>

namespace zipgraph::test {
namespace {

using query::Path;

Change random_change_among(Random& random, uint64_t nodes, uint64_t extra_types, bool may_delete) {
  // Three nested draws favour small ids, which makes hubs.
  const auto id = [&] {
    return std::to_string(random.below(1 + random.below(1 + random.below(nodes))));
  };
  const auto any_id = [&] { return std::to_string(random.below(nodes)); };
  const Node node{any_id(), {}, {{"k", static_cast<int64_t>(random.below(4))}}};
  const char type = "aabbc"[random.below(5)];
  Edge edge{random.one_in(2) ? id() : any_id(),
            {type},
            random.one_in(4) ? id() : any_id(),
            type == 'a' ? 0 : static_cast<int64_t>(random.below(5)),
            {{"w", random.one_in(2) ? Value(0.5 * random.below(6)) : Value(int64_t{2})}}};
  if (extra_types != 0 && !random.one_in(4))
    edge.type += std::to_string(random.below(extra_types / 3));
  const uint64_t dice = random.below(may_delete ? 21 : 20);
  return {dice < 5    ? Change::Kind::put_node
          : dice < 20 ? Change::Kind::add_edge
                      : Change::Kind::delete_node,
          node, edge};
}

struct Thompson {
  struct Arc {
    size_t from;
    size_t to;
    const query::Step* step;  // Null for an empty move.
  };
  size_t states = 1;
  std::vector<Arc> arcs;

  size_t follow(size_t from, const query::Step* step = nullptr) {
    arcs.push_back({from, states, step});
    return states++;
  }

  // Returns the state in which the path ends.
  size_t add(const Path& path, size_t start) {
    if (path.kind == Path::Kind::step) return follow(start, &path.step);
    if (path.kind == Path::Kind::sequence) {
      for (const Path& part : path.parts) start = add(part, start);
      return start;
    }
    const size_t end = states++;
    if (path.kind == Path::Kind::alternative) {
      for (const Path& part : path.parts) arcs.push_back({add(part, start), end, nullptr});
      return end;
    }
    for (uint32_t i = 0; i < path.least; ++i) start = add(path.parts[0], start);
    if (path.most == query::kUnbounded) {
      start = follow(start);
      arcs.push_back({add(path.parts[0], start), start, nullptr});
    }
    for (uint32_t i = path.least; path.most != query::kUnbounded && i < path.most; ++i) {
      arcs.push_back({start, end, nullptr});
      start = add(path.parts[0], start);
    }
    arcs.push_back({start, end, nullptr});
    return end;
  }
};

double weight_of(const Edge& edge) {
  const Value& weight = edge.properties.at("w");
  return weight.kind() == ValueKind::real ? weight.as<double>() : weight.as<int64_t>();
}

}  // namespace

RandomGraph::RandomGraph(Random& random, uint64_t most_nodes, uint64_t extra_types) {
  const uint64_t nodes = 1 + random.below(most_nodes);
  const uint64_t changes = nodes * (1 + random.below(random.one_in(3) ? 12 : 4));
  EngineOptions options = tiny_sections();
  options.automatic_compaction = false;
  if (random.one_in(2)) options.part_edges = 1 << 20;
  for (uint64_t i = random.one_in(8) ? changes : 0; i < changes; ++i) {
    model.apply(random_change_among(random, nodes, extra_types, false));
  }
  model.load(directory / "db", options);
  Database database(directory / "db", OpenMode::read_write, options);
  for (uint64_t rounds = random.below(4); rounds > 0; --rounds) {
    database.write([&](Transaction& transaction) {
      for (uint64_t i = 0; i <= changes / 4; ++i) {
        Change change = random_change_among(random, nodes + 5, extra_types, true);
        if (!model.edges.empty() && random.one_in(5)) {
          change = {Change::Kind::delete_edges, {}, random.pick(model.edges)};
        }
        model.apply(change);
        change.apply(transaction);
      }
    });
    if (rounds > 1) database.flush();
  }
  snapshot = database.snapshot();
}

Path random_path(Random& random, int depth) {
  if (depth == 0 || random.one_in(6)) {
    static const std::vector<const char*> kSteps = {"a", "a",    "b",  "b",       "c",
                                                    "_", "none", "!a", "!(a|^b)", "a|^a"};
    return query::parse_path(random.pick(kSteps));
  }
  static const std::vector<std::pair<uint32_t, uint32_t>> kBounds = {{0, query::kUnbounded},
                                                                     {1, query::kUnbounded},
                                                                     {2, query::kUnbounded},
                                                                     {0, 1},
                                                                     {0, 3},
                                                                     {1, 4},
                                                                     {2, 3},
                                                                     {2, 2},
                                                                     {0, 0}};
  const auto part = [&] { return random_path(random, depth - 1); };
  const auto [least, most] = random.pick(kBounds);
  const uint64_t dice = random.below(7);
  return dice == 0  ? inverse(part())
         : dice < 3 ? Path::sequence({part(), part()})
         : dice < 4 ? Path::alternative({part(), part()})
                    : Path::repeat(part(), least, most);
}

query::Selector random_selector(Random& random, const ModelGraph& model) {
  if (random.one_in(3)) return {};
  if (random.one_in(3)) {
    const query::Test test{"k", query::Operator::lte, static_cast<int64_t>(random.below(3))};
    return {.condition = query::Condition(query::Filter::of(test))};
  }
  std::vector<std::string> ids(1 + random.below(random.one_in(4) ? 20 : 2));
  for (std::string& id : ids) id = std::to_string(random.below(model.nodes.size() + 1));
  return {ids};
}

bool selects(const query::Selector& selector, const Node& node) {
  return (!selector.ids || std::ranges::count(*selector.ids, node.id) != 0) &&
         selector.condition.holds(node);
}

Distances naive_distances(const ModelGraph& model, const query::PathQuery& query) {
  Thompson automaton;
  const size_t final_state = automaton.add(query.path, 0);
  std::map<std::string, size_t> numbers;
  for (const auto& [id, node] : model.nodes) numbers.emplace(id, numbers.size());
  // A vertex also knows whether its walk has left the start, which alone need not be in `through`.
  const auto vertex = [&](size_t node, size_t state, bool has_moved) {
    return (node * automaton.states + state) * 2 + (has_moved ? 1 : 0);
  };
  std::vector<std::pair<size_t, size_t>> arcs;
  std::vector<double> weights;
  const auto add = [&](size_t from, size_t to, double weight) {
    arcs.emplace_back(from, to);
    weights.push_back(weight);
  };
  for (const Thompson::Arc& arc : automaton.arcs) {
    for (size_t node = 0; arc.step == nullptr && node < numbers.size(); ++node) {
      for (const bool moved : {false, true}) {
        add(vertex(node, arc.from, moved), vertex(node, arc.to, moved), 0);
      }
    }
  }
  for (const Edge& edge : model.edges) {
    if (edge.time < query.min_time || edge.time > query.max_time || !query.edge_where.holds(edge)) {
      continue;
    }
    const size_t ends[2] = {numbers[edge.source], numbers[edge.target]};
    const bool passable[2] = {selects(query.through, model.nodes.at(edge.source)),
                              selects(query.through, model.nodes.at(edge.target))};
    for (const Thompson::Arc& arc : automaton.arcs) {
      if (arc.step == nullptr ||
          (std::ranges::count(arc.step->types, edge.type) != 0) == arc.step->negated) {
        continue;
      }
      const int side = arc.step->backward ? 1 : 0;
      for (const bool moved : {false, passable[side]}) {
        add(vertex(ends[side], arc.from, moved), vertex(ends[1 - side], arc.to, true),
            query.weight ? weight_of(edge) : 1);
      }
    }
  }
  std::vector<double> distance(vertex(numbers.size(), 0, false));
  const boost::compressed_sparse_row_graph<boost::directedS, boost::no_property, double> product(
      boost::edges_are_unsorted_multi_pass, arcs.begin(), arcs.end(), weights.begin(),
      distance.size());
  Distances found;
  for (const auto& [from, start] : numbers) {
    if (!selects(query.from, model.nodes.at(from))) continue;
    boost::dijkstra_shortest_paths(
        product, vertex(start, 0, false),
        boost::distance_map(
            make_iterator_property_map(distance.begin(), get(boost::vertex_index, product)))
            .weight_map(get(boost::edge_bundle, product)));
    for (const auto& [to, end] : numbers) {
      const double least = std::min(distance[vertex(end, final_state, false)],
                                    distance[vertex(end, final_state, true)]);
      if (least < 1e300 && selects(query.to, model.nodes.at(to))) found[{from, to}] = least;
    }
  }
  return found;
}

}  // namespace zipgraph::test
