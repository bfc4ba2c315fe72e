#include <algorithm>

#include "http/committing.h"
#include "http/fields.h"
#include "http/headers/idempotency.h"
#include "http/pager.h"
#include "http/routes/handlers.h"
#include "http/service.h"

namespace zipgraph::http {
namespace {

using Clock = Budget::Clock;

constexpr uint64_t kMaxReplyBytes = uint64_t{256} << 20;
constexpr size_t kMaxWritesInFlight = 1024;
constexpr size_t kMaxReadsTogether = 4096;
// A batch handles this many requests on the event loop before it yields to other connections.
constexpr size_t kInlineRequests = 64;
// An atomic batch's reads run on the commit thread, where every other write waits for them.
constexpr auto kAtomicReadTime = std::chrono::seconds(1);

template <typename Work>
std::optional<Error> failure_of(Work work) {
  try {
    work();
    return std::nullopt;
  } catch (const std::exception&) {
    return error_of(std::current_exception());
  }
}

struct Entry {
  std::string summary;  // Its method and path.
  Call call;
  Write write;
  std::optional<Error> error;
  Response response;

  template <typename Work>
  void attempt(Work work) {
    error = failure_of(work);
  }
  bool reads_a_node() const { return !error && is_node_read(call); }
  bool is_read() const {
    return call.route != nullptr && (std::holds_alternative<ReadHandler>(call.route->handler) ||
                                     std::holds_alternative<ListHandler>(call.route->handler));
  }
};

Json take_member(Json& object, std::string_view name) {
  for (JsonMember& member : std::get<JsonObject>(object)) {
    if (member.key == name) return std::move(member.value);
  }
  return {};
}

void prepare(Entry& entry, const Route& route, const std::string& path, Json& item, net::Role role,
             KeyBinder& keys) {
  if (!route.pattern.starts_with("/v1/") || route.pattern == "/v1/batch" ||
      route.pattern == "/v1/query" || route.takes == Route::Takes::stream) {
    fail(ErrorCode::invalid_request, "{} cannot be part of a batch", route.pattern);
  }
  entry.call = make_call(route, path, take_member(item, "body"), role);
  if (Json precondition = take_member(item, "if"); !precondition.is_null()) {
    if (!position_in(route.parameters, "if") || !entry.call.precondition.is_null()) {
      fail(ErrorCode::invalid_request, "this request takes no \"if\", or has one in its path");
    }
    entry.call.precondition = std::move(precondition);
  }
  if (const auto* handler = std::get_if<WriteHandler>(&route.handler)) {
    entry.write = (*handler)(entry.call, keys);
    const Json* properties = entry.call.body.find("properties");
    if (properties == nullptr || properties->is_null()) return;
    for (const auto& [key, value] : *properties->get_if<JsonObject>()) {
      if (!value.is_null()) keys.note_written(key, route.pattern.starts_with("/v1/edges"));
    }
  }
}

// A bad envelope or a missing role throws, and so refuses the whole batch before any of it runs.
Entry read_entry(Json& item, net::Role role, KeyBinder& keys) {
  const Fields fields(item, "requests", "method path body if");
  const std::string& method = as_text(fields.required("method"), "method");
  const std::string& path = as_text(fields.required("path"), "path");
  const Route* route = find_route(method, path);
  if (route != nullptr) net::require_role(role, route->role);
  Entry entry{method + ' ' + path};
  entry.attempt([&] {
    route != nullptr ? prepare(entry, *route, path, item, role, keys) : refuse_route(method, path);
  });
  return entry;
}

// Parses and runs one POST /v1/batch.
class BatchRequest {
 public:
  BatchRequest(Service& service, const Request& request) : service_(service), request_(request) {}

