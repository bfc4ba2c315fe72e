#include "tests/engine/model_graph.h"

#include <algorithm>
#include <ostream>

#include "base/json_writer.h"
#include "engine/bulk_load.h"
#include "engine/graph_scan.h"
#include "tests/gpu/strict/strict_driver.h"

namespace zipgraph {

void PrintTo(const Node& node, std::ostream* out) {
  std::string text;
  JsonWriter(text).node(node);
  *out << text;
}

void PrintTo(const Edge& edge, std::ostream* out) {
  std::string text;
  JsonWriter(text).edge(edge);
  *out << text;
}

namespace test {
namespace {

const std::vector<std::string> kTypes = {"a", "a", "ab", std::string("a\0", 2)};

Properties random_properties(Random& random) {
  Properties properties;
  for (uint64_t left = random.below(4); left != 0; --left) {
    properties[random.text(1, "Axyz")] = random.value();
  }
  return properties;
}

bool has(const std::vector<std::string>& names, const std::string& name) {
  return names.empty() || std::find(names.begin(), names.end(), name) != names.end();
}

std::vector<Edge> by_ends(std::vector<Edge> edges) {
  std::stable_sort(edges.begin(), edges.end(), [](const Edge& left, const Edge& right) {
    return std::tie(left.source, left.type, left.target, left.time) <
           std::tie(right.source, right.type, right.target, right.time);
  });
  return edges;
}

EdgeFilter random_filter(Random& random) {
  EdgeFilter filter{.direction = static_cast<Direction>(random.below(3))};
  while (random.one_in(3)) filter.types.push_back(random.pick(kTypes));
  if (random.one_in(4)) {
    for (int i = 0; i < 8; ++i) filter.neighbors.push_back(random_id(random));
  }
  if (random.one_in(3)) filter.min_time = static_cast<int64_t>(random.below(5)) - 2;
  if (random.one_in(3)) filter.max_time = static_cast<int64_t>(random.below(5)) - 1;
  return filter;
}

void expect_same_list(const Snapshot& snapshot, NodeNumber node, const EdgeFilter& filter,
                      std::vector<Edge> want, Random& random) {
  ASSERT_EQ(count_edges(snapshot, node, filter), want.size());
  EdgePaging paging{.offset = random.below(2) * random.below(5)};
  want.erase(want.begin(), want.begin() + std::min(paging.offset, want.size()));
  std::vector<Edge> got;
  do {
    paging.limit = 1 + random.below(2 + want.size() / 3);
    EdgePage page = list_edges(context(), snapshot, node, filter, paging);
    got.insert(got.end(), page.edges.begin(), page.edges.end());
    paging = {.after = std::move(page.next)};
  } while (paging.after && got.size() <= want.size());
  ASSERT_EQ(got, want);
}

}  // namespace

void Change::apply(Transaction& transaction) const {
  if (kind == Kind::put_node) {
    transaction.put_node(node);
  } else if (kind == Kind::delete_node) {
    transaction.delete_node(node.id);
  } else if (kind == Kind::add_edge) {
    transaction.add_edge(edge);
  } else {
    EdgeKey key{edge.source, edge.type, edge.target};
    if (kind == Kind::delete_edges_at) key.time = edge.time;
    transaction.delete_edges(key);
  }
}

void ModelGraph::apply(const Change& change) {
  const std::string& id = change.node.id;
  const Edge& edge = change.edge;
  if (change.kind == Change::Kind::put_node) {
    nodes[id] = change.node;
  } else if (change.kind == Change::Kind::delete_node) {
    nodes.erase(id);
    std::erase_if(edges,
                  [&](const Edge& other) { return other.source == id || other.target == id; });
  } else if (change.kind == Change::Kind::add_edge) {
    for (const std::string& end : {edge.source, edge.target}) nodes.try_emplace(end, Node{end});
    edges.push_back(edge);
  } else {
    std::erase_if(edges, [&](const Edge& other) {
      return other.source == edge.source && other.type == edge.type &&
             other.target == edge.target &&
             (change.kind == Change::Kind::delete_edges || other.time == edge.time);
    });
  }
}

std::vector<Edge> ModelGraph::list(const std::string& node, const EdgeFilter& filter) const {
  const auto other_end = [&](const Edge& edge) -> const std::string& {
    return edge.source == node ? edge.target : edge.source;
  };
  std::vector<Edge> found;
  std::copy_if(edges.begin(), edges.end(), std::back_inserter(found), [&](const Edge& edge) {
    const bool touches = (filter.direction != Direction::in && edge.source == node) ||
                         (filter.direction != Direction::out && edge.target == node);
    return touches && has(filter.types, edge.type) && has(filter.neighbors, other_end(edge)) &&
           filter.min_time <= edge.time && edge.time <= filter.max_time;
  });
  const auto keys = [&](const Edge& edge) {
    return std::tuple(~edge.time, std::string_view(edge.type), split_id(other_end(edge)),
                      edge.source != node);
  };
  std::stable_sort(found.begin(), found.end(),
                   [&](const Edge& left, const Edge& right) { return keys(left) < keys(right); });
  return found;
}

void ModelGraph::load(const std::string& directory, const EngineOptions& options) const {
  BulkLoad load(directory, OnExisting::refuse, options);
  NodeBatch node_batch;
  for (const auto& [id, node] : nodes) {
    node_batch.ids.push_back(id);
    node_batch.records.push_back(encode_record(node.labels, node.properties));
  }
  load.sink().add_nodes(node_batch, OnDuplicate::refuse);
  EdgeBatch edge_batch;
  for (const Edge& edge : edges) {
    edge_batch.sources.push_back(edge.source);
    edge_batch.targets.push_back(edge.target);
    edge_batch.types.push_back(edge_batch.type_names.size());
    edge_batch.type_names.push_back(edge.type);
    edge_batch.times.push_back(edge.time);
    edge_batch.records.push_back(encode_record({}, edge.properties));
  }
  load.sink().add_edges(edge_batch, OnMissingNode::refuse);
  load.finish();
}

std::string random_id(Random& random) {
  static const std::vector<std::string> kAwkward = {"07", "007", "18446744073709551615", "n",
                                                    "n1", "ñ山", std::string("n\0", 2),  "-1"};
  return random.one_in(4) ? random.pick(kAwkward)
                          : std::to_string(random.below(1 + random.below(12)));
}

Change random_change(Random& random) {
  using enum Change::Kind;
  static constexpr std::array kKinds = {put_node,     put_node,     put_node,       delete_node,
                                        add_edge,     add_edge,     add_edge,       add_edge,
                                        add_edge,     add_edge,     add_edge,       add_edge,
                                        delete_edges, delete_edges, delete_edges_at};
  static const std::vector<std::vector<std::string>> kLabels = {{}, {"A"}, {"A", "B"}, {"B"}};
  static constexpr std::array<int64_t, 8> kTimes = {0, 0, 1, 1, 2, -1, INT64_MIN, INT64_MAX};
  Change change{random.pick(kKinds),
                {random_id(random), random.pick(kLabels), random_properties(random)},
                {random_id(random), random.pick(kTypes), random_id(random)}};
  if (change.edge.type == "a") change.edge.time = random.pick(kTimes);
  if (random.one_in(2)) change.edge.properties = random_properties(random);
  return change;
}

EngineOptions tiny_sections() {
  return {.device = &device(), .group_rows = 7, .part_edges = 5, .min_indexed_bytes = 1};
}

::testing::AssertionResult holds(const Snapshot& snapshot, const ModelGraph& model) {
  ModelGraph found;
  scan_nodes(context(), snapshot, [&](std::span<const Node> nodes) {
    for (const Node& node : nodes) found.nodes[node.id] = node;
  });
  scan_edges(context(), snapshot, [&](std::span<const Edge> edges) {
    found.edges.insert(found.edges.end(), edges.begin(), edges.end());
  });
  if (found.nodes == model.nodes && by_ends(found.edges) == by_ends(model.edges) &&
      snapshot.node_count() == model.nodes.size() && snapshot.edge_count() == model.edges.size()) {
    return ::testing::AssertionSuccess();
  }
  return ::testing::AssertionFailure()
         << "got " << ::testing::PrintToString(found.nodes)
         << ::testing::PrintToString(by_ends(found.edges)) << "\nwant "
         << ::testing::PrintToString(model.nodes) << ::testing::PrintToString(by_ends(model.edges));
}

void expect_same_reads(const Snapshot& snapshot, const ModelGraph& model, Random& random) {
  std::vector<std::string> ids;
  for (const auto& [id, node] : model.nodes) ids.push_back(id);
  std::sort(ids.begin(), ids.end(),
            [](const auto& left, const auto& right) { return compare_ids(left, right) < 0; });
  const std::vector<NodeNumber> numbers = snapshot.find(context(), ids);
  std::vector<NodeNumber> sorted(numbers.rbegin(), numbers.rend());
  snapshot.sort_by_id(sorted);
  ASSERT_EQ(sorted, numbers);
  std::map<std::string, uint64_t> counts;
  for (const Edge& edge : model.edges) ++counts[edge.type];
  ASSERT_EQ(snapshot.edge_counts(), counts);
  for (int probe = 0; probe < 30; ++probe) {
    const std::string id = random_id(random);
    const auto want = model.nodes.find(id);
    const std::optional<Node> got = read_node(context(), snapshot, id);
    ASSERT_EQ(got, want == model.nodes.end() ? std::nullopt : std::optional(want->second)) << id;
    if (!got) continue;
    const EdgeFilter filter = random_filter(random);
    expect_same_list(snapshot, snapshot.locate(id)->number, filter, model.list(id, filter), random);
  }
}

gpu::Context context() {
  static Budget unlimited;
  return {device(), unlimited};
}

}  // namespace test
}  // namespace zipgraph
