#include "cli/local_api.h"

namespace zipgraph::cli {

namespace {

constexpr std::chrono::hours kForever{24 * 365};

EngineOptions without_transaction_limits(EngineOptions engine, uint64_t memory_bytes) {
  engine.max_transaction_age = kForever;
  engine.transaction_memory_bytes = memory_bytes;
  return engine;
}

}  // namespace

LocalApi::LocalApi(const CommonOptions& options, OpenMode mode, const EngineOptions& engine)
    : database_(options.database, mode, without_transaction_limits(engine, options.memory_bytes)),
      api_(database_, *engine.device,
           {.database_directory = options.database,
            .import_directory = ".",
            .query_memory_bytes = options.memory_bytes,
            .default_timeout = kForever,
            .max_timeout = kForever}) {}

void LocalApi::send(const std::string& target, const std::string& body, bool streams,
                    const TakeText& take) {
  http::StringBody content(body);
  http::Response response = api_.handle({body.empty() ? "GET" : "POST", target, content, scheduler_,
                                         streams ? http::kJsonLines : http::kJson});
  if (response.status >= 400) throw_reply(response.body);
  std::string& part = response.body;
  for (bool goes_on = static_cast<bool>(response.more); goes_on; goes_on = response.more(part))
    take(std::exchange(part, {}));
  take(part);
}

}  // namespace zipgraph::cli
