#include "cluster/writing/fetched_read_set.h"

#include "base/record.h"
#include "engine/writing/effects.h"

namespace zipgraph::cluster {
namespace {

constexpr uint64_t kEntryBytes = 128;
constexpr uint64_t kStoredBytes = 768;

}  // namespace

FetchedReadSet::FetchedReadSet(std::shared_ptr<const Shards> shards, const gpu::Context& context,
                               uint64_t next_id)
    : shards_(std::move(shards)), context_(context), memory_(context.budget) {
  apply(effects::set_next_id(next_id));
}

void FetchedReadSet::apply(const std::string& effect) {
  memory_.grow(kStoredBytes + effect.size());
  effects::apply(effect, snapshot_);
}

void FetchedReadSet::fetch(const Footprint& footprint) {
  reads_.add({.reads_counter = footprint.reads_counter});
  fetch_nodes(footprint.nodes);
  fetch_edges(footprint.edges);
  fetch_receipts(footprint.receipts);
}

// Runs each function on its shard, and calls take(function, result) for each shard that answers.
template <typename Function, typename Take>
void FetchedReadSet::ask(std::map<uint32_t, Function> functions, Take take) {
  if (functions.empty()) return;
  const std::vector<JobResult> outcomes =
      shards_->try_each<Function>(context_, {functions.begin(), functions.end()});
  auto outcome = outcomes.begin();
  for (const auto& [shard, function] : functions) {
    if (outcome->error) failures_[shard] = *outcome;
    if (!outcome->error) take(function, outcome->result<ResultOf<Function>>());
    ++outcome;
  }
}

void FetchedReadSet::fetch_nodes(std::span<const std::string> ids) {
  std::map<uint32_t, ReadRecords> reads;
  for (const std::string& id : ids) {
    if (!reads_.add_node(id)) continue;
    memory_.grow(kEntryBytes + id.size());
    reads[shards_->owner_of(id)].ids.push_back(id);
  }
  ask(std::move(reads), [&](const ReadRecords& read, const auto& records) {
    for (size_t i = 0; i < read.ids.size(); ++i) {
      if (records.at(i)) apply(effects::put_node(read.ids[i], *records[i]));
    }
  });
}

void FetchedReadSet::fetch_edges(std::span<const EdgeKey> keys) {
  std::map<uint32_t, ReadEdges> reads;
  for (const EdgeKey& key : keys) {
    if (!reads_.add_parallel_edges(key.source, key.type, key.target)) continue;
    memory_.grow(3 * kEntryBytes + 2 * (key.source.size() + key.type.size() + key.target.size()));
    reads[shards_->owner_of(key.source)].keys.push_back(key);
  }
  ask(std::move(reads), [&](const ReadEdges& /*read*/, const auto& found) {
    for (const auto& [edges, ordinals] : found) {
      std::map<uint64_t, const Edge*> by_ordinal;
      for (size_t i = 0; i < edges.size(); ++i) by_ordinal[ordinals.at(i)] = &edges[i];
      for (const auto& [ordinal, edge] : by_ordinal) {
        apply(effects::put_edge({edge->source, edge->type, edge->target, ordinal}, edge->time,
                                encode_record({}, edge->properties)));
      }
    }
  });
}

void FetchedReadSet::fetch_receipts(std::span<const std::string> keys) {
  std::map<uint32_t, ReadReceipts> reads;
  for (const std::string& key : keys) {
    if (!reads_.add_receipt(key)) continue;
    memory_.grow(kEntryBytes + key.size());
    reads[shards_->owner_of(key)].keys.push_back(key);
  }
  ask(std::move(reads),
      [&](const ReadReceipts& /*read*/, const std::string& found) { apply(found); });
}

void FetchedReadSet::require(const Footprint& footprint) const {
  if (failures_.empty()) return;
  const auto check = [&](const std::string& id) {
    const auto failure = failures_.find(shards_->owner_of(id));
    if (failure != failures_.end()) throw Error(*failure->second.error, failure->second.bytes);
  };
  for (const std::string& id : footprint.nodes) check(id);
  for (const EdgeKey& key : footprint.edges) check(key.source);
  for (const std::string& key : footprint.receipts) check(key);
}

}  // namespace zipgraph::cluster
