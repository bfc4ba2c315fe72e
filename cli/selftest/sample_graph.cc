#include "cli/selftest/sample_graph.h"

#include <filesystem>
#include <random>

#include "base/error.h"
#include "engine/bulk_load.h"
#include "loaders/export/export.h"
#include "loaders/load.h"

namespace zipgraph::cli {
namespace {

constexpr uint64_t kEdgesPerNode = 8;
constexpr uint64_t kLongValues = 200;

std::string words(std::mt19937_64& random, uint64_t count) {
  static constexpr std::string_view kSyllables[] = {"ka", "lo", "mi", "ren", "tu", "sha",
                                                    "vo", "é",  "an", "dri", "po", "zu",
                                                    "山", "el", "or", "ib"};
  std::string text;
  for (uint64_t word = 0; word < count; ++word) {
    if (word != 0) text += random() % 16 == 0 ? ", \"" : " ";
    for (uint64_t i = random() % 3; i < 3; ++i) {
      text += kSyllables[random() % std::size(kSyllables)];
    }
  }
  return text;
}

class Lists final : public loaders::GraphSource {
 public:
  Lists(const std::vector<Node>& nodes, const std::vector<Edge>& edges)
      : nodes_(nodes), edges_(edges) {}

  void for_each_node(const std::function<void(const Node&)>& visit) const override {
    for (const Node& node : nodes_) visit(node);
  }
  void for_each_edge(const std::function<void(const Edge&)>& visit) const override {
    for (const Edge& edge : edges_) visit(edge);
  }

 private:
  const std::vector<Node>& nodes_;
  const std::vector<Edge>& edges_;
};

}  // namespace

SampleGraph::SampleGraph(uint64_t nodes) {
  std::mt19937_64 random(1);
  const std::string boilerplate = words(random, 200);
  for (uint64_t i = 0; i < nodes; ++i) {
    // Some names share a long ending, so that suffix sorting needs several rounds.
    const std::string name =
        words(random, 2 + random() % 8) +
        boilerplate.substr(i % 100 == 0 ? boilerplate.find(' ', 900) : boilerplate.size());
    Properties properties = {{"name", name},
                             {"kind", fmt::format("k{}", random() % 5)},
                             {"score", static_cast<int64_t>(random() % 100'000)}};
    if (i % 40 == 0) properties["essay"] = words(random, 200);
    if (i % 4 == 0) properties["team"] = fmt::format("team {}", random() % (nodes / 16 + 1));
    nodes_.push_back(
        {fmt::format("n{}", i * 7 + random() % 7), {i % 3 == 0 ? "A" : "B"}, properties});
  }
  for (uint64_t i = 0; i < nodes * kEdgesPerNode; ++i) {
    const uint64_t popular = random() % (1 + random() % (1 + random() % nodes));
    Edge edge = {nodes_[random() % nodes].id,
                 i % 4 == 0 ? "likes" : "knows",
                 nodes_[popular].id,
                 static_cast<int64_t>(random() % 1000),
                 {{"weight", static_cast<int64_t>(random() % 10)}}};
    if (i % kEdgesPerNode == 0) edge.properties["note"] = words(random, 60);
    // These long repeats make the builder choose the LZ form.
    if (i % (nodes * kEdgesPerNode / kLongValues) == 0) {
      edge.properties["report"] = words(random, 3) + boilerplate + words(random, 3);
    }
    edges_.push_back(std::move(edge));
  }
}

void SampleGraph::change(Transaction& transaction, uint64_t round) const {
  for (uint64_t i = 10 + round; i + 1 < nodes_.size(); i += 97) {
    const Edge& edge = edges_[i];
    transaction.delete_edges({edge.source, edge.type, edge.target});
    transaction.add_edge({nodes_[i].id, "knows", fmt::format("new{}", i), 500});
    transaction.add_edge({fmt::format("new{}", i), "knows", nodes_[i + 1].id, 500});
    transaction.put_node({nodes_[i].id, {"A"}, nodes_[i + 1].properties});
    if (i % 5 == 0) transaction.delete_node(nodes_[i - 5].id);
  }
}

void SampleGraph::build(const std::string& directory, gpu::Device& device) const {
  const std::string parent = std::filesystem::path(directory).parent_path();
  std::vector<loaders::Source> sources;
  for (const loaders::Role role : {loaders::Role::nodes, loaders::Role::edges}) {
    Descriptor file = loaders::temporary_file(parent);
    loaders::Output output(
        [&](std::string_view text) { loaders::write_all(file.get(), text, parent); });
    export_csv(Lists(nodes_, edges_), role, /*for_spreadsheet=*/false, output);
    sources.emplace_back().inputs.push_back(
        std::make_unique<loaders::Input>(std::move(file), "sample"));
  }
  const EngineOptions options = {.device = &device, .min_indexed_bytes = 1024};
  {
    BulkLoad bulk(directory, OnExisting::replace, options);
    Budget budget;
    loaders::Report report;
    loaders::load(sources, {}, {{device, budget}, parent}, bulk.sink(), report);
    bulk.finish();
  }
  Database database(directory, OpenMode::read_write, options);
  database.write([&](Transaction& transaction) { change(transaction, 0); });
  database.flush();
  database.write([&](Transaction& transaction) { change(transaction, 1); });
}

void SampleGraph::write_to(Database& database) const {
  database.write([&](Transaction& transaction) {
    for (const Node& node : nodes_) transaction.put_node(node);
    for (const Edge& edge : edges_) transaction.add_edge(edge);
    change(transaction, 0);
    change(transaction, 1);
  });
}

}  // namespace zipgraph::cli
