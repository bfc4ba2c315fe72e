#include "cli/local_api.h"

namespace zipgraph::cli {
namespace {

constexpr std::chrono::hours kForever{24 * 365};

[[noreturn]] void throw_reply(std::string_view reply) {
  throw std::runtime_error(
      *parse_json(reply).find("error")->find("message")->get_if<std::string>());
}

}  // namespace

void print_warnings(const Json& reply) {
  const Json* warnings = reply.find("warnings");
  if (warnings == nullptr) return;
  for (const Json& warning : *warnings->get_if<JsonArray>()) {
    fmt::print(stderr, "zipgraph: warning: {}\n", *warning.get_if<std::string>());
  }
}

LocalApi::LocalApi(const CommonOptions& options, const EngineOptions& engine)
    : database_(options.database, OpenMode::read_only, engine),
      api_(database_, *engine.device,
           {.database_directory = options.database,
            .query_memory_bytes = options.memory_bytes,
            .default_timeout = kForever,
            .max_timeout = kForever}) {}

http::Response LocalApi::send(const std::string& target, const std::string& body,
                              std::string_view accept) {
  http::StringBody content(body);
  http::Response response =
      api_.handle({body.empty() ? "GET" : "POST", target, content, scheduler_, accept});
  if (response.status >= 400) throw_reply(response.body);
  return response;
}

std::string LocalApi::call(const std::string& target, const std::string& body) {
  return send(target, body, http::kJson).body;
}

void LocalApi::stream(const std::string& target, const std::string& body,
                      const std::function<void(std::string_view)>& take) {
  http::Response response = send(target, body, http::kJsonLines);
  std::string& part = response.body;
  if (response.content_type != http::kJsonLines) return take(part + '\n');
  for (bool goes_on = static_cast<bool>(response.more); goes_on; goes_on = response.more(part)) {
    take(part);
    part.clear();
  }
  // The last line says how the stream ended.
  const size_t last = part.rfind('\n', part.size() - 2) + 1;
  take(std::string_view(part).substr(0, last));
  const Json end = parse_json(part.substr(last));
  if (end.find("error") != nullptr) throw_reply(part.substr(last));
  print_warnings(end);
}

}  // namespace zipgraph::cli
