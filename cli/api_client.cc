#include "cli/api_client.h"

#include <algorithm>

#include "base/error.h"
#include "base/json.h"
#include "cli/output/table.h"

namespace zipgraph::cli {

namespace {

Json parse_ending(std::string_view line) { return parse_json(line, {.max_depth = 4096}); }

}  // namespace

void ApiClient::throw_reply(std::string_view reply) {
  const Json json = parse_ending(reply);
  const Json* error = json.find("error");
  const Json* message = error != nullptr ? error->find("message") : nullptr;
  const auto* text = message != nullptr ? message->get_if<std::string>() : nullptr;
  throw std::runtime_error(
      text != nullptr ? *text : "the reply is not that of a zipgraph server: " + quote(reply));
}

std::string ApiClient::call(const std::string& target, const std::string& body) {
  std::string reply;
  send(target, body, /*streams=*/false, [&](std::string_view part) { reply += part; });
  return reply;
}

// The last line says how the stream ended, so each line is held back until more follows it.
void ApiClient::stream(const std::string& target, const std::string& body, const TakeText& take) {
  std::string held;
  send(target, body, /*streams=*/true, [&](std::string_view part) {
    const bool ends_a_line = held.ends_with('\n') || part.find('\n') != std::string_view::npos;
    held += part;
    if (!ends_a_line || held.size() < 2) return;
    const size_t last = held.rfind('\n', held.size() - 2) + 1;
    take(std::string_view(held).substr(0, last));
    held.erase(0, last);
  });
  if (!held.ends_with('\n'))
    return take(held + '\n');  // A count or a plan is one object, and no stream.
  const Json ending = parse_ending(held);
  if (ending.find("done") == nullptr) throw_reply(held);
  if (ending.find("plan") != nullptr) take(held);
  print_notes(ending);
}

void print_notes(const Json& reply) {
  if (const Json* warnings = reply.find("warnings")) {
    for (const Json& warning : std::get<JsonArray>(*warnings))
      fmt::print(stderr, "zipgraph: warning: {}\n", printable(std::get<std::string>(warning)));
  }
  const Json* stats = reply.find("stats");
  if (stats == nullptr) return;
  std::string written;
  for (auto [name, count] : std::get<JsonObject>(*stats)) {
    std::ranges::replace(name, '_', ' ');
    if (std::get<int64_t>(count) != 0)
      written +=
          fmt::format("{}{}: {}", written.empty() ? "" : ", ", name, std::get<int64_t>(count));
  }
  fmt::print(stderr, "{}\n", written.empty() ? "no changes" : written);
}

}  // namespace zipgraph::cli
