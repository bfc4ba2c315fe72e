#include "cluster/query/shards.h"

namespace zipgraph::cluster {
namespace {

// Asks each item's owner, and puts the results back in the items' order. `function` gets an
// owner's items in `list`, and returns a result for each.
template <typename Function, typename Item, typename IdOf>
ResultOf<Function> ask_owners(const Shards& shards, const gpu::Context& context,
                              const Function& function, std::vector<Item> Function::* list,
                              std::span<const Item> items, IdOf id_of) {
  std::map<uint32_t, std::vector<size_t>> places;
  for (size_t i = 0; i < items.size(); ++i) places[shards.owner_of(id_of(items[i]))].push_back(i);
  std::vector<ShardTask<Function>> tasks;
  for (const auto& [shard, owned] : places) {
    Function& task = tasks.emplace_back(shard, function).second;
    for (const size_t i : owned) (task.*list).push_back(items[i]);
  }
  std::vector<ResultOf<Function>> replies = shards.ask_each(context, std::move(tasks));
  ResultOf<Function> results(items.size());
  auto reply = replies.begin();
  for (const auto& [shard, owned] : places) {
    for (size_t i = 0; i < owned.size(); ++i) results[owned[i]] = std::move(reply->at(i));
    ++reply;
  }
  return results;
}

}  // namespace

std::vector<std::optional<std::string>> Shards::records(const gpu::Context& context,
                                                        std::span<const std::string> ids,
                                                        const KeyChoice& keys) const {
  return ask_owners(*this, context, ReadRecords{.keys = keys}, &ReadRecords::ids, ids,
                    std::identity());
}

std::vector<std::vector<Edge>> Shards::edges(const gpu::Context& context,
                                             std::span<const EdgeKey> keys) const {
  std::vector<std::vector<Edge>> found;
  for (ReadEdges::Parallel& parallel : ask_owners(*this, context, ReadEdges(), &ReadEdges::keys,
                                                  keys, std::mem_fn(&EdgeKey::source))) {
    found.push_back(std::move(parallel.first));
  }
  return found;
}

}  // namespace zipgraph::cluster
