#include "cluster/query/shards.h"

#include <set>

namespace zipgraph::cluster {
namespace {

// Asks each item's owner, and puts the results back in the items' order. `function` gets an
// owner's items in `list`, and returns a result for each.
template <typename Function, typename Item, typename IdOf>
ResultOf<Function> ask_owners(const Shards& shards, const gpu::Context& context,
                              const Function& function, std::vector<Item> Function::* list,
                              std::span<const Item> items, IdOf id_of) {
  if (items.empty()) return {};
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

// An Error's detail must be a constant, and a release has only so many.
void JobResult::rethrow() const {
  constexpr size_t kMostDetails = 1024;
  static Mutex mutex;
  static std::set<std::string> details;
  const MutexLock lock(mutex);
  if (details.size() < kMostDetails) details.insert(detail);
  const auto known = details.find(detail);
  throw Error(error.value(), bytes,
              known != details.end() ? std::string_view(*known) : std::string_view());
}

std::vector<Constraint> Shards::constraints(const gpu::Context& context) const {
  JobResult reply = try_nearest(context, ReadConstraints());
  for (uint32_t shard = 0; shard < count() && reply.error == ErrorCode::unavailable; ++shard)
    reply = try_each(context, std::map{std::pair(shard, ReadConstraints())})[0];
  return decode_constraints(reply.result<std::string>());
}

std::vector<std::optional<std::string>> Shards::records(const gpu::Context& context,
                                                        std::span<const std::string> ids,
                                                        const KeyChoice& keys) const {
  return ask_owners(*this, context, ReadRecords{.keys = keys}, &ReadRecords::ids, ids,
                    std::identity());
}

std::vector<std::optional<Edge>> Shards::edges(const gpu::Context& context,
                                               std::span<const EdgeId> ids,
                                               const KeyChoice& keys) const {
  return ask_owners(*this, context, ReadEdgesById{.keys = keys}, &ReadEdgesById::ids, ids,
                    std::mem_fn(&EdgeId::source));
}

}  // namespace zipgraph::cluster
