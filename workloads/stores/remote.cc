#include "workloads/stores/remote.h"

#include <charconv>
#include <cstring>

#include "base/error.h"
#include "base/json_writer.h"

namespace zipgraph::workloads {
namespace {

constexpr uint64_t kMaxPage = 10'000;

struct Request {
  std::string_view method;
  std::string target;
  std::string body;
};

std::string edges_target(const Operation& operation, std::string_view cursor) {
  const EdgeFilter& filter = operation.filter;
  const bool counts = operation.verb == Verb::count_edges;
  std::string target = "/v1/nodes/";
  target.append(operation.node.id).append(counts ? "/degree" : "/edges");
  char separator = '?';
  const auto add = [&](std::string_view name, std::string_view value) {
    target.append(1, std::exchange(separator, '&')).append(name).append(1, '=').append(value);
  };
  for (const std::string& type : filter.types) add("type", type);
  for (const std::string& neighbor : filter.neighbors) add("neighbor", neighbor);
  if (filter.min_time != INT64_MIN) add("min_time", std::to_string(filter.min_time));
  if (filter.max_time != INT64_MAX) add("max_time", std::to_string(filter.max_time));
  if (!counts) add("limit", std::to_string(std::min(operation.limit, kMaxPage)));
  if (operation.verb == Verb::neighbors) add("properties", "");
  if (!cursor.empty()) add("cursor", cursor);
  return target;
}

Request filter_request(const Operation& operation, std::string_view cursor) {
  const bool is_search = operation.verb == Verb::search;
  Request request{"POST", is_search ? "/v1/search" : "/v1/paths"};
  JsonWriter json(request.body);
  json.begin_object();
  if (!is_search) {
    json.key("path").string("_").key("from").begin_array().string(operation.node.id).end_array();
    json.key("to").begin_object();
  }
  json.key("where").properties(operation.node.properties);
  if (!is_search) json.end_object();
  json.key("properties").raw("[]").key("limit").integer(kMaxPage);
  if (!cursor.empty()) json.key("cursor").string(cursor);
  json.end_object();
  return request;
}

std::string body_of(const Node& node) {
  std::string body;
  JsonWriter json(body);
  json.begin_object().key("labels").begin_array();
  for (const std::string& label : node.labels) json.string(label);
  json.end_array().key("properties").properties(node.properties).end_object();
  return body;
}

Request edge_request(const Operation& operation) {
  const Edge& edge = operation.edge;
  Request request{"PUT", fmt::format("/v1/edges/{}/{}/{}", edge.source, edge.type, edge.target)};
  if (operation.verb == Verb::delete_edge) return {"DELETE", request.target + "?missing_ok=true"};
  JsonWriter json(request.body);
  json.begin_object().key("time").integer(edge.time);
  json.key("properties").properties(edge.properties).end_object();
  return request;
}

Request request_for(const Operation& operation, std::string_view cursor = {}) {
  const Node& node = operation.node;
  switch (operation.verb) {
    case Verb::get_node:
      return {"GET", "/v1/nodes/" + node.id};
    case Verb::list_edges:
    case Verb::count_edges:
    case Verb::neighbors:
      return {"GET", edges_target(operation, cursor)};
    case Verb::neighbors_where:
    case Verb::search:
      return filter_request(operation, cursor);
    case Verb::match:
      return {"POST", "/v1/match", std::string(operation.body)};
    case Verb::add_node:
      return {"POST", "/v1/nodes", body_of(node)};
    case Verb::put_node:
      return {"PUT", "/v1/nodes/" + node.id, body_of(node)};
    case Verb::clear_node:
      return {"DELETE", "/v1/nodes/" + node.id + "?keep_edges=true"};
    default:
      return edge_request(operation);
  }
}

std::optional<Node> decode_node(const Json& json) {
  Node node{member<std::string>(json, "id"), {}, properties_from_json(member(json, "properties"))};
  for (const Json& label : member<JsonArray>(json, "labels")) {
    node.labels.push_back(id_from_json(label, "a label"));
  }
  return node.properties.empty() ? std::nullopt : std::optional(std::move(node));
}

Edge decode_edge(const Json& json) {
  return {member<std::string>(json, "source"), member<std::string>(json, "type"),
          member<std::string>(json, "target"), member<int64_t>(json, "time"),
          properties_from_json(member(json, "properties"))};
}

void decode(Verb verb, const Json& json, Answer& answer) {
  const auto add_ids = [&](std::string_view list, std::string_view name) {
    for (const Json& item : member<JsonArray>(json, list)) {
      answer.ids.push_back(member<std::string>(item, name));
    }
  };
  if (verb == Verb::get_node) answer.node = decode_node(json);
  if (verb == Verb::count_edges) answer.count = member<int64_t>(json, "count");
  if (verb == Verb::put_edge) answer.count = member<int64_t>(json, "replaced");
  if (verb == Verb::delete_edge) answer.count = member<int64_t>(json, "deleted");
  if (verb == Verb::add_node) answer.ids = {member<std::string>(json, "id")};
  if (verb == Verb::neighbors) add_ids("edges", "target");
  if (verb == Verb::neighbors_where || verb == Verb::search) add_ids("nodes", "id");
  if (verb != Verb::list_edges) return;
  for (const Json& edge : member<JsonArray>(json, "edges")) {
    answer.edges.push_back(decode_edge(edge));
  }
}

// Returns the cursor at the end of a page, or "" if there is none or the operation wants no more.
std::string_view cursor_of(const Operation& operation, std::string_view page) {
  constexpr std::string_view kNext = R"(,"next":")";
  if (operation.limit != kNone || is_write(operation.verb) || !page.ends_with("\"}")) return {};
  const size_t at = page.rfind(kNext);
  if (at == page.npos) return {};
  return page.substr(at + kNext.size(), page.size() - 2 - at - kNext.size());
}

// Splits a batch's reply at each {"status": without parsing it. A string cannot hold that text,
// since its quotes are escaped, and no object that a workload reads starts with a key named
// `status`.
std::vector<Reply> split_batch(std::string_view text, size_t count) {
  constexpr std::string_view kStatus = R"({"status":)";
  constexpr std::string_view kBody = R"(200,"body":)";
  const auto next_mark = [&](const char* from) {
    const void* mark = ::memmem(from, text.end() - from, kStatus.data(), kStatus.size());
    return mark != nullptr ? static_cast<const char*>(mark) : text.end();
  };
  std::vector<Reply> replies;
  replies.reserve(count);
  for (const char* mark = next_mark(text.begin()); mark != text.end();) {
    const char* const start = mark + kStatus.size();
    mark = next_mark(start);
    const std::string_view rest(start, mark);
    const size_t closing = mark == text.end() ? 3 : 2;  // `}]}` or `},`
    if (rest.size() < kBody.size() + closing) break;
    replies.push_back({0, rest.substr(kBody.size(), rest.size() - kBody.size() - closing)});
    std::from_chars(rest.begin(), rest.end(), replies.back().status);
  }
  if (replies.size() != count) refuse_member("responses");
  return replies;
}

class RemoteSession final : public Session {
 public:
  explicit RemoteSession(std::unique_ptr<Connection> connection)
      : connection_(std::move(connection)) {}

