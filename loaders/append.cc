#include "loaders/append.h"

#include <unordered_map>

#include "base/error.h"
#include "base/names.h"
#include "base/record.h"
#include "engine/building/string_table.h"
#include "engine/constraints/constraint_trial.h"
#include "engine/record_reader.h"

namespace zipgraph::loaders {
namespace {

// Transactions are kept small, since other writers wait for a whole one.
constexpr size_t kTransactionRows = 2048;
constexpr size_t kTransactionBytes = size_t{4} << 20;

Node node_of(std::string_view id, std::string_view record) {
  Node node = decode_record(record);
  node.id = id;
  return node;
}

Edge edge_at(const EdgeBatch& batch, size_t row) {
  return {std::string(batch.sources[row]), batch.type_names[batch.types[row]],
          std::string(batch.targets[row]), batch.times[row],
          batch.records.empty() ? Properties() : decode_record(batch.records[row]).properties};
}

// Applies the policies against a graph's state and the ids of this load, and leaves what is
// accepted to a subclass.
class MergingSink : public GraphSink {
 public:
  explicit MergingSink(const Environment& environment)
      : context_{gpu::cpu_device(), environment.context.budget},
        scratch_(environment.scratch_directory, environment.memory_bytes),
        ids_(scratch_),
        is_given_(scratch_) {}

  std::vector<size_t> add_nodes(const NodeBatch& batch, OnDuplicate policy) final {
    const auto add = [&](const Snapshot& graph, size_t row) {
      const std::string_view id = batch.ids[row];
      const bool is_new = !exists(graph, id);
      const Node old = read_node(context_, graph, id).value_or(Node{});
      if (mark_given(id) || !old.labels.empty() || !old.properties.empty()) {
        step_.noted.push_back({row});
        if (policy == OnDuplicate::refuse) return;
      }
      put_node(id, encode_record(old.labels, old.properties).append(batch.records[row]));
      if (is_new) ++step_.added.nodes;
    };
    std::vector<size_t> duplicates;
    for (const MissingNode noted : for_each_row({&batch.ids}, batch.records, add)) {
      duplicates.push_back(noted.row);
    }
    return duplicates;
  }

  std::vector<MissingNode> add_edges(const EdgeBatch& batch, OnMissingNode policy) final {
    const auto add = [&](const Snapshot& graph, size_t row) {
      for (const bool is_target : {false, true}) {
        const std::string_view id = (is_target ? batch.targets : batch.sources)[row];
        if (exists(graph, id)) continue;
        step_.noted.push_back({row, is_target});
        if (policy == OnMissingNode::refuse) return;
        step_.is_given.emplace(id, false);
        ++step_.added.nodes;
      }
      put_edge(batch, row);
      ++step_.added.edges;
    };
    return for_each_row({&batch.sources, &batch.targets}, batch.records, add);
  }

  const Added& added() const { return added_; }

 protected:
  const gpu::Context& context() const { return context_; }
  ScratchSpace& scratch() { return scratch_; }

 private:
  // What one transaction has found. It is kept separate until the transaction can no longer be
  // rerun.
  struct Step {
    std::unordered_map<std::string_view, bool> is_given;
    std::vector<MissingNode> noted;  // Duplicates, or missing endpoints.
    Added added;
  };

  // Runs `step`, perhaps more than once, against the latest state. Its calls of put_node() and
  // put_edge() take effect atomically.
  virtual void transact(const Footprint& footprint,
                        const std::function<void(const Snapshot&)>& step) = 0;
  virtual void put_node(std::string_view id, std::string_view record) = 0;
  virtual void put_edge(const EdgeBatch& batch, size_t row) = 0;

  // Visits the rows in transactions of bounded size, and returns what `visit` has added to
  // Step::noted.
  std::vector<MissingNode> for_each_row(const std::vector<const StringColumn*>& ids,
                                        const StringColumn& records,
                                        const std::function<void(const Snapshot&, size_t)>& visit) {
    std::vector<MissingNode> noted;
    for (size_t first = 0, end = 0; first < ids[0]->size(); first = end) {
      context_.budget.check();
      Footprint footprint{.reads_counter = true};
      const size_t most = std::min(ids[0]->size(), first + kTransactionRows);
      for (size_t bytes = 0; end < most && bytes < kTransactionBytes; ++end) {
        for (const StringColumn* column : ids) footprint.nodes.emplace_back((*column)[end]);
        if (!records.empty()) bytes += records[end].size();
      }
      transact(footprint, [&](const Snapshot& graph) {
        step_ = {};
        for (size_t row = first; row < end; ++row) visit(graph, row);
      });
      keep_step();
      noted.insert(noted.end(), step_.noted.begin(), step_.noted.end());
    }
    return noted;
  }

