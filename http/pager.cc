#include "http/pager.h"

#include "base/bytes.h"
#include "http/cursor.h"
#include "http/fields.h"

namespace zipgraph::http {
namespace {

using Clock = Budget::Clock;

constexpr uint64_t kStreamedItems = 4096;
constexpr char kKeyedCursor = 1;
constexpr char kPinnedCursor = 2;

struct Paging {
  uint64_t limit = 0;
  std::optional<std::string> cursor;
  bool count_only = false;
  bool explain = false;
  std::optional<uint64_t> timeout_ms;
};

Paging read_paging(const Call& call, bool streams, const ServiceOptions& options) {
  if (call.route->takes == Route::Takes::nothing) {
    const std::string* cursor = call.parameters.text("cursor");
    return {read_limit(call, streams), cursor != nullptr ? std::optional(*cursor) : std::nullopt};
  }
  const Fields fields(call.body, "body");
  return {read_limit(call, streams), fields.text("cursor"), fields.flag("count_only"),
          fields.flag("explain"), fields.count("timeout_ms", 1, options.max_timeout.count())};
}

// Writes a member of an open object, if there are any warnings.
void write_warnings(JsonWriter& json, const OpenResult& result) {
  if (result.warnings.empty()) return;
  json.key("warnings").begin_array();
  for (const std::string& warning : result.warnings) json.string(warning);
  json.end_array();
}

// Produces the items of a streamed reply, a part at a time.
class Stream {
 public:
  // If `part_timeout` is given, it applies to each part, in place of one deadline for the whole
  // stream.
  Stream(std::unique_ptr<OpenResult> result, uint64_t limit, net::Scheduler& scheduler,
         std::optional<std::chrono::milliseconds> part_timeout)
      : result_(std::move(result)),
        left_(limit),
        scheduler_(scheduler),
        part_timeout_(part_timeout) {}

  // Returns whether more follows.
  bool append_part(std::string& part) {
    result_->budget.check();
    StringColumn& items = result_->ahead;
    const uint64_t wanted = std::min(left_, kStreamedItems);
    result_->listing->next(wanted - items.size(), items);
    for (size_t i = 0; i < items.size(); ++i) part.append(items[i]).push_back('\n');
    left_ = items.size() < wanted ? 0 : left_ - wanted;
    items.clear();
    if (left_ != 0) return true;
    part += object_reply([&](JsonWriter& json) {
              result_->listing->summarise(json.key("done").boolean(true));
              write_warnings(json, *result_);
            }).body +
            '\n';
    result_->listing.reset();
    return false;
  }

  bool more(std::string& part) {
    bool goes_on = false;
    try {
      if (part_timeout_) result_->budget.set_deadline(Clock::now() + *part_timeout_);
      scheduler_.run(net::WorkerPool::query, result_->budget, [&] { goes_on = append_part(part); });
    } catch (const std::exception&) {
      part += error_response(error_of(std::current_exception())).body + '\n';
    }
    return goes_on;
  }

 private:
  std::unique_ptr<OpenResult> result_;
  uint64_t left_;
  net::Scheduler& scheduler_;
  std::optional<std::chrono::milliseconds> part_timeout_;
};

// Answers one call to a route with a ListHandler.
class Pager {
 public:
  Pager(Service& service, const Call& call, const ReadSetting& setting, OpenListing open)
      : service_(service),
        call_(call),
        setting_(setting),
        open_(std::move(open)),
        paging_(read_paging(call, setting.streams, service.options)) {}

  // With a result, the call is taken to have no cursor.
  Response answer(std::unique_ptr<OpenResult> result = nullptr) {
    result_ = std::move(result);
    if (!result_) find_place();
    const auto timeout = paging_.timeout_ms ? std::chrono::milliseconds(*paging_.timeout_ms)
                                            : service_.options.default_timeout;
    result_->budget.set_deadline(std::min(Clock::now() + timeout, setting_.latest_deadline));
    Response response;
    const auto work = [&] {
      open();
      response = reply();
    };
    const bool is_short =
        call_.route->method == "GET" && !service_.store.is_remote() && run_if_short(work);
    if (!is_short) setting_.scheduler.run(net::WorkerPool::query, result_->budget, work);
    // This comes after the work, because another request may resume a paused result at once, and
    // the scheduler must be done with its budget by then.
    if (!paging_.explain && !paging_.count_only && !setting_.streams) end_page(response.body);
    return response;
  }

