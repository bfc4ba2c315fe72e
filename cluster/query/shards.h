#pragma once

#include <span>

#include "base/error.h"
#include "cluster/query/operations.h"
#include "cluster/query/pending.h"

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
  std::string detail;

  static constexpr size_t kMembers = 3;
  static JobResult of(const Error& thrown) {
    return {thrown.code(), thrown.what(), std::string(thrown.detail())};
  }
  [[noreturn]] void rethrow() const;

  // Decodes the result, or throws the error if there is one.
  template <typename Result>
  Result result() const {
    if (error) rethrow();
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

  // Returns the same committed state, with other pending effects. Those may grow between requests.
  virtual std::shared_ptr<const Shards> seeing(Pending pending) const = 0;
  virtual const Pending& pending() const = 0;
  // Returns a recent snapshot of a shard that this server holds, or else an empty one.
  virtual std::shared_ptr<const Snapshot> sample() const = 0;

  virtual uint32_t count() const = 0;
  // Returns a shard that this server holds, if there is any. Hashing makes each a fair sample.
  virtual uint32_t nearest() const = 0;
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

  template <typename Function>
  std::vector<JobResult> try_each(const gpu::Context& context,
                                  std::map<uint32_t, Function> by_shard) const {
    return try_each<Function>(context,
                              std::vector<ShardTask<Function>>(std::move_iterator(by_shard.begin()),
                                                               std::move_iterator(by_shard.end())));
  }

  template <typename Function>
  std::vector<JobResult> try_all(const gpu::Context& context, const Function& function) const {
    std::vector<ShardTask<Function>> tasks;
    for (uint32_t shard = 0; shard < count(); ++shard) tasks.emplace_back(shard, function);
    return try_each(context, std::move(tasks));
  }

  template <typename Function>
  JobResult try_nearest(const gpu::Context& context, Function function) const {
    return std::move(
        try_each(context, std::vector{ShardTask<Function>(nearest(), std::move(function))})[0]);
  }

  // These throw the first error, so that a partial result is never taken for a whole one.
  template <typename Function>
  std::vector<ResultOf<Function>> ask_each(const gpu::Context& context,
                                           std::vector<ShardTask<Function>> tasks) const {
    return results_of<Function>(try_each(context, std::move(tasks)));
  }

  template <typename Function>
  ResultOf<Function> ask(const gpu::Context& context, uint32_t shard, Function function) const {
    return std::move(ask_each<Function>(context, {{shard, std::move(function)}})[0]);
  }

  template <typename Function>
  std::vector<ResultOf<Function>> ask_all(const gpu::Context& context,
                                          const Function& function) const {
    return results_of<Function>(try_all(context, function));
  }

  // Fetches each node's record from its shard, in the order of `ids`.
  std::vector<std::optional<std::string>> records(const gpu::Context& context,
                                                  std::span<const std::string> ids,
                                                  const KeyChoice& keys) const;
  // Does the same for edges.
  std::vector<std::optional<Edge>> edges(const gpu::Context& context, std::span<const EdgeId> ids,
                                         const KeyChoice& keys) const;
  // Every shard has all of them, so this fails only if none answers.
  std::vector<Constraint> constraints(const gpu::Context& context) const;

 private:
  template <typename Function>
  static std::vector<ResultOf<Function>> results_of(const std::vector<JobResult>& outcomes) {
    std::vector<ResultOf<Function>> results;
    for (const JobResult& outcome : outcomes)
      results.push_back(outcome.result<ResultOf<Function>>());
    return results;
  }
};

}  // namespace zipgraph::cluster
