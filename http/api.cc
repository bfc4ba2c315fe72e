#include "http/api.h"

#include <algorithm>
#include <cctype>

#include "cluster/cluster.h"
#include "http/pager.h"

namespace zipgraph::http {
namespace {

constexpr size_t kInlineBodyBytes = size_t{32} << 10;  // A larger body is parsed by a worker.
constexpr size_t kLoggedBytes = 2048;

// Estimates the most memory that parsing can take: a copy of the strings, and a member for each
// separator.
uint64_t parsed_bytes(std::string_view json) {
  const uint64_t values = std::ranges::count_if(
      json, [](char byte) { return byte == ',' || byte == '[' || byte == '{'; });
  return json.size() + std::min(values, JsonLimits().max_values) * 2 * sizeof(JsonMember);
}

// Media types ignore case, and a quality of zero refuses one.
bool accepts_json_lines(std::string_view header) {
  if (header.size() < kJsonLines.size()) return false;
  std::string accept;
  for (const unsigned char byte : header) {
    if (byte != ' ') accept += static_cast<char>(std::tolower(byte));
  }
  const size_t at = accept.find(kJsonLines);
  if (at == std::string::npos) return false;
  const std::string_view entry = std::string_view(accept).substr(at, accept.find(',', at) - at);
  const size_t quality = entry.find(";q=");
  return quality == std::string_view::npos ||
         entry.find_first_not_of("0.", quality + 3) != std::string_view::npos;
}

Response options_reply(std::string_view target, bool is_cross_site) {
  const std::string methods = allowed_methods(target);
  if (methods.empty()) refuse_route("OPTIONS", target);
  Response response{.status = 204, .headers = {{"Allow", methods}}};
  if (is_cross_site) {
    response.headers.insert(
        response.headers.end(),
        {{"Access-Control-Allow-Methods", methods},
         {"Access-Control-Allow-Headers", "Authorization, Content-Type, Content-Encoding"},
         {"Access-Control-Max-Age", "600"}});
  }
  return response;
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
    response = request.method == "OPTIONS" ? options_reply(request.target, is_cross_site)
                                           : answer(request, route, body);
  } catch (const std::exception&) {
    response = error_response(error_of(std::current_exception()));
  }
  if (response.status == 405) {
    response.headers.emplace_back("Allow", allowed_methods(request.target));
  }
  if (is_cross_site) {
    response.headers.emplace_back("Access-Control-Allow-Origin", request.origin);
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
  return dispatch(request, *route, role, body);
}

Response Api::dispatch(const Request& request, const Route& route, net::Role role,
                       std::string& body) {
  Call call;
  Write write;
  const auto prepare = [&] {
    if (!body.empty()) request.body.reserve(parsed_bytes(body));
    call = make_call(route, request.target, body.empty() ? Json() : parse_json(body), role);
    if (const auto* handler = std::get_if<WriteHandler>(&route.handler)) write = (*handler)(call);
  };
  if (body.size() <= kInlineBodyBytes) {
    prepare();
  } else {
    Budget budget(Budget::Clock::now() + service_.options.default_timeout);
    request.scheduler.run(net::WorkerPool::query, budget, prepare);
    body = body.substr(0, kLoggedBytes);
  }
  if (write) return answer_write(service_, write, request.scheduler);
  if (const auto* handler = std::get_if<ServiceHandler>(&route.handler)) {
    return (*handler)(call, service_, request);
  }
  if (is_node_read(call)) {
    if (auto response = service_.coalescer.read(call, request.scheduler)) {
      return std::move(*response);
    }
  }
  const bool streams = accepts_json_lines(request.accept);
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
  const net::LogLevel level = has_failed ? net::LogLevel::error
                              : is_slow  ? net::LogLevel::warning
                                         : net::LogLevel::debug;
  if (logging_.log == nullptr || !logging_.log->wants(level)) return;
  std::vector<net::Log::Field> fields = {
      {"method", std::string(request.method)},
      {"target", std::string(request.target.substr(0, kLoggedBytes))},
      {"status", int64_t{response.status}},
      {"ms", static_cast<double>(elapsed / std::chrono::microseconds(1)) / 1000}};
  if (route != nullptr && std::holds_alternative<ListHandler>(route->handler) && !body.empty()) {
    fields.emplace_back("query", std::string(body.substr(0, kLoggedBytes)));
  }
  if (has_failed) fields.emplace_back("reply", response.body);
  logging_.log->write(level,
                      has_failed ? "failed_request"
                      : is_slow  ? "slow_request"
                                 : "request",
                      fields);
}

}  // namespace zipgraph::http
