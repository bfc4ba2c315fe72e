#include "http/route.h"

#include "base/split.h"

namespace zipgraph::http {
namespace {

std::string_view path_of(std::string_view target) { return target.substr(0, target.find('?')); }

// Matches the raw path, where a / in an id is still %2F, and calls `visit` with each variable
// segment.
template <typename Visit>
bool matches(std::string_view pattern, std::string_view path, Visit visit) {
  while (true) {
    const std::string_view literal = pattern.substr(0, pattern.find('{'));
    if (!path.starts_with(literal)) return false;
    path.remove_prefix(literal.size());
    if (literal.size() == pattern.size()) return path.empty();
    take_until(pattern, '}');
    const std::string_view segment = path.substr(0, path.find('/'));
    if (segment.empty()) return false;
    visit(segment);
    path.remove_prefix(segment.size());
  }
}

bool matches(const Route& route, std::string_view path) {
  return matches(route.pattern, path, [](std::string_view /*segment*/) {});
}

}  // namespace

const Route* find_route(std::string_view method, std::string_view target) {
  if (method == "HEAD") method = "GET";
  const std::string_view path = path_of(target);
  for (const Route& route : all_routes()) {
    if (route.method == method && matches(route, path)) return &route;
  }
  return nullptr;
}

std::string allowed_methods(std::string_view target) {
  std::string methods;
  for (const Route& route : all_routes()) {
    if (!matches(route, path_of(target))) continue;
    methods.append(methods.empty() ? "" : ", ").append(route.method);
    if (route.method == "GET") methods += ", HEAD";
  }
  return methods;
}

void refuse_route(std::string_view method, std::string_view target) {
  const std::string methods = allowed_methods(target);
  if (methods.empty()) {
    fail(ErrorCode::not_found, "there is no route {}; /openapi.json lists them",
         quote(path_of(target)));
  }
  fail(ErrorCode::method_not_allowed, "{} takes {}, not {}", quote(path_of(target)), methods,
       quote(method));
}

Call make_call(const Route& route, std::string_view target, Json body, net::Role role) {
  const std::string_view path = take_until(target, '?');
  Call call{
      .route = &route, .parameters = Parameters(target), .body = std::move(body), .role = role};
  matches(route.pattern, path,
          [&](std::string_view segment) { call.names.push_back(percent_decode(segment)); });
  call.parameters.refuse_unknown(route.parameters);
  if (const std::string* text = call.parameters.text("if")) {
    call.precondition = parse_json(*text);
    if (call.precondition.is_null()) fail(ErrorCode::invalid_request, "\"if\" must be a selector");
  }
  const auto* members = call.body.get_if<JsonObject>();
  const bool has_body = !call.body.is_null() && (members == nullptr || !members->empty());
  if (route.takes == Route::Takes::nothing && has_body) {
    fail(ErrorCode::invalid_request, "{} {} takes no body", route.method, route.pattern);
  }
  return call;
}

}  // namespace zipgraph::http
