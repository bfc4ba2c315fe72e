#include "bolt/service.h"

#include <prometheus/counter.h>
#include <prometheus/histogram.h>
#include <prometheus/registry.h>

#include "query/expr/status.h"

namespace zipgraph::bolt {

namespace {

// These are the messages that do work.
constexpr std::pair<Request, const char*> kCounted[] = {
    {Request::run, "RUN"},     {Request::pull, "PULL"},     {Request::discard, "DISCARD"},
    {Request::begin, "BEGIN"}, {Request::commit, "COMMIT"}, {Request::hello, "HELLO"},
    {Request::logon, "LOGON"}};

}  // namespace

struct Service::Series {
  struct OfMessage {
    prometheus::Counter* successes;
    prometheus::Counter* failures;
    prometheus::Histogram* seconds;
  };

  explicit Series(prometheus::Registry& registry) {
    auto& messages = prometheus::BuildCounter()
                         .Name("zipgraph_bolt_messages_total")
                         .Help("Bolt messages answered")
                         .Register(registry);
    auto& seconds = prometheus::BuildHistogram()
                        .Name("zipgraph_bolt_message_duration_seconds")
                        .Help("Time until a reply is ready")
                        .Register(registry);
    for (const auto& [request, name] : kCounted) {
      of_messages.push_back({&messages.Add({{"message", name}, {"outcome", "success"}}),
                             &messages.Add({{"message", name}, {"outcome", "failure"}}),
                             &seconds.Add({{"message", name}}, net::duration_buckets())});
    }
  }

  std::vector<OfMessage> of_messages;
};

Service::Service(query::QueryEngine& query_engine, net::Metrics& metrics, ServiceOptions given)
    : engine(query_engine),
      options(std::move(given)),
      buffered_messages(Budget::Clock::time_point::max(), options.buffered_bytes),
      series_(std::make_unique<Series>(metrics.registry())) {}

Service::~Service() = default;

// Parameters and credentials are never logged.
void Service::record(Request request, std::string_view statement, const Error* error,
                     std::chrono::nanoseconds elapsed) {
  const auto* counted =
      std::ranges::find(kCounted, request, &std::pair<Request, const char*>::first);
  if (counted == std::end(kCounted)) return;
  const Series::OfMessage& series = series_->of_messages[counted - std::begin(kCounted)];
  (error == nullptr ? series.successes : series.failures)->Increment();
  series.seconds->Observe(std::chrono::duration<double>(elapsed).count());

  const bool has_failed = error != nullptr && (error->code() == ErrorCode::internal ||
                                               error->code() == ErrorCode::storage_full);
  const bool is_slow = elapsed >= options.slow;
  const net::RequestEvent event{has_failed, is_slow, elapsed};
  if (options.log == nullptr || !options.log->wants(event.level())) return;
  std::vector<net::Log::Field> fields = {
      {"bolt", std::string(counted->second)},
      {"status", std::string(error != nullptr ? query::status::of(*error) : "success")},
      event.elapsed_field()};
  if (!statement.empty())
    fields.emplace_back("query", std::string(statement.substr(0, net::kLoggedBytes)));
  if (has_failed) fields.emplace_back("reply", std::string(error->what()));
  options.log->write(event.level(), event.name(), fields);
}

}  // namespace zipgraph::bolt
