#include "workloads/driver/mixes.h"

#include <fmt/format.h>

#include <algorithm>

#include "base/error.h"

namespace zipgraph::workloads {
namespace {

enum class EdgeChoice {
  list,    // The edges of one type, up to the entry's limit.
  window,  // Those in a fifth of the time span.
  older,   // Those before some time.
  given,   // Those to some given neighbours.
  any,     // The edges of all types.
};

struct Entry {
  std::string_view name;
  double percent;
  Verb verb;
  double skew = 0;  // The shape of the Zipf distribution of its node. 0 is uniform.
  EdgeChoice edge_choice = EdgeChoice::list;
  // The chance that a neighbour which the operation names is a real one, if the node has any.
  double hit_chance = 0;
  uint64_t limit = kNone;
};

// Table 4.2 of Khandelwal's thesis. It gives the last two as "under 0.01".
constexpr Entry kTao[] = {
    {"assoc_range", 40.8, Verb::list_edges, 0, EdgeChoice::list, 0, 1000},
    {"obj_get", 28.8, Verb::get_node},
    {"assoc_get", 15.7, Verb::list_edges, 0, EdgeChoice::given, 0.5, 1000},
    {"assoc_count", 11.7, Verb::count_edges},
    {"assoc_time_range", 2.8, Verb::list_edges, 0, EdgeChoice::window, 0, 1000},
    {"assoc_add", 0.1, Verb::put_edge, 0, EdgeChoice::given, 0.05},
    {"obj_update", 0.04, Verb::put_node},
    {"obj_add", 0.03, Verb::add_node},
    {"assoc_del", 0.02, Verb::delete_edge, 0, EdgeChoice::given, 0.9},
    {"obj_del", 0.005, Verb::clear_node},
    {"assoc_update", 0.005, Verb::put_edge, 0, EdgeChoice::given, 0.9},
};

// LinkBench's FBWorkload.properties.
constexpr Entry kLinkbench[] = {
    {"getlinklist", 50.5598, Verb::list_edges, 0.8, EdgeChoice::list, 0, 10'000},
    {"getlinklist_history", 0.1521, Verb::list_edges, 0.8, EdgeChoice::older, 0, 10'000},
    {"getnode", 12.9327, Verb::get_node, 0.625},
    {"countlink", 4.8864, Verb::count_edges, 0.8},
    {"getlink", 0.5261, Verb::list_edges, 0.8, EdgeChoice::given, 0.5, 10'000},
    {"addlink", 8.9887, Verb::put_edge, 0.741, EdgeChoice::given, 0.05},
    {"updatelink", 8.0122, Verb::put_edge, 0.741, EdgeChoice::given, 0.9},
    {"deletelink", 2.9908, Verb::delete_edge, 0.741, EdgeChoice::given, 0.9},
    {"updatenode", 7.3664, Verb::put_node, 0.606},
    {"addnode", 2.5733, Verb::add_node},
    {"deletenode", 1.0116, Verb::clear_node},
};

// Table 4.3 of the thesis.
constexpr Entry kGraphSearch[] = {
    {"GS1", 20, Verb::neighbors, 0, EdgeChoice::any},
    {"GS2", 20, Verb::neighbors_where},
    {"GS3", 20, Verb::search},
    {"GS4", 20, Verb::neighbors},
    {"GS5", 20, Verb::list_edges},
};

constexpr double kLastNeighborChance = 0.382;
constexpr size_t kMostNeighbors = 128;

class Mix {
 public:
  Mix(const SocialGraph& graph, std::vector<Entry> entries, bool asks_about_friends)
      : graph_(graph),
        entries_(std::move(entries)),
        asks_about_friends_(asks_about_friends),
        by_rank_(graph.spec().nodes, graph.spec().seed) {
    for (const Entry& entry : entries_) {
      ranks_.emplace_back(graph.spec().nodes, entry.skew);
      total_percent_ += entry.percent;
    }
  }

  Operation operator()(Random& random, uint64_t /*turn*/) const {
    size_t at = 0;
    for (double left = random.unit() * total_percent_; at + 1 < entries_.size(); ++at) {
      left -= entries_[at].percent;
      if (left < 0) break;
    }
    const Entry& entry = entries_[at];
    Operation operation{.name = at, .verb = entry.verb, .limit = entry.limit};
    const uint64_t id = draw_id(at, random);
    fill(operation, entry, id, random);
    operation.node.id = std::to_string(id);
    return operation;
  }

 private:
  uint64_t draw_id(size_t entry, Random& random) const {
    while (true) {
      const uint64_t rank = ranks_[entry](random);
      const uint64_t id = 1 + (entries_[entry].skew == 0 ? rank : by_rank_(rank));
      if (!asks_about_friends_ || graph_.degree(id) != 0) return id;
    }
  }

  void fill(Operation& operation, const Entry& entry, uint64_t id, Random& random) const {
    switch (entry.verb) {
      case Verb::list_edges:
      case Verb::count_edges:
      case Verb::neighbors:
        operation.filter = draw_filter(entry, id, random);
        return;
      case Verb::neighbors_where:
        return add_wanted(operation, graph_.target(id, random.below(graph_.degree(id))), 1, random);
      case Verb::search:
        return add_wanted(operation, id, 2, random);
      case Verb::add_node:
      case Verb::put_node:
        operation.node = graph_.draw_node(random);
        return;
      case Verb::put_edge:
      case Verb::delete_edge:
        operation.edge = draw_edge(id, entry.hit_chance, random);
        operation.edge.time = graph_.times().second + static_cast<int64_t>(random.below(1 << 20));
        operation.edge.properties = graph_.draw_edge_properties(random);
        return;
      default:
        return;
    }
  }

  // Returns an edge with only its source, type and target set.
  Edge draw_edge(uint64_t id, double hit_chance, Random& random) const {
    const uint64_t degree = random.chance(hit_chance) ? graph_.degree(id) : 0;
    if (degree == 0) {
      return {std::to_string(id), draw_type(random),
              std::to_string(1 + random.below(graph_.spec().nodes))};
    }
    const uint64_t index = random.below(degree);
    return {std::to_string(id), graph_.type(id, index), std::to_string(graph_.target(id, index))};
  }

  const std::string& draw_type(Random& random) const {
    return graph_.types()[random.below(graph_.types().size())];
  }

  EdgeFilter draw_filter(const Entry& entry, uint64_t id, Random& random) const {
    EdgeFilter filter;
    if (entry.edge_choice == EdgeChoice::any) return filter;
    if (entry.edge_choice == EdgeChoice::given) {
      do {
        Edge edge = draw_edge(id, entry.hit_chance, random);
        if (filter.types.empty()) filter.types.push_back(std::move(edge.type));
        filter.neighbors.push_back(std::move(edge.target));
      } while (filter.neighbors.size() < kMostNeighbors && !random.chance(kLastNeighborChance));
      return filter;
    }
    filter.types.push_back(asks_about_friends_ ? draw_edge(id, 1, random).type : draw_type(random));
    if (entry.edge_choice == EdgeChoice::list) return filter;
    const auto [first, end] = graph_.times();
    filter.max_time = first + static_cast<int64_t>(random.below(end - first));
    if (entry.edge_choice == EdgeChoice::window)
      filter.min_time = filter.max_time - (end - first) / 5;
    return filter;
  }

  // Adds properties to search for, such as a city and a profession, with the values that the node
  // `id` has.
  void add_wanted(Operation& operation, uint64_t id, size_t count, Random& random) const {
    while (operation.node.properties.size() < count) {
      const uint64_t key = random.below(SocialGraph::kCategoryKeys);
      operation.node.properties.emplace(graph_.keys()[key], graph_.property(id, key));
    }
  }

  const SocialGraph& graph_;
  std::vector<Entry> entries_;
  bool asks_about_friends_;  // If set, only nodes that have edges are drawn.
  Shuffle by_rank_;
  std::vector<Zipf> ranks_;
  double total_percent_ = 0;
};

std::span<const Entry> entries_of(const std::string& name) {
  if (name == "tao") return kTao;
  if (name == "linkbench") return kLinkbench;
  ZG_CHECK(name == "graph-search");
  return kGraphSearch;
}

}  // namespace

Workload make_mix(const SocialGraph& graph, const MixChoice& choice) {
  if (graph.spec().is_linkbench != (choice.name == "linkbench")) {
    fail(ErrorCode::invalid_request, "{} does not run on a graph from `zipgraph generate {}`",
         choice.name, graph.spec().name());
  }
  Workload workload;
  std::vector<std::string_view> known;
  std::vector<Entry> chosen;
  for (const Entry& entry : entries_of(choice.name)) {
    known.push_back(entry.name);
    if (choice.reads_only && is_write(entry.verb)) continue;
    if (!choice.only.empty() && std::ranges::count(choice.only, entry.name) == 0) continue;
    chosen.push_back(entry);
    workload.names.emplace_back(entry.name);
    workload.writes |= is_write(entry.verb);
  }
  for (const std::string& name : choice.only) {
    if (std::ranges::count(known, name) != 0) continue;
    fail(ErrorCode::invalid_request, "{} has no operation {}; it has {}", choice.name, quote(name),
         fmt::join(known, ", "));
  }
  if (chosen.empty()) fail(ErrorCode::invalid_request, "none of the chosen operations is a read");
  workload.draw = Mix(graph, std::move(chosen), choice.name == "graph-search");
  return workload;
}

GraphSpec read_spec(Session& session) {
  std::optional<Node> node;
  try {
    node = session.answer_one({.node = {std::string(GraphSpec::kNodeId)}}).node;
  } catch (const Error& error) {
    if (error.code() != ErrorCode::not_found) throw;
  }
  if (const auto spec = node ? GraphSpec::from_node(*node) : std::nullopt) return *spec;
  fail(ErrorCode::invalid_request, "this graph was not made by `zipgraph generate`");
}

void mark_written(Session& session, GraphSpec spec) {
  spec.is_written = true;
  session.answer_one({.verb = Verb::put_node, .node = spec.to_node()});
}

}  // namespace zipgraph::workloads
