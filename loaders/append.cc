#include "loaders/append.h"

#include "base/error.h"
#include "base/names.h"
#include "base/record.h"
#include "engine/record_reader.h"
#include "engine/string_table.h"

namespace zipgraph::loaders {
namespace {

// Other writers wait for a whole transaction.
constexpr size_t kTransactionRows = 2048;
constexpr size_t kTransactionBytes = size_t{4} << 20;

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
    std::vector<size_t> duplicates;
    for_each_row(batch.size(), batch.records, [&](const Snapshot& graph, size_t row) {
      const std::string_view id = batch.ids[row];
      const bool is_new = !exists(graph, id);
      const Node old = read_node(context_, graph, id).value_or(Node{});
      if (std::exchange(is_given_[remember(id)], true) || !old.labels.empty() ||
          !old.properties.empty()) {
        duplicates.push_back(row);
        if (policy == OnDuplicate::refuse) return;
      }
      put_node(id, encode_record(old.labels, old.properties).append(batch.records[row]));
      if (is_new) ++pending_.nodes;
    });
    return duplicates;
  }

  std::vector<MissingNode> add_edges(const EdgeBatch& batch, OnMissingNode policy) final {
    std::vector<MissingNode> missing;
    for_each_row(batch.size(), batch.records, [&](const Snapshot& graph, size_t row) {
      for (const bool is_target : {false, true}) {
        const std::string_view id = (is_target ? batch.targets : batch.sources)[row];
        if (exists(graph, id)) continue;
        missing.push_back({row, is_target});
        if (policy == OnMissingNode::refuse) return;
        remember(id);
        ++pending_.nodes;
      }
      put_edge(batch, row);
      ++pending_.edges;
    });
    return missing;
  }

  const Added& added() const { return added_; }

 private:
  // Runs `step` against the latest state. What it puts is atomic.
  virtual void transact(const std::function<void(const Snapshot&)>& step) = 0;
  virtual void put_node(std::string_view /*id*/, std::string_view /*record*/) {}
  virtual void put_edge(const EdgeBatch& /*batch*/, size_t /*row*/) {}

  void for_each_row(size_t rows, const StringColumn& records,
                    const std::function<void(const Snapshot&, size_t)>& visit) {
    for (size_t row = 0; row < rows;) {
      context_.budget.check();
      transact([&](const Snapshot& graph) {
        const size_t end = std::min(rows, row + kTransactionRows);
        for (size_t bytes = 0; row < end && bytes < kTransactionBytes; ++row) {
          visit(graph, row);
          if (!records.empty()) bytes += records[row].size();
        }
      });
      added_ = pending_;
    }
  }

  bool exists(const Snapshot& graph, std::string_view id) const {
    return ids_.find(id) != StringTable::kAbsent || graph.locate(id).has_value();
  }

  uint32_t remember(std::string_view id) {
    const uint32_t number = ids_.intern(id);
    is_given_.grow_to(ids_.size());
    return number;
  }

  gpu::Context context_;
  ScratchSpace scratch_;
  StringTable ids_;
  ScratchVector<bool> is_given_;  // As a node, rather than created by an edge.
  Added added_;
  Added pending_;
};

class TrialSink final : public MergingSink {
 public:
  TrialSink(const Snapshot& graph, const Environment& environment)
      : MergingSink(environment), graph_(graph) {}

 private:
  void transact(const std::function<void(const Snapshot&)>& step) override { step(graph_); }

  const Snapshot& graph_;
};

class LiveSink final : public MergingSink {
 public:
  LiveSink(Database& database, const Environment& environment)
      : MergingSink(environment), database_(database) {}

 private:
  void transact(const std::function<void(const Snapshot&)>& step) override {
    database_.write([&](Transaction& transaction) {
      transaction_ = &transaction;
      step(transaction.snapshot());
      if (next_id_ > transaction.snapshot().next_id()) transaction.set_next_id(next_id_);
    });
  }

  void put_node(std::string_view id, std::string_view record) override {
    Node node = decode_record(record);
    node.id = id;
    transaction_->put_node(node);
    pass_id(id);
  }

  void put_edge(const EdgeBatch& batch, size_t row) override {
    transaction_->add_edge(
        {std::string(batch.sources[row]), batch.type_names[batch.types[row]],
         std::string(batch.targets[row]), batch.times[row],
         batch.records.empty() ? Properties() : decode_record(batch.records[row]).properties});
    pass_id(batch.sources[row]);
    pass_id(batch.targets[row]);
  }

  // The counter for new nodes starts past the largest integer id loaded.
  void pass_id(std::string_view id) {
    const IdParts parts = split_id(id);
    if (parts.prefix.empty()) next_id_ = std::max({next_id_, parts.integer, parts.integer + 1});
  }

  Database& database_;
  Transaction* transaction_ = nullptr;
  uint64_t next_id_ = 0;
};

}  // namespace

Added try_load(const Snapshot& graph, std::span<const Source> sources, const LoadOptions& options,
               const Environment& environment, Report& report) {
  TrialSink sink(graph, environment);
  load(sources, options, environment, sink, report);
  return sink.added();
}

Added append(Database& database, std::span<const Source> sources, const LoadOptions& options,
             const Environment& environment, Report& report) {
  Environment trial = environment;
  trial.pass = Pass::not_last;
  if (trial.reject) trial.reject = [](const Problem&) {};
  try_load(*database.snapshot(), sources, options, trial, report);

  report = {};
  LiveSink sink(database, environment);
  try {
    load(sources, options, environment, sink, report);
  } catch (const Error& error) {
    fail(error.code(), "{} ({} new nodes and {} edges had been written, and stay)", error.what(),
         sink.added().nodes, sink.added().edges);
  }
  return sink.added();
}

}  // namespace zipgraph::loaders