 private:
  // Runs `work` as a point read if the page is short, and returns whether it is.
  template <typename Work>
  bool run_if_short(const Work& work) {
    bool is_short = false;
    const auto read = [&] {
      open();
      is_short = result_->listing->is_quick(paging_.limit);
      if (is_short) work();
    };
    const Clock::time_point deadline = result_->budget.deadline();
    if (try_quick(service_, read)) return is_short;
    find_place();  // The listing may have stopped halfway, so it starts again.
    result_->budget.set_deadline(deadline);
    run_aside(service_, setting_.scheduler, result_->budget, read);
    return is_short;
  }

  void find_place() {
    const uint64_t memory_bytes = service_.options.query_memory_bytes;
    const std::string payload =
        paging_.cursor ? open_cursor(fingerprint(call_), *paging_.cursor) : "";
    if (payload.starts_with(kPinnedCursor) && payload.size() == 1 + 3 * sizeof(uint64_t)) {
      ByteReader reader(std::string_view(payload).substr(1));
      const PausedResults::Place place{reader.fixed(), fingerprint(call_), reader.fixed()};
      if (!paging_.count_only && !paging_.explain) {
        return resume(place, reader.fixed());
      }
    } else if (payload.starts_with(kKeyedCursor)) {
      position_ = payload.substr(1);
    } else if (paging_.cursor) {
      refuse_cursor();
    }
    result_ = std::make_unique<OpenResult>(setting_.graph, memory_bytes);
  }

  // In a cluster, another server may have made the last page. This one then computes the result
  // again at the same position of the log.
  void resume(const PausedResults::Place& place, uint64_t position) {
    const uint64_t memory_bytes = service_.options.query_memory_bytes;
    pinned_start_ = place.delivered;
    result_ = service_.paused.resume(place, memory_bytes);
    if (result_) return;
    std::shared_ptr<const query::Graph> graph = service_.store.graph_at(position);
    if (!graph) {
      fail(ErrorCode::conflict, "the cursor's snapshot is no longer kept; start the query again");
    }
    result_ = std::make_unique<OpenResult>(std::move(graph), memory_bytes);
  }

  void open() {
    if (result_->listing) return;
    const View view{*result_->graph, {service_.device, result_->budget}};
    KeyBinder keys(
        [&](const query::KeyQuery& key) { return view.graph.has_key(view.context, key); },
        &result_->warnings);
    result_->listing = open_(view, keys);
    if (keyed() != nullptr ? pinned_start_.has_value() : position_.has_value()) refuse_cursor();
    try {
      if (position_) keyed()->seek(*position_);
    } catch (const Error&) {
      refuse_cursor();
    }
    for (StringColumn passed; result_->delivered < pinned_start_.value_or(0); passed.clear()) {
      result_->budget.check();
      result_->listing->next(std::min(*pinned_start_ - result_->delivered, kStreamedItems), passed);
      if (passed.empty()) refuse_cursor();
      result_->delivered += passed.size();
    }
  }

  KeyedListing* keyed() const { return dynamic_cast<KeyedListing*>(result_->listing.get()); }

  Response reply() {
    Listing& listing = *result_->listing;
    if (paging_.explain) {
      const auto limit = paging_.count_only ? std::nullopt : std::optional(paging_.limit);
      return object_reply([&](JsonWriter& json) {
        write_plan(json.key("plan"), listing.explain(limit));
        write_warnings(json, *result_);
      });
    }
    if (paging_.count_only) {
      return object_reply([&](JsonWriter& json) {
        write_warnings(json.key("count").integer(listing.count()), *result_);
      });
    }
    return setting_.streams ? stream() : page();
  }

  // The first part is made at once, so that an early failure still gets its status.
  Response stream() {
    const auto part_timeout =
        paging_.timeout_ms ? std::nullopt : std::optional(service_.options.default_timeout);
    stream_ = std::make_shared<Stream>(std::move(result_), paging_.limit, setting_.scheduler,
                                       part_timeout);
    Response response{.content_type = kJsonLines};
    if (stream_->append_part(response.body)) {
      response.more = [stream = stream_](std::string& part) { return stream->more(part); };
    }
    return response;
  }

