#pragma once

#include <span>

#include "base/error.h"
#include "cluster/query/operations.h"

namespace zipgraph::cluster {

// An encoded operation for one shard.
struct ShardJob {
  uint32_t shard = 0;
  std::string operation;

  static constexpr size_t kMembers = 2;
};

struct JobResult {
  std::optional<ErrorCode> error;
  std::string bytes;  // The encoded result, or the error's message.

  static constexpr size_t kMembers = 2;

  // Decodes the result, or throws the error if there is one.
  template <typename Result>
  Result result() const {
    if (error) throw Error(*error, bytes);
    return decode<Result>(bytes);
  }
};

template <typename Function>
using ResultOf = decltype(std::declval<Function>().run(std::declval<ShardView>()));

// A function for one shard. `Function` is an alternative of Operation.
template <typename Function>
using ShardTask = std::pair<uint32_t, Function>;

// All shards of a graph in one state, and the means to reach them. Thread-safe.
class Shards {
 public:
  virtual ~Shards() = default;

  virtual uint32_t count() const = 0;
  uint32_t owner_of(std::string_view id) const { return shard_of(id, count()); }

  // Runs the jobs side by side, each on one replica. A job's failure does not affect the others.
  virtual std::vector<JobResult> ship(const gpu::Context& context, std::span<const ShardJob> jobs,
                                      bool are_quick) const = 0;

  template <typename Function>
  std::vector<JobResult> try_each(const gpu::Context& context,
                                  std::vector<ShardTask<Function>> tasks) const {
    std::vector<ShardJob> jobs;
    bool are_quick = true;
    for (auto& [shard, function] : tasks) {
      const Operation operation = std::move(function);
      are_quick = are_quick && is_quick(operation);
      jobs.push_back({shard, encode_operation(operation)});
    }
    return ship(context, jobs, are_quick);
  }

  // These throw the first error, so that a partial result is never taken for a whole one.
  template <typename Function>
  std::vector<ResultOf<Function>> ask_each(const gpu::Context& context,
                                           std::vector<ShardTask<Function>> tasks) const {
    std::vector<ResultOf<Function>> results;
    for (const JobResult& outcome : try_each(context, std::move(tasks))) {
      results.push_back(outcome.result<ResultOf<Function>>());
    }
    return results;
  }

  template <typename Function>
  ResultOf<Function> ask(const gpu::Context& context, uint32_t shard, Function function) const {
    return std::move(ask_each<Function>(context, {{shard, std::move(function)}})[0]);
  }

  template <typename Function>
  std::vector<ResultOf<Function>> ask_all(const gpu::Context& context,
                                          const Function& function) const {
    std::vector<ShardTask<Function>> tasks;
    for (uint32_t shard = 0; shard < count(); ++shard) tasks.emplace_back(shard, function);
    return ask_each(context, std::move(tasks));
  }

  // Fetches each node's record from its shard, in the order of `ids`.
  std::vector<std::optional<std::string>> records(const gpu::Context& context,
                                                  std::span<const std::string> ids,
                                                  const KeyChoice& keys) const;
  // Fetches each key's edges from the shard of its source, in the order of `keys`.
  std::vector<std::vector<Edge>> edges(const gpu::Context& context,
                                       std::span<const EdgeKey> keys) const;
};

}  // namespace zipgraph::cluster
