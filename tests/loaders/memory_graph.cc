#include "tests/loaders/memory_graph.h"

#include <sys/mman.h>

#include <algorithm>
#include <filesystem>

#include "base/error.h"
#include "base/json_writer.h"
#include "base/record.h"
#include "tests/gpu/strict/strict_driver.h"

namespace zipgraph::test {

std::vector<size_t> MemoryGraph::add_nodes(const NodeBatch& batch, OnDuplicate policy) {
  std::vector<size_t> duplicates;
  for (size_t row = 0; row < batch.size(); ++row) {
    const std::string id(batch.ids[row]);
    if (!given_.insert(id).second) {
      duplicates.push_back(row);
      if (policy == OnDuplicate::refuse) continue;
    }
    Node& node = nodes[id];
    node = decode_record(encode_record(node.labels, node.properties).append(batch.records[row]));
    node.id = id;
    check_node(node);
  }
  return duplicates;
}

std::vector<GraphSink::MissingNode> MemoryGraph::add_edges(const EdgeBatch& batch,
                                                           OnMissingNode policy) {
  ZG_CHECK(batch.records.empty() || batch.records.size() == batch.size());
  std::vector<MissingNode> missing;
  for (size_t row = 0; row < batch.size(); ++row) {
    Edge edge = {std::string(batch.sources[row]), batch.type_names[batch.types[row]],
                 std::string(batch.targets[row]), batch.times[row]};
    if (!batch.records.empty()) edge.properties = decode_record(batch.records[row]).properties;
    check_edge(edge);
    bool is_refused = false;
    for (const bool is_target : {false, true}) {
      const std::string& id = is_target ? edge.target : edge.source;
      if (is_refused || nodes.contains(id)) continue;
      missing.push_back({row, is_target});
      is_refused = policy == OnMissingNode::refuse;
      if (!is_refused) nodes[id].id = id;
    }
    if (!is_refused) edges.push_back(edge);
  }
  return missing;
}

void MemoryGraph::for_each_node(const std::function<void(const Node&)>& visit) const {
  for (const auto& [id, node] : nodes) visit(node);
}

void MemoryGraph::for_each_edge(const std::function<void(const Edge&)>& visit) const {
  for (const Edge& edge : edges) visit(edge);
}

std::string MemoryGraph::text() const {
  const auto with = [](std::string line, const Properties& properties) {
    if (!properties.empty()) JsonWriter(line).properties(properties);
    return line;
  };
  std::vector<std::string> lines;
  for (const auto& [id, node] : nodes) {
    std::string head = id;
    for (const std::string& label : node.labels) head += ":" + label;
    lines.push_back(with(head, node.properties));
  }
  for (const Edge& edge : edges) {
    const std::string time = edge.time == 0 ? "" : fmt::format("@{}", edge.time);
    lines.push_back(with(fmt::format("{}-{}{}->{}", edge.source, edge.type, time, edge.target),
                         edge.properties));
  }
  std::sort(lines.begin() + std::ssize(nodes), lines.end());
  std::string all;
  for (const std::string& line : lines) all += (all.empty() ? "" : " ") + line;
  return all;
}

Load& Load::with(std::string_view name, std::string_view value) {
  const auto all = loaders::named_options();
  const auto found = std::find_if(all.begin(), all.end(), [&](auto& o) { return o.name == name; });
  ZG_CHECK(found != all.end());
  found->set(options, value);
  return *this;
}

std::string Load::run(const std::vector<File>& files) {
  std::vector<loaders::Source> sources;
  for (const File& file : files) {
    Descriptor memory(::memfd_create("input", MFD_CLOEXEC));
    loaders::write_all(memory.get(), file.text, file.name);
    sources.push_back({file.role});
    sources.back().inputs.push_back(std::make_unique<loaders::Input>(std::move(memory), file.name));
  }
  return run(sources);
}

std::string Load::run(std::span<const loaders::Source> sources) {
  Budget budget;
  loaders::Environment environment = {.context = {device(), budget},
                                      .scratch_directory = std::filesystem::temp_directory_path(),
                                      .partition_bytes = partition_bytes,
                                      .max_text_bytes = max_text_bytes,
                                      .planned = planned};
  environment.describe = [&](std::string_view text) { description += text; };
  if (skips_bad_rows) environment.reject = [&](const auto& problem) { rejects.push_back(problem); };
  loaders::load(sources, options, environment, graph, report);
  return graph.text();
}

bool Load::noted(std::string_view part) const {
  return std::any_of(report.notes.begin(), report.notes.end(),
                     [&](const std::string& note) { return note.find(part) != std::string::npos; });
}

}  // namespace zipgraph::test
