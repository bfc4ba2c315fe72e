#include "http/node_reads.h"

#include <map>

#include "base/json_writer.h"
#include "gpu/devices/accelerator.h"
#include "http/routes/handlers.h"

namespace zipgraph::http {
namespace {

constexpr size_t kMaxBatchReads = 8192;

class Reader {
 public:
  Reader(const View& view, uint64_t max_bytes) : view_(view), max_bytes_(max_bytes) {}

  // All of `reads` must have the same parameters.
  void read(std::span<NodeRead* const> reads) {
    std::vector<std::optional<Node>> nodes;
    try {
      std::vector<std::string> ids;
      for (const NodeRead* read : reads) ids.push_back(read->call->names[0]);
      nodes = view_.graph.nodes(view_.context, ids, read_keys(reads[0]->call->parameters));
    } catch (const std::exception&) {
      // The failure may be due to one read or to their number, so each is tried alone.
      nodes.clear();
    }
    for (size_t i = 0; i < reads.size(); ++i)
      answer(*reads[i], nodes.empty() ? nullptr : &nodes[i]);
  }

 private:
  void answer(NodeRead& read, const std::optional<Node>* found) {
    read.error.reset();
    try {
      if (bytes_ > max_bytes_) fail(ErrorCode::resource_limit, "the batch's reply is too large");
      if (found == nullptr) {
        read.response = get_node(*read.call, view_);
      } else {
        if (!*found) no_such_node(read.call->names[0]);
        read.response = node_reply(*read.call, **found);
      }
      bytes_ += read.response.body.size();
    } catch (const std::exception&) {
      read.error = error_of(std::current_exception());
    }
  }

  const View& view_;
  uint64_t max_bytes_;
  uint64_t bytes_ = 0;
};

}  // namespace

bool is_node_read(const Call& call) {
  const auto* handler =
      call.route != nullptr ? std::get_if<ReadHandler>(&call.route->handler) : nullptr;
  return handler != nullptr && *handler == get_node;
}

void read_together(std::span<NodeRead* const> reads, const View& view, uint64_t max_bytes) {
  std::map<std::vector<Parameters::Entry>, std::vector<NodeRead*>> groups;
  for (NodeRead* read : reads) groups[read->call->parameters.entries()].push_back(read);
  Reader reader(view, max_bytes);
  for (const auto& [parameters, group] : groups) reader.read(group);
}

Coalescer::Coalescer(query::Store& store, gpu::Device& device, std::chrono::microseconds max_wait,
                     uint64_t memory_bytes)
    : store_(store), device_(device), max_wait_(max_wait), memory_bytes_(memory_bytes) {
  if (device.accelerator() != nullptr && !store.is_remote())
    thread_ = std::jthread([this] { serve(); });
}

Coalescer::~Coalescer() {
  const MutexLock lock(mutex_);
  is_stopping_ = true;
  changed_.notify_one();
}

std::optional<Response> Coalescer::read(const Call& call, net::Scheduler& scheduler) {
  if (!thread_.joinable() || !admit()) return std::nullopt;
  NodeRead mine = {&call};
  scheduler.wait([&](net::Scheduler::Wake wake) {
    const MutexLock lock(mutex_);
    if (waiting_.empty()) due_ = Clock::now() + max_wait_;
    waiting_.push_back(&mine);
    wakes_.push_back(std::move(wake));
    if (waiting_.size() == 1 || waiting_.size() == kMaxBatchReads) changed_.notify_one();
  });
  if (mine.error) throw Error(*mine.error);
  return std::move(mine.response);
}

// Returns whether a read should wait for a batch. The arrivals in the last window predict the
// batch's size.
bool Coalescer::admit() {
  const Clock::time_point now = Clock::now();
  const MutexLock lock(mutex_);
  if (now >= window_end_) {
    const uint64_t expected = now < window_end_ + max_wait_ ? arrivals_ : 0;
    batching_pays_ = device_.accelerator()->would_accept({.name = "read",
                                                          .items = expected,
                                                          .steps_per_item = 64,
                                                          .copied_bytes = expected * 256,
                                                          .round_trips = 24});
    window_end_ = now + max_wait_;
    arrivals_ = 0;
  }
  ++arrivals_;
  return batching_pays_ && waiting_.size() < kMaxBatchReads;
}

void Coalescer::serve() {
  while (true) {
    MutexLock lock(mutex_);
    changed_.wait(lock, [&]() ZG_REQUIRES(mutex_) { return is_stopping_ || !waiting_.empty(); });
    if (waiting_.empty()) return;
    changed_.wait_until(lock, due_, [&]() ZG_REQUIRES(mutex_) {
      return is_stopping_ || waiting_.size() >= kMaxBatchReads;
    });
    const std::vector<NodeRead*> reads = std::exchange(waiting_, {});
    const std::vector<net::Scheduler::Wake> wakes = std::exchange(wakes_, {});
    lock.unlock();

    Budget budget(Clock::time_point::max(), memory_bytes_);
    read_together(reads, {*store_.latest(), {device_, budget}});
    ++batches_;
    batched_reads_ += reads.size();
    for (const net::Scheduler::Wake& wake : wakes) wake();
  }
}

}  // namespace zipgraph::http