  void keep_step() {
    for (const auto& [id, is_given] : step_.is_given) {
      const uint32_t number = ids_.intern(id);
      is_given_.grow_to(ids_.size());
      is_given_[number] |= is_given;
    }
    added_.nodes += step_.added.nodes;
    added_.edges += step_.added.edges;
  }

  bool exists(const Snapshot& graph, std::string_view id) const {
    return ids_.find(id) != StringTable::kAbsent || step_.is_given.contains(id) ||
           graph.locate(id).has_value();
  }

  // Records that the input has this node, and returns whether it had it before.
  bool mark_given(std::string_view id) {
    const uint32_t number = ids_.find(id);
    return std::exchange(step_.is_given[id], true) ||
           (number != StringTable::kAbsent && is_given_[number]);
  }

  gpu::Context context_;
  ScratchSpace scratch_;
  StringTable ids_;
  // For each id, whether the input gave it as a node, rather than only as an endpoint.
  ScratchVector<bool> is_given_;
  Added added_;
  Step step_;
};

class TrialSink final : public MergingSink {
 public:
  TrialSink(Writable* graph, const Environment& environment)
      : MergingSink(environment), graph_(graph), constraints_(context(), scratch()) {}

 private:
  void transact(const Footprint& footprint,
                const std::function<void(const Snapshot&)>& step) override {
    if (graph_ != nullptr) snapshot_ = graph_->snapshot_for(footprint, context().budget);
    step(*snapshot_);
  }

  void put_node(std::string_view id, std::string_view record) override {
    if (!snapshot_->constraints().empty()) constraints_.add(*snapshot_, node_of(id, record));
  }

  void put_edge(const EdgeBatch& batch, size_t row) override {
    if (!snapshot_->constraints().empty()) constraints_.add(*snapshot_, edge_at(batch, row));
  }

  Writable* graph_;
  std::shared_ptr<const Snapshot> snapshot_ = std::make_shared<const Snapshot>();
  ConstraintTrial constraints_;
};

class LiveSink final : public MergingSink {
 public:
  LiveSink(Writable& graph, const Environment& environment)
      : MergingSink(environment), graph_(graph) {}

 private:
  void transact(const Footprint& footprint,
                const std::function<void(const Snapshot&)>& step) override {
    const uint64_t next_id_before = next_id_;
    graph_.write(footprint, [&](Transaction& transaction) {
      transaction_ = &transaction;
      next_id_ = next_id_before;
      step(transaction.snapshot());
      if (next_id_ > transaction.snapshot().next_id()) transaction.set_next_id(next_id_);
    });
  }

  void put_node(std::string_view id, std::string_view record) override {
    transaction_->put_node(node_of(id, record));
    advance_next_id(id);
  }

  void put_edge(const EdgeBatch& batch, size_t row) override {
    transaction_->add_edge(edge_at(batch, row));
    advance_next_id(batch.sources[row]);
    advance_next_id(batch.targets[row]);
  }

  // The counter for new nodes starts past the largest integer id loaded.
  void advance_next_id(std::string_view id) {
    const IdParts parts = split_id(id);
    if (parts.prefix.empty()) next_id_ = std::max({next_id_, parts.integer, parts.integer + 1});
  }

  Writable& graph_;
  Transaction* transaction_ = nullptr;
  uint64_t next_id_ = 0;
};

}  // namespace

Added try_load(Writable* graph, std::span<const Source> sources, const LoadOptions& options,
               const Environment& environment, Report& report) {
  TrialSink sink(graph, environment);
  load(sources, options, environment, sink, report);
  return sink.added();
}

Added append(Writable& graph, std::span<const Source> sources, const LoadOptions& options,
             const Environment& environment, Report& report) {
  Environment trial = environment;
  trial.pass = Pass::not_last;
  if (trial.reject) trial.reject = [](const Problem&) {};
  try_load(&graph, sources, options, trial, report);

  report = {};
  LiveSink sink(graph, environment);
  try {
    load(sources, options, environment, sink, report);
  } catch (const Error& error) {
    throw Error(error.code(),
                fmt::format("{} ({} new nodes and {} edges had been written, and stay)",
                            error.what(), sink.added().nodes, sink.added().edges),
                error.detail());
  }
  return sink.added();
}

}  // namespace zipgraph::loaders
