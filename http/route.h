#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "base/json.h"
#include "engine/transaction.h"
#include "http/access.h"
#include "http/headers/etag.h"
#include "http/target.h"
#include "query/graph.h"

namespace zipgraph::http {

class KeyBinder;
class Listing;
struct Route;
struct Service;

// The Idempotency-Key of a request, with a hash of what the request asks for.
struct IdempotencyKey {
  std::string text;
  uint64_t request_hash = 0;
};

// A request that has been matched to a route and decoded.
struct Call {
  const Route* route = nullptr;
  std::vector<std::string> names;  // The path's variable segments, decoded.
  Parameters parameters;
  Json body;          // Null if there is none.
  Json precondition;  // Null if there is none.
  net::Role role = net::Role::anyone;
  EtagConditions conditions;
  std::optional<IdempotencyKey> idempotency_key;
};

// One state of the graph, with the device and budget to read it with.
struct View {
  const query::Graph& graph;
  gpu::Context context;
};

// A write whose request has been checked.
struct Write {
  using Run = std::function<Response(const gpu::Context&, Transaction&)>;

  Footprint footprint;
  Run run;  // Runs on the commit thread or a worker, perhaps more than once.
  bool reads_only_footprint = true;

  explicit operator bool() const { return static_cast<bool>(run); }
};

// A route is one of four kinds, which decides where it runs and what it can do inside a batch.
using ReadHandler = Response (*)(const Call&, const View&);  // Is tried in a QuickScope.
using ListHandler = std::unique_ptr<Listing> (*)(const Call&, const View&, KeyBinder&);
using WriteHandler = Write (*)(const Call&, KeyBinder&);
using ServiceHandler = Response (*)(Call&, Service&, const Request&);

// One method and path of the API, with the role that it needs and its handler.
struct Route {
  enum class Takes { nothing, json, stream };

  std::string_view method;
  std::string_view pattern;  // Such as /v1/nodes/{id}.
  net::Role role;
  std::variant<ReadHandler, ListHandler, WriteHandler, ServiceHandler> handler;
  Takes takes = Takes::nothing;
  std::string_view parameters;  // The names of its query parameters, separated by spaces.

  // Whether the path names one node, or the edges of one source, type and target.
  bool names_an_element() const { return pattern.starts_with("/v1/") && pattern.ends_with('}'); }
};

std::span<const Route> all_routes();

// Returns the route for a method and a target, or null. HEAD matches the route of GET.
const Route* find_route(std::string_view method, std::string_view target);
// Returns the methods that have a route for the target, as in an Allow header.
std::string allowed_methods(std::string_view target);
// Throws not_found or method_not_allowed, for a request that has no route.
[[noreturn]] void refuse_route(std::string_view method, std::string_view target);

// Decodes the target, and refuses an unknown parameter or a body where the route takes none.
Call make_call(const Route& route, std::string_view target, Json body, net::Role role);

}  // namespace zipgraph::http
