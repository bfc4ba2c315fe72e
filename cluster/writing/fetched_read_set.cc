#include "cluster/writing/fetched_read_set.h"

#include "base/record.h"
#include "cluster/writing/sharded_constraints.h"
#include "engine/writing/effects.h"

namespace zipgraph::cluster {
namespace {

constexpr uint64_t kEntryBytes = 128;
constexpr uint64_t kStoredBytes = 768;

}  // namespace

FetchedReadSet::FetchedReadSet(std::shared_ptr<const Shards> shards, GraphState state,
                               const gpu::Context& context, GeneratedIds* ids)
    : shards_(std::move(shards)),
      state_(state),
      context_(context),
      ids_(ids),
      memory_(context.budget) {
  effects::apply(effects::set_next_id(state.next_id), snapshot_);
}

FetchedReadSet& FetchedReadSet::of(const Transaction& transaction) {
  ZG_CHECK(transaction.remote() != nullptr);
  return dynamic_cast<FetchedReadSet&>(*transaction.remote());
}

void FetchedReadSet::apply(const std::string& effect) {
  memory_.grow(kStoredBytes + effect.size());
  effects::apply(effect, snapshot_);
  newly_fetched_ += effect;
}

// What is cut short leaves keys that would look absent, so every shard then counts as failed.
void FetchedReadSet::fetch(const Footprint& footprint) try {
  reads_.add({.reads_counter = footprint.reads_counter});
  fetch_nodes(footprint.nodes);
  fetch_edges(footprint.edges);
  fetch_receipts(footprint.receipts);
} catch (const Error& error) {
  for (uint32_t shard = 0; shard < shards_->count(); ++shard)
    failures_[shard] = JobResult::of(error);
  throw;
}

// Runs each function on its shard, and calls take(function, result) for each shard that answers.
template <typename Function, typename Take>
void FetchedReadSet::ask(const std::map<uint32_t, Function>& functions, Take take) {
  if (functions.empty()) return;
  const std::vector<JobResult> outcomes = shards_->try_each(context_, functions);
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
  ask(reads, [&](const ReadRecords& read, const auto& records) {
    for (size_t i = 0; i < read.ids.size(); ++i) {
      if (records.at(i)) apply(effects::put_node(read.ids[i], *records[i]));
    }
  });
}

bool FetchedReadSet::is_known_absent(const std::string& id) const {
  return failures_.empty() && has_fetched(id) && !snapshot_.locate(id);
}

void FetchedReadSet::fetch_edges(std::span<const EdgeKey> keys) {
  std::map<uint32_t, ReadEdges> reads;
  for (const EdgeKey& key : keys) {
    if (!reads_.add_parallel_edges(key.source, key.type, key.target)) continue;
    memory_.grow(3 * kEntryBytes + 2 * (key.source.size() + key.type.size() + key.target.size()));
    if (!is_known_absent(key.source) && !is_known_absent(key.target))
      reads[shards_->owner_of(key.source)].keys.push_back(key);
  }
  ask(reads, [&](const ReadEdges& /*read*/, const auto& found) {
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
  ask(reads, [&](const ReadReceipts& /*read*/, const std::string& found) { apply(found); });
}

void FetchedReadSet::require(const Footprint& footprint) const {
  if (failures_.empty()) return;
  const auto check = [&](const std::string& id) {
    const auto failure = failures_.find(shards_->owner_of(id));
    if (failure != failures_.end()) failure->second.rethrow();
  };
  for (const std::string& id : footprint.nodes) check(id);
  for (const EdgeKey& key : footprint.edges) check(key.source);
  for (const std::string& key : footprint.receipts) check(key);
}

void FetchedReadSet::fetch_edges_of(std::span<const std::string> nodes) {
  constexpr uint64_t kPageEdges = 1024;
  constexpr size_t kPagesAtOnce = 256;
  for (std::vector<ShardTask<ListEdges>> lists; !nodes.empty() || !lists.empty();) {
    for (; !nodes.empty() && lists.size() < kPagesAtOnce; nodes = nodes.subspan(1))
      lists.push_back(
          {shards_->owner_of(nodes[0]), {nodes[0], {Direction::both}, {.limit = kPageEdges}}});
    std::vector<std::optional<EdgePage>> pages = shards_->ask_each(context_, lists);
    for (size_t i = 0; i < pages.size(); ++i) {
      const EdgePage page = std::move(pages[i]).value_or(EdgePage());
      for (const Edge& edge : page.edges)
        apply(effects::add_edge(edge.source, edge.type, edge.target, edge.time,
                                encode_record({}, edge.properties)));
      lists[i].second.paging.after = page.next;
    }
    std::erase_if(lists, [](const auto& list) { return !list.second.paging.after; });
  }
}

void FetchedReadSet::fetch_constraints(const std::vector<Constraint>* known) {
  reads_.add_constraints();
  const std::vector<Constraint> all = known != nullptr ? *known : shards_->constraints(context_);
  if (!all.empty()) effects::apply(effects::set_constraints(all), snapshot_);
}

void FetchedReadSet::begin_write(std::string_view earlier) {
  earlier_ = earlier;
  sender_.reset();
  newly_fetched_.clear();
  deleted_.clear();
  scanned_ = 0;
}

Snapshot FetchedReadSet::state_after(std::string_view effects) {
  begin_write(earlier_);
  Snapshot state = snapshot_;
  effects::apply(effects, state);
  return state;
}

// The shards still have the edges of a node that the transaction has deleted.
void FetchedReadSet::fetch(const Footprint& footprint, Snapshot& state, std::string_view effects) {
  fetch(footprint);
  if (!newly_fetched_.empty()) {
    ZG_CHECK(earlier_.empty());
    effects::for_each(effects.substr(std::exchange(scanned_, effects.size())),
                      [&](const effects::Effect& effect) {
                        if (effect.tag == effects::Tag::delete_node) deleted_.emplace(effect.id);
                      });
    effects::for_each(std::exchange(newly_fetched_, {}), [&](const effects::Effect& effect) {
      if (!effect.is_on_edges() ||
          !(deleted_.contains(effect.id) || deleted_.contains(effect.target)))
        effects::apply(effect.bytes, state);
    });
  }
  require(footprint);
}

// Ids are fetched in ever larger runs, to see that no user has chosen them.
std::string FetchedReadSet::generate_id(Snapshot& state, std::string_view effects) {
  constexpr uint64_t kMostAtOnce = 1024;
  while (true) {
    if (free_ids_.empty()) {
      free_ids_ = ids_->take(std::clamp<uint64_t>(generated_, 1, kMostAtOnce), *shards_, context_);
      Footprint all;
      for (uint64_t number = free_ids_.begin; number < free_ids_.end; ++number)
        all.nodes.push_back(generated_id(number));
      fetch(all);
    }
    ++generated_;
    std::string id = generated_id(free_ids_.begin++);
    fetch({{id}}, state, effects);
    if (!snapshot_.locate(id) && !state.locate(id)) return id;
  }
}

std::shared_ptr<const Shards> FetchedReadSet::shards_after(std::string_view effects) {
  if (!sender_) sender_ = std::make_shared<PendingSender>();
  return shards_->seeing(
      {std::make_shared<std::string>(std::string(earlier_).append(effects)), sender_});
}

std::shared_ptr<const query::Graph> FetchedReadSet::graph_in(const Transaction& transaction) {
  depend_on_everything();
  return sharded_graph(
      shards_after(transaction.effects()),
      {state_.position, transaction.snapshot_for({}).next_id(), /*is_pending=*/true});
}

void FetchedReadSet::check_batch(const Snapshot& state, std::string_view effects,
                                 std::string_view written) {
  const std::vector<UniqueValues> values = unique_values_in(state, written);
  if (values.empty()) return;
  for (const auto& [constraint, seek] : values) reads_.add_seek(constraint->of_edges, seek);
  try {
    require_unique(*shards_after(effects), context_, values);
  } catch (const Error&) {
    depend_on_everything();  // The element that is in the way was not fetched.
    throw;
  }
}

void FetchedReadSet::check_whole_graph(const gpu::Context& context, const Constraint& constraint,
                                       std::string_view effects) {
  depend_on_everything();
  check_all_shards(*shards_after(effects), context, constraint);
}

}  // namespace zipgraph::cluster
