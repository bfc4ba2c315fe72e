#pragma once

#include <optional>
#include <span>
#include <thread>

#include "base/mutex.h"
#include "http/route.h"
#include "query/store.h"

// Answers many requests for GET /v1/nodes/{id} at a time.
namespace zipgraph::http {

bool is_node_read(const Call& call);

// One read in a batch, and its outcome.
struct NodeRead {
  const Call* call;
  Response response;
  std::optional<Error> error;
};

// Gives each read the answer that it would get alone, with one kernel for all ids and one for each
// column. Once the replies have passed `max_bytes`, the remaining reads fail.
void read_together(std::span<NodeRead* const> reads, const View& view, uint64_t max_bytes = kNone);

// Holds concurrent reads back for a bounded time, so that a GPU gets them as one batch. It does so
// only while they arrive fast enough for such a batch to be quicker there, and so never without a
// GPU. A batch takes its snapshot after its last read has arrived, which therefore sees every write
// acknowledged before it. Thread-safe.
class Coalescer {
 public:
  Coalescer(query::Store& store, gpu::Device& device, std::chrono::microseconds max_wait,
            uint64_t memory_bytes);
  // Answers the reads that are still waiting.
  ~Coalescer();

  // Returns nothing if batching would not pay, and the caller should read alone. Throws what the
  // read would.
  std::optional<Response> read(const Call& call, net::Scheduler& scheduler);

  uint64_t batches() const { return batches_; }
  uint64_t batched_reads() const { return batched_reads_; }

 private:
  using Clock = Budget::Clock;

  bool admit();
  void serve();

  query::Store& store_;
  gpu::Device& device_;
  const std::chrono::microseconds max_wait_;
  const uint64_t memory_bytes_;
  std::atomic<uint64_t> batches_ = 0;
  std::atomic<uint64_t> batched_reads_ = 0;

  Mutex mutex_;
  ConditionVariable changed_;
  // Arrivals are counted in windows of max_wait_.
  Clock::time_point window_end_ ZG_GUARDED_BY(mutex_);
  uint64_t arrivals_ ZG_GUARDED_BY(mutex_) = 0;
  bool batching_pays_ ZG_GUARDED_BY(mutex_) = false;
  Clock::time_point due_ ZG_GUARDED_BY(mutex_);
  std::vector<NodeRead*> waiting_ ZG_GUARDED_BY(mutex_);
  std::vector<net::Scheduler::Wake> wakes_ ZG_GUARDED_BY(mutex_);
  bool is_stopping_ ZG_GUARDED_BY(mutex_) = false;
  std::jthread thread_;
};

}  // namespace zipgraph::http