  void read(Call& call) {
    const Fields fields(call.body, "body", "requests atomic");
    const size_t count = as_list(fields.required("requests"), "requests").size();
    if (count > service_.options.max_batch_requests) {
      fail(ErrorCode::invalid_request, "a batch holds at most {} requests",
           service_.options.max_batch_requests);
    }
    is_atomic_ = fields.flag("atomic");
    key_ = std::move(call.idempotency_key);
    Json items = take_member(call.body, "requests");
    const auto read_all = [&](net::Scheduler& scheduler) {
      KeyBinder keys = binder_for_writes(service_, scheduler);
      for (Json& item : std::get<JsonArray>(items))
        entries_.push_back(read_entry(item, call.role, keys));
    };
    if (count <= kInlineRequests) return read_all(request_.scheduler);
    Budget unlimited;
    request_.scheduler.run(net::WorkerPool::query, unlimited, [&] {
      net::Scheduler on_this_thread;
      read_all(on_this_thread);
    });
  }

  Response answer() {
    if (is_atomic_) check_atomic();
    const auto writes = [](const Entry& entry) { return static_cast<bool>(entry.write); };
    if (is_atomic_ && std::ranges::any_of(entries_, writes)) return run_atomically();
    run_in_order();
    for (const Entry& entry : entries_) {
      if (is_atomic_) abandon_if_failed(entry);
    }
    return reply();
  }

 private:
  Response reply() const {
    return object_reply([&](JsonWriter& json) {
      json.key("responses").begin_array();
      for (const Entry& entry : entries_) {
        const Response& response = entry.error ? error_response(*entry.error) : entry.response;
        json.begin_object().key("status").integer(response.status).key("body").raw(response.body);
        json.end_object();
      }
      json.end_array();
    });
  }

  [[noreturn]] void abandon(const Entry& entry, std::string_view reason) const {
    fail(ErrorCode::conflict, "requests[{}], {}, failed, so nothing was written: {}",
         &entry - entries_.data(), quote(entry.summary), reason);
  }

  void check_atomic() const {
    for (const Entry& entry : entries_) {
      if (entry.error) abandon(entry, entry.error->what());
      if (!entry.write && !entry.is_read()) abandon(entry, "it cannot be part of an atomic batch");
    }
  }

  void run_read(Entry& entry, const ReadSetting& setting) {
    entry.attempt([&] {
      if (reply_bytes_ > kMaxReplyBytes) {
        fail(ErrorCode::resource_limit, "the batch's reply has passed {} bytes", kMaxReplyBytes);
      }
      if (Clock::now() > setting.latest_deadline) {
        fail(ErrorCode::timeout, "the batch's time is up");
      }
      entry.response = answer_read(service_, entry.call, setting);
      reply_bytes_ += entry.response.body.size();
    });
  }

  // A read's not_found is an ordinary answer. Any other failure undoes the batch.
  void abandon_if_failed(const Entry& entry) const {
    if (!entry.error || (!entry.write && entry.error->code() == ErrorCode::not_found)) return;
    const ErrorCode code = entry.error->code();
    if (code == ErrorCode::internal || code == ErrorCode::unavailable) throw Error(*entry.error);
    abandon(entry, entry.error->what());
  }

  Response run_atomically() {
    const auto run_all = [&](const gpu::Context& context, Transaction& transaction) {
      net::Scheduler on_this_thread;
      Clock::duration read_time = kAtomicReadTime;
      reply_bytes_ = 0;
      for (Entry& entry : entries_) {
        if (entry.write) {
          entry.attempt([&] { entry.response = entry.write.run(context, transaction); });
        } else {
          const Clock::time_point deadline = Clock::now() + read_time;
          run_read(entry, {service_.store.within(transaction), on_this_thread, false, deadline});
          read_time = deadline - Clock::now();
        }
        abandon_if_failed(entry);
      }
      return reply();
    };
    Write write{.run = run_all};
    for (const Entry& entry : entries_) {
      write.footprint.add(entry.write.footprint);
      if (!entry.write) write.reads_only_footprint = false;
    }
    if (key_) write = once_only(std::move(write), *key_, service_);
    return commit(service_, write, request_.scheduler);
  }