  // Writes the page except for `next` and the closing brace, which end_page() adds.
  Response page() {
    // A computed listing is read one item ahead, to learn whether this page is its last.
    StringColumn items = std::exchange(result_->ahead, {});
    Listing& listing = *result_->listing;
    listing.next(paging_.limit + (keyed() != nullptr ? 0 : 1) - items.size(), items);
    const uint64_t count = std::min<uint64_t>(items.size(), paging_.limit);
    if (count < items.size()) result_->ahead.push_back(items[count]);
    result_->delivered += count;

    Response response;
    response.body.reserve(items.bytes.size() + count + 128);
    JsonWriter json(response.body);
    write_page(json.begin_object(), listing, items, count);
    write_warnings(json, *result_);
    return response;
  }

  void end_page(std::string& body) {
    std::string payload;
    if (const std::optional<std::string> position =
            keyed() != nullptr ? keyed()->position() : std::nullopt) {
      payload = kKeyedCursor + *position;
    } else if (!result_->ahead.empty()) {
      const uint64_t log_position = result_->graph->position().value_or(kNone);
      const PausedResults::Place place =
          service_.paused.pause(fingerprint(call_), std::move(result_));
      payload = kPinnedCursor;
      put_fixed(payload, place.pin);
      put_fixed(payload, place.delivered);
      put_fixed(payload, log_position);
    }
    body += R"(,"next":)";
    JsonWriter json(body);
    (payload.empty() ? json.null() : json.string(seal_cursor(fingerprint(call_), payload)))
        .end_object();
  }

  Service& service_;
  const Call& call_;
  const ReadSetting& setting_;
  const OpenListing open_;
  const Paging paging_;
  std::unique_ptr<OpenResult> result_;
  std::shared_ptr<Stream> stream_;  // Holds the result, and so its budget, once it is a stream.
  std::optional<std::string> position_;
  std::optional<uint64_t> pinned_start_;
};

}  // namespace

// A stream has no pages, so its limit applies to the whole result.
uint64_t read_limit(const Call& call, bool streams) {
  const uint64_t most = streams ? INT64_MAX : kMaxLimit;
  const std::optional<uint64_t> given = call.route->takes == Route::Takes::nothing
                                            ? call.parameters.count("limit", 1, most)
                                            : Fields(call.body, "body").count("limit", 1, most);
  return given.value_or(streams ? kNone : kDefaultLimit);
}

void write_page(JsonWriter& json, const Listing& listing, const StringColumn& items, size_t count) {
  listing.describe(json);
  json.key(listing.name()).begin_array();
  for (size_t i = 0; i < count; ++i) json.raw(items[i]);
  listing.summarise(json.end_array());
}

void write_plan(JsonWriter& json, const query::Plan& plan) {
  json.begin_object().key("operator").string(plan.name);
  for (const auto& [name, value] : plan.details) json.key(name).value(value);
  json.key("inputs").begin_array();
  for (const query::Plan& input : plan.inputs) write_plan(json, input);
  json.end_array().end_object();
}

Response answer_listing(Service& service, const Call& call, const ReadSetting& setting,
                        const OpenListing& open) {
  return Pager(service, call, setting, open).answer();
}

Response answer_result(Service& service, const Call& call, const ReadSetting& setting,
                       std::unique_ptr<OpenResult> result) {
  return Pager(service, call, setting, nullptr).answer(std::move(result));
}

Response answer_read(Service& service, const Call& call, const ReadSetting& setting) {
  const auto* read = std::get_if<ReadHandler>(&call.route->handler);
  if (read == nullptr) {
    return answer_listing(service, call, setting, [&call](const View& view, KeyBinder& keys) {
      return std::get<ListHandler>(call.route->handler)(call, view, keys);
    });
  }
  Budget budget(setting.latest_deadline, service.options.query_memory_bytes);
  Response response;
  run_quick(service, setting.scheduler, budget,
            [&] { response = (*read)(call, {*setting.graph, {service.device, budget}}); });
  return response;
}

}  // namespace zipgraph::http
