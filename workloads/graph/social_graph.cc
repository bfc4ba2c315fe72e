#include "workloads/graph/social_graph.h"

#include <algorithm>
#include <cmath>

#include "base/error.h"
#include "base/record.h"

namespace zipgraph::workloads {
namespace {

constexpr int64_t kLastSecond = 1'700'000'000;
constexpr int64_t kTaoSeconds = 50 * 86'400;
constexpr int64_t kLinkbenchMilliseconds = int64_t{1} << 32;
constexpr int64_t kLinkbenchNodeType = 2048;
constexpr size_t kLeastPropertyBytes = 13;  // Whole words then make 16 on average.
constexpr size_t kTaoEdgeBytes = 128;
constexpr size_t kBatchBytes = size_t{4} << 20;

// Points of the table that LinkBench publishes: the percentage of nodes with at most this degree.
struct DegreeShare {
  double degree;
  double percent;
};
constexpr DegreeShare kDegreeShares[] = {
    {0, 45.3316},         {1, 77.4626},         {2, 86.9581},         {3, 91.9931},
    {4, 94.4508},         {5, 95.8281},         {6, 96.7225},         {8, 97.7614},
    {10, 98.3280},        {16, 99.1080},        {26, 99.4910},        {42, 99.6756},
    {68, 99.78154},       {109, 99.83984},      {175, 99.87676},      {280, 99.90282},
    {448, 99.92329},      {717, 99.94017},      {1148, 99.95472},     {1837, 99.96729},
    {2940, 99.97812},     {4704, 99.98652},     {7527, 99.992484},    {12044, 99.996342},
    {19271, 99.998427},   {30840, 99.999418},   {49385, 99.999809},   {79273, 99.999938},
    {127774, 99.9999766}, {209452, 99.9999921}, {407190, 99.9999984}, {961963, 99.9999997}};

// Between two points, the share of nodes above a degree follows a power law.
uint64_t degree_at(double percent) {
  const DegreeShare* high =
      std::ranges::lower_bound(kDegreeShares, percent, {}, &DegreeShare::percent);
  if (high == std::end(kDegreeShares)) return static_cast<uint64_t>(high[-1].degree);
  if (high->degree <= 6) return static_cast<uint64_t>(high->degree);
  const DegreeShare& low = high[-1];
  const double way = std::log((100 - low.percent) / (100 - percent)) /
                     std::log((100 - low.percent) / (100 - high->percent));
  return static_cast<uint64_t>(std::ceil(low.degree * std::pow(high->degree / low.degree, way)));
}

template <typename T>
const T* property_of(const Node& node, std::string_view key) {
  const auto found = node.properties.find(key);
  return found != node.properties.end() ? found->second.get_if<T>() : nullptr;
}

}  // namespace

Node GraphSpec::to_node() const {
  return {std::string(kNodeId),
          {"Workload"},
          {{"workload", std::string(name())},
           {"nodes", static_cast<int64_t>(nodes)},
           {"seed", static_cast<int64_t>(seed)},
           {"consecutive", has_consecutive_targets},
           {"written", is_written}}};
}

std::optional<GraphSpec> GraphSpec::from_node(const Node& node) {
  const auto* name = property_of<std::string>(node, "workload");
  const auto* nodes = property_of<int64_t>(node, "nodes");
  const auto* seed = property_of<int64_t>(node, "seed");
  const auto* consecutive = property_of<bool>(node, "consecutive");
  const auto* written = property_of<bool>(node, "written");
  if (!name || !nodes || !seed || !consecutive || !written) return std::nullopt;
  const GraphSpec spec{*name == "linkbench", static_cast<uint64_t>(*nodes),
                       static_cast<uint64_t>(*seed), *consecutive, *written};
  if (spec.nodes == 0 || spec.nodes > kMaxNodes || spec.to_node() != node) return std::nullopt;
  return spec;
}

SocialGraph::SocialGraph(const GraphSpec& spec) : spec_(spec) {
  if (spec.is_linkbench) {
    types_ = {"123456789", "123456790"};
    return;
  }
  types_ = {"t0", "t1", "t2", "t3", "t4"};
  for (uint64_t key = 0; key < kTaoKeys; ++key) keys_.push_back(fmt::format("p{:02}", key));
  // The keys have from 64 to 46,000 distinct values.
  for (uint64_t key = 0; key < kCategoryKeys; ++key) {
    categories_.emplace_back((key % 2 == 0 ? 64 : 90) << (key / 2), 1);
  }
}

std::pair<int64_t, int64_t> SocialGraph::times() const {
  if (spec_.is_linkbench) return {kLastSecond * 1000 - kLinkbenchMilliseconds, kLastSecond * 1000};
  return {kLastSecond - kTaoSeconds, kLastSecond};
}

Node SocialGraph::node(uint64_t id) const {
  Node node = node_from(id);
  node.id = std::to_string(id);
  return node;
}

Node SocialGraph::node_from(uint64_t source) const {
  Node node{.labels = {"Object"}};
  for (uint64_t key = 0; key < keys_.size(); ++key) {
    node.properties.emplace_hint(node.properties.end(), keys_[key], property(source, key));
  }
  if (!spec_.is_linkbench) return node;
  Random random{spec_.seed, kNodes, source};
  node.properties = {{"type", kLinkbenchNodeType},
                     {"version", int64_t{1}},
                     {"time", kLastSecond},
                     {"data", Bytes{node_payloads_.payload(random)}}};
  return node;
}

std::string SocialGraph::property(uint64_t id, uint64_t key) const {
  Random random{spec_.seed, kNodes, id, key};
  if (key < kCategoryKeys) random = {spec_.seed, kCategories, categories_[key](random), key};
  return vocabulary_.phrase(random, kLeastPropertyBytes);
}

// Each node takes its own quantile, so the rare hubs are there in proportion at every size.
uint64_t SocialGraph::degree(uint64_t id) const {
  const double rank = static_cast<double>(degree_rank_(id - 1)) + 0.5;
  return std::min(degree_at(100 * rank / static_cast<double>(spec_.nodes)), spec_.nodes);
}

// Edge i of d draws from the i-th of d equally likely stretches of the ranking, so none repeats.
uint64_t SocialGraph::target(uint64_t id, uint64_t index, uint64_t degree) const {
  if (spec_.has_consecutive_targets) return (id - 1 + index) % spec_.nodes + 1;
  const double share =
      (static_cast<double>(index) + Random{spec_.seed, kTargets, id, index}.unit()) /
      static_cast<double>(degree);
  const uint64_t spare = spec_.nodes - degree;
  const auto skipped =
      static_cast<uint64_t>(share * share * share * static_cast<double>(spare + 1));
  return by_popularity_(index + std::min(skipped, spare)) + 1;
}

const std::string& SocialGraph::type(uint64_t id, uint64_t index) const {
  return types_[Random{spec_.seed, kTypes, id, index}.below(types_.size())];
}

std::vector<Edge> SocialGraph::edges(uint64_t id) const {
  const auto [first, end] = times();
  Random random{spec_.seed, kLinks, id};
  std::vector<Edge> edges(degree(id));
  for (uint64_t index = 0; index < edges.size(); ++index) {
    edges[index] = {
        std::to_string(id), type(id, index), std::to_string(target(id, index, edges.size())),
        first + static_cast<int64_t>(random.below(end - first)), draw_edge_properties(random)};
  }
  return edges;
}

Properties SocialGraph::draw_edge_properties(Random& random) const {
  if (!spec_.is_linkbench) return {{"data", vocabulary_.text(random, kTaoEdgeBytes)}};
  return {{"version", int64_t{0}}, {"data", Bytes{link_payloads_.payload(random)}}};
}

void SocialGraph::for_each_node(const std::function<void(const Node&)>& visit) const {
  visit(spec_.to_node());
  for (uint64_t id = 1; id <= spec_.nodes; ++id) visit(node(id));
}

void SocialGraph::for_each_edge(const std::function<void(const Edge&)>& visit) const {
  for (uint64_t id = 1; id <= spec_.nodes; ++id) {
    for (const Edge& edge : edges(id)) visit(edge);
  }
}

void SocialGraph::write_to(GraphSink& sink) const {
  NodeBatch nodes;
  for_each_node([&](const Node& node) {
    if (nodes.records.bytes.size() >= kBatchBytes) {
      sink.add_nodes(std::exchange(nodes, {}), OnDuplicate::refuse);
    }
    nodes.ids.push_back(node.id);
    nodes.records.push_back(encode_record(node.labels, node.properties));
  });
  sink.add_nodes(nodes, OnDuplicate::refuse);

  EdgeBatch batch{.type_names = types_};
  for_each_edge([&](const Edge& edge) {
    if (batch.records.bytes.size() >= kBatchBytes) {
      sink.add_edges(std::exchange(batch, {.type_names = types_}), OnMissingNode::refuse);
    }
    batch.sources.push_back(edge.source);
    batch.targets.push_back(edge.target);
    batch.types.push_back(std::ranges::find(types_, edge.type) - types_.begin());
    batch.times.push_back(edge.time);
    batch.records.push_back(encode_record({}, edge.properties));
  });
  if (batch.size() != 0) sink.add_edges(batch, OnMissingNode::refuse);
}

}  // namespace zipgraph::workloads