  void run_in_order() {
    if (key_) keyed_.emplace(*key_, service_);
    const Clock::time_point deadline = Clock::now() + service_.options.max_timeout;
    std::shared_ptr<const query::Graph> graph;
    // The failure is remembered, so that later reads do not each wait for it again.
    std::optional<Error> no_graph;
    for (size_t at = 0; at < entries_.size();) {
      if (entries_[at].write) {
        at = run_writes(at);
        graph.reset();
        continue;
      }
      if (!graph && !entries_[at].error && entries_[at].is_read()) {
        if (!no_graph)
          no_graph = failure_of([&] { graph = latest_graph(service_, request_.scheduler); });
        entries_[at].error = no_graph;
      }
      if (at + 1 < entries_.size() && entries_[at].reads_a_node() &&
          entries_[at + 1].reads_a_node() && reply_bytes_ <= kMaxReplyBytes) {
        at = run_node_reads(at, *graph);
        continue;
      }
      Entry& entry = entries_[at++];
      if (at % kInlineRequests == 0) {
        request_.scheduler.wait([](const net::Scheduler::Wake& wake) { wake(); });
      }
      if (entry.error) continue;
      if (entry.is_read()) {
        run_read(entry, {graph, request_.scheduler, false, deadline});
      } else {
        const ServiceHandler handler = std::get<ServiceHandler>(entry.call.route->handler);
        entry.attempt([&] { entry.response = handler(entry.call, service_, request_); });
      }
    }
  }

  // Reads a run of nodes as one batch. A write ends the run, so order is kept. Returns where it
  // ends.
  size_t run_node_reads(size_t first, const query::Graph& graph) {
    // Larger batches would block the event loop, and pay off only on a GPU or over a network.
    const size_t most = service_.device.is_host() && !service_.store.is_remote()
                            ? kInlineRequests
                            : kMaxReadsTogether;
    std::vector<NodeRead> reads;
    for (size_t at = first;
         at < entries_.size() && reads.size() < most && entries_[at].reads_a_node(); ++at) {
      reads.push_back({&entries_[at].call});
    }
    std::vector<NodeRead*> all;
    for (NodeRead& read : reads) all.push_back(&read);
    Budget budget(Clock::time_point::max(), service_.options.query_memory_bytes);
    const auto work = [&] {
      read_together(all, {graph, {service_.device, budget}}, kMaxReplyBytes - reply_bytes_);
    };
    if (reads.size() > kInlineRequests || !try_quick(service_, work)) {
      // Earlier writes of the batch have been made, so a full queue must fail only these reads.
      const auto failure =
          failure_of([&] { run_aside(service_, request_.scheduler, budget, work); });
      for (NodeRead& read : reads) read.error = failure ? failure : read.error;
    } else if (reads.size() == kInlineRequests) {
      request_.scheduler.wait([](const net::Scheduler::Wake& wake) { wake(); });
    }
    for (NodeRead& read : reads) {
      reply_bytes_ += read.response.body.size();
      entries_[first].response = std::move(read.response);
      entries_[first++].error = std::move(read.error);
    }
    return first;
  }

  // Commits a run of writes together, so that they share a sync. Returns where the run ends.
  size_t run_writes(size_t first) {
    std::vector<PendingWrite> writes;
    for (size_t at = first;
         at < entries_.size() && writes.size() < kMaxWritesInFlight && entries_[at].write; ++at) {
      Write& write = entries_[at].write;
      if (keyed_) write = keyed_->once_only(std::move(write), at);
      writes.push_back({&write});
    }
    commit_in_order(service_, writes, request_.scheduler);
    for (PendingWrite& write : writes) {
      entries_[first].response = std::move(write.response);
      entries_[first++].error = std::move(write.error);
    }
    return first;
  }

  Service& service_;
  const Request& request_;
  std::vector<Entry> entries_;
  bool is_atomic_ = false;
  std::optional<IdempotencyKey> key_;
  std::optional<KeyedBatch> keyed_;
  uint64_t reply_bytes_ = 0;
};

}  // namespace

Response post_batch(Call& call, Service& service, const Request& request) {
  BatchRequest batch(service, request);
  batch.read(call);
  return batch.answer();
}

}  // namespace zipgraph::http
