#include "http/api.h"

#include <algorithm>

#include "cluster/cluster.h"
#include "http/committing.h"
#include "http/fields.h"
#include "http/headers/accept.h"
#include "http/headers/content_coding.h"
#include "http/headers/idempotency.h"
#include "http/pager.h"

namespace zipgraph::http {
namespace {

constexpr size_t kInlineBodyBytes = size_t{32} << 10;  // A larger body is parsed by a worker.

// Estimates the most memory that parsing can take: a copy of the strings, and a member for each
// separator.
uint64_t parsed_bytes(std::string_view json) {
  const uint64_t values = std::ranges::count_if(
      json, [](char byte) { return byte == ',' || byte == '[' || byte == '{'; });
  return json.size() + std::min(values, JsonLimits().max_values) * 2 * sizeof(JsonMember);
}

// Parameters are never logged. Of a large body only the start is kept, so that gives no statement.
std::string logged_statement(std::string_view body) try {
  const Json json = parse_json(body);
  return Fields(json, "body").text("query").value_or("").substr(0, net::kLoggedBytes);
} catch (const Error&) {
  return "";
}

Response options_reply(const Request& request, bool is_cross_site) {
  if (request.target == "*") return {.status = 204};
  const std::string methods = allowed_methods(request.target);
  if (methods.empty()) refuse_route("OPTIONS", request.target);
  Response response{.status = 204, .headers = {{"Allow", methods}}};
  if (!is_cross_site) return response;
  // The origin is trusted, so its pages may send whichever headers they ask for.
  const std::string_view asked = request.access_control_request_headers;
  response.headers.insert(
      response.headers.end(),
      {{"Access-Control-Allow-Methods", methods},
       {"Access-Control-Allow-Headers",
        std::string(asked.empty() ? "Authorization, Content-Type, Content-Encoding" : asked)},
       {"Access-Control-Max-Age", "600"},
       {"Vary", "Access-Control-Request-Headers"}});
  return response;
}

// Gives the reply its ETag and its content coding, or makes it a 304 if the client has it already.
void choose_representation(const Request& request, bool is_unchanged, Response& response) {
  std::string_view coding;
  if (is_compressible(response)) {
    coding = choose_coding(request.accept_encoding);
    response.headers.emplace_back("Vary", "Accept-Encoding");
  }
  if (response.version) response.headers.emplace_back("ETag", etag_of(*response.version, coding));
  if (is_unchanged) {
    response = {.status = 304, .headers = std::move(response.headers)};
  } else if (!coding.empty()) {
    compress(response, coding, request.scheduler);
  }
}

}  // namespace

Api::Api(cluster::Cluster& cluster, gpu::Device& device, ServiceOptions options,
         RequestLogging logging)
    : service_{cluster, device, std::move(options), &cluster}, logging_(logging) {}

Response Api::handle(const Request& request) {
  const auto started = Budget::Clock::now();
  const Route* route = find_route(request.method, request.target);
  std::string body;
  bool is_cross_site = false;
  Response response;
  try {
    is_cross_site = service_.options.access.check_site(request);
    // A browser's preflight carries no token.
    response = request.method == "OPTIONS" ? options_reply(request, is_cross_site)
                                           : answer(request, route, body);
  } catch (const std::exception&) {
    response = error_response(error_of(std::current_exception()));
  }
  if (response.status == 405) {
    response.headers.emplace_back("Allow", allowed_methods(request.target));
  }
  if (is_cross_site) {
    response.headers.emplace_back("Access-Control-Allow-Origin", request.origin);
    response.headers.emplace_back(
        "Access-Control-Expose-Headers",
        "Allow, ETag, Idempotent-Replayed, Retry-After, WWW-Authenticate");
    response.headers.emplace_back("Vary", "Origin");
  }
  record(request, route, body, response, Budget::Clock::now() - started);
  return response;
}

Response Api::answer(const Request& request, const Route* route, std::string& body) {
  const std::optional<net::Tokens>& tokens = service_.options.access.tokens;
  const bool is_public = route != nullptr && route->role == net::Role::anyone;
  const net::Role role = is_public ? net::Role::anyone
                         : tokens  ? role_of_bearer(*tokens, request.authorization)
                                   : net::Role::admin;
  if (route == nullptr) refuse_route(request.method, request.target);
  net::require_role(role, route->role);
  if (route->takes != Route::Takes::stream) {
    const uint64_t most = service_.options.max_body_bytes;
    body = request.body.read_all(
        route->takes == Route::Takes::json ? most : std::min(most, kInlineBodyBytes));
  }
  const EtagConditions conditions(request.if_match, request.if_none_match);
  const bool is_get = route->method == "GET";
  // A write to a node or an edge checks its conditions as it commits. Nothing else that takes a
  // body has a representation to compare.
  if (!is_get && !route->names_an_element()) conditions.require({.exists = false});
  Response response = dispatch(request, *route, role, conditions, body);
  const TargetState target{.version = response.version};
  const bool is_conditional = is_get && response.status == 200;
  if (is_conditional) conditions.require_match(target);
  choose_representation(request, is_conditional && conditions.is_excluded(target), response);
  return response;
}

Response Api::dispatch(const Request& request, const Route& route, net::Role role,
                       const EtagConditions& conditions, std::string& body) {
  Call call;
  Write write;
  const auto prepare = [&](net::Scheduler& scheduler) {
    if (!body.empty()) request.body.reserve(parsed_bytes(body));
    call = make_call(route, request.target, body.empty() ? Json() : parse_json(body), role);
    call.conditions = conditions;
    if (route.method != "GET") call.idempotency_key = read_idempotency_key(request, body);
    if (const auto* handler = std::get_if<WriteHandler>(&route.handler)) {
      KeyBinder keys = binder_for_writes(service_, scheduler);
      write = (*handler)(call, keys);
    }
  };
  if (body.size() <= kInlineBodyBytes) {
    prepare(request.scheduler);
  } else {
    Budget budget(Budget::Clock::now() + service_.options.default_timeout);
    request.scheduler.run(net::WorkerPool::query, budget, [&] {
      net::Scheduler on_this_thread;
      prepare(on_this_thread);
    });
    body = body.substr(0, net::kLoggedBytes);
  }
  if (write) {
    if (call.idempotency_key) write = once_only(std::move(write), *call.idempotency_key, service_);
    return commit(service_, write, request.scheduler);
  }
  if (const auto* handler = std::get_if<ServiceHandler>(&route.handler)) {
    return (*handler)(call, service_, request);
  }
  if (is_node_read(call)) {
    if (auto response = service_.coalescer.read(call, request.scheduler)) {
      return std::move(*response);
    }
  }
  const bool streams = weight_in(request.accept, kJsonLines).value_or(0) > 0;
  return answer_read(service_, call,
                     {latest_graph(service_, request.scheduler), request.scheduler, streams});
}

// Headers are never logged, so no token is. A body is logged only if it is a query.
void Api::record(const Request& request, const Route* route, std::string_view body,
                 const Response& response, Budget::Clock::duration elapsed) {
  request_metrics_.count(route, response.status, elapsed);
  const bool has_failed = response.status == 500 || response.status == 507;
  const bool is_slow = elapsed >= logging_.slow && route != nullptr &&
                       route->role != net::Role::admin && route->takes != Route::Takes::stream;
  const net::RequestEvent event{has_failed, is_slow, elapsed};
  if (logging_.log == nullptr || !logging_.log->wants(event.level())) return;
  std::vector<net::Log::Field> fields = {
      {"method", std::string(request.method)},
      {"target", std::string(request.target.substr(0, net::kLoggedBytes))},
      {"status", int64_t{response.status}},
      event.elapsed_field()};
  if (route != nullptr && std::holds_alternative<ListHandler>(route->handler) && !body.empty()) {
    fields.emplace_back("query", std::string(body.substr(0, net::kLoggedBytes)));
  }
  if (route != nullptr && route->pattern == "/v1/query")
    fields.emplace_back("query", logged_statement(body));
  if (has_failed) fields.emplace_back("reply", response.body);
  logging_.log->write(event.level(), event.name(), fields);
}

}  // namespace zipgraph::http
