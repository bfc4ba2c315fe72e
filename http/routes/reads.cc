#include "base/bytes.h"
#include "http/routes/handlers.h"
#include "http/service.h"
#include "query/writes.h"

namespace zipgraph::http {
namespace {

template <typename T>
T of_existing(std::optional<T> found, const std::string& id) {
  if (!found) no_such_node(id);
  return std::move(*found);
}

EdgeFilter read_edge_filter(const Parameters& parameters) {
  return {static_cast<Direction>(parameters.choice("direction", "out in both")),
          parameters.all("type"), parameters.all("neighbor"),
          parameters.integer("min_time").value_or(INT64_MIN),
          parameters.integer("max_time").value_or(INT64_MAX)};
}

class EdgeListing final : public KeyedListing {
 public:
  EdgeListing(const Call& call, const View& view)
      : view_(view),
        filter_(read_edge_filter(call.parameters)),
        keys_(read_keys(call.parameters)),
        paging_{.offset = call.parameters.count("offset", 0, INT64_MAX).value_or(0)},
        id_(call.names[0]) {}

  std::string_view name() const override { return "edges"; }
  uint64_t count() override {
    return of_existing(view_.graph.degree(view_.context, id_, filter_), id_);
  }

  bool is_quick(uint64_t most) override {
    constexpr uint64_t kQuickEdges = 512;
    if (filter_.neighbors.size() + filter_.types.size() > kQuickEdges) return false;
    if (paging_.offset <= kQuickEdges) {
      if (most <= kQuickEdges) return true;
      // Most lists are short, and reading one costs little more than counting it.
      constexpr uint64_t kShortList = 16;
      if (EdgePage page = read(kShortList); !page.next) {
        whole_list_ = std::move(page);
        return true;
      }
    }
    return count() <= kQuickEdges;
  }

  void next(uint64_t most, StringColumn& items) override {
    if (is_over_) return;
    EdgePage page = whole_list_ ? std::move(*whole_list_) : read(most);
    items.bytes.reserve(page.edges.size() * 96);
    for (const Edge& edge : page.edges) add_item(items, [&](JsonWriter& json) { json.edge(edge); });
    is_over_ = !page.next;
    paging_ = {std::move(page.next)};
  }

  std::optional<std::string> position() const override {
    if (is_over_) return std::nullopt;
    std::string bytes;
    put_signed(bytes, paging_.after->time);
    put_string(bytes, paging_.after->type);
    put_string(bytes, paging_.after->neighbor);
    put_varint(bytes, paging_.after->incoming ? 1 : 0);
    put_varint(bytes, paging_.after->copies);
    if (paging_.after->ordinal != 0) put_varint(bytes, paging_.after->ordinal);
    return bytes;
  }

  // This drops the offset, which applies only to the first page.
  void seek(std::string_view position) override {
    ByteReader reader(position);
    paging_ = {EdgeCursor{reader.signed_varint(), std::string(reader.string()),
                          std::string(reader.string()), reader.varint() != 0, reader.varint()}};
    if (!reader.done()) paging_.after->ordinal = reader.varint();
  }

 private:
  EdgePage read(uint64_t most) {
    paging_.limit = most;
    return of_existing(view_.graph.edges(view_.context, id_, filter_, paging_, keys_), id_);
  }

  View view_;
  EdgeFilter filter_;
  KeyChoice keys_;
  EdgePaging paging_;
  std::string id_;
  std::optional<EdgePage> whole_list_;
  bool is_over_ = false;
};

}  // namespace

void no_such_node(const std::string& id) {
  fail(ErrorCode::not_found, "there is no node {}", quote(id));
}

void no_such_edge(const EdgeKey& key) {
  fail(ErrorCode::not_found, "there is no {}", query::describe(key));
}

EdgeKey read_edge_key(const Call& call) {
  return {call.names[0], call.names[1], call.names[2], call.parameters.integer("time")};
}

KeyChoice read_keys(const Parameters& parameters) {
  const std::string* list = parameters.text("properties");
  return list != nullptr ? KeyChoice(split_names(*list)) : std::nullopt;
}

Response node_reply(const Call& call, const Node& node) {
  Response response;
  response.body.reserve(512);
  JsonWriter(response.body).node(node);
  if (call.parameters.text("properties") == nullptr) response.version = version_of(response.body);
  return response;
}

Response get_node(const Call& call, const View& view) {
  const std::optional<Node> node =
      view.graph.node(view.context, call.names[0], read_keys(call.parameters));
  if (!node) no_such_node(call.names[0]);
  return node_reply(call, *node);
}

Response get_edge(const Call& call, const View& view) {
  // Reading this many parallel edges is no longer a point read.
  constexpr uint64_t kQuickEdges = 512;
  const EdgeKey key = read_edge_key(call);
  const EdgePaging paging{.limit = QuickScope::is_active() ? kQuickEdges : kNone};
  const std::optional<EdgePage> page =
      view.graph.edges(view.context, key.source, key.filter(), paging, {});
  if (!page || page->edges.empty()) no_such_edge(key);
  if (page->next) QuickScope::leave();
  Response response = object_reply([&](JsonWriter& json) {
    json.edge_members(page->edges[0]);
    if (page->edges.size() > 1) json.key("parallel").integer(page->edges.size());
  });
  response.version = version_of(page->edges);
  return response;
}

Response get_degree(const Call& call, const View& view) {
  const EdgeFilter filter = read_edge_filter(call.parameters);
  const uint64_t count =
      of_existing(view.graph.degree(view.context, call.names[0], filter), call.names[0]);
  return object_reply([&](JsonWriter& json) { json.key("count").integer(count); });
}

std::unique_ptr<Listing> list_node_edges(const Call& call, const View& view, KeyBinder& /*keys*/) {
  return std::make_unique<EdgeListing>(call, view);
}

}  // namespace zipgraph::http
