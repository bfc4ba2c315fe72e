#pragma once

#include <unordered_map>

#include "workloads/driver/operation.h"
#include "workloads/graph/social_graph.h"

namespace zipgraph::workloads {

// Computes the expected answers from a generated graph, and keeps later writes in plain maps. It
// shares no code with the engine. Its searches do not see writes, since no mix has both.
class Model final : public Session {
 public:
  explicit Model(const SocialGraph& graph) : graph_(graph), next_id_(graph.spec().nodes + 1) {}

  std::vector<Answer> answer(std::span<const Operation> operations) override;

 private:
  Answer read(const Operation& operation);
  Answer write(const Operation& operation);
  std::vector<Edge> edges(const std::string& id, const EdgeFilter& filter) const;
  bool has(uint64_t id, const Properties& wanted) const;
  std::vector<std::string> search(const Properties& wanted);

  const SocialGraph& graph_;
  uint64_t next_id_;
  std::unordered_map<std::string, std::optional<Node>> written_nodes_;
  // All edges of each source that was written to.
  std::unordered_map<std::string, std::vector<Edge>> written_edges_;
  // For each key that was searched, the ids that have each value.
  std::unordered_map<std::string, std::unordered_map<std::string, std::vector<uint32_t>>> indexes_;
};

}  // namespace zipgraph::workloads