  std::vector<Answer> answer(std::span<const Operation> operations) override {
    std::vector<Answer> answers(operations.size());
    exchange(operations, [&](size_t i, std::string_view page) {
      decode(operations[i].verb, parse_json(page), answers[i]);
    });
    return answers;
  }

  void run(std::span<const Operation> operations) override {
    exchange(operations, [](size_t, std::string_view) {});
  }

 private:
  Reply send(const Request& request) {
    return connection_->send(request.method, request.target, request.body);
  }

  std::vector<Reply> send_all(std::span<const Operation> operations) {
    if (operations.size() == 1) return {send(request_for(operations[0]))};
    batch_.clear();
    JsonWriter json(batch_);
    json.begin_object().key("requests").begin_array();
    for (const Operation& operation : operations) {
      const Request request = request_for(operation);
      json.begin_object().key("method").string(request.method).key("path").string(request.target);
      if (!request.body.empty()) json.key("body").raw(request.body);
      json.end_object();
    }
    json.end_array().end_object();
    return split_batch(connection_->send("POST", "/v1/batch", batch_).success(), operations.size());
  }

  template <typename TakePage>
  void exchange(std::span<const Operation> operations, TakePage take_page) {
    std::vector<std::pair<size_t, std::string>> unfinished;
    const auto take = [&](size_t i, const Reply& reply) {
      take_page(i, reply.success());
      const std::string_view cursor = cursor_of(operations[i], reply.body);
      if (!cursor.empty()) unfinished.emplace_back(i, cursor);
    };
    const std::vector<Reply> replies = send_all(operations);
    for (size_t i = 0; i < replies.size(); ++i) take(i, replies[i]);
    while (!unfinished.empty()) {
      const auto [i, cursor] = std::move(unfinished.back());
      unfinished.pop_back();
      take(i, send(request_for(operations[i], cursor)));
    }
  }

  std::unique_ptr<Connection> connection_;
  std::string batch_;
};

}  // namespace

Store remote_store(Connector connect) {
  return [connect = std::move(connect)] { return std::make_unique<RemoteSession>(connect()); };
}

const Json& member(const Json& object, std::string_view name) {
  const Json* value = object.find(name);
  if (value == nullptr) refuse_member(name);
  return *value;
}

void refuse_member(std::string_view name) {
  fail(ErrorCode::internal, "the server's reply has no proper {}", quote(name));
}

}  // namespace zipgraph::workloads
