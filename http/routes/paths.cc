#include "query/paths.h"

#include "http/filter_json.h"
#include "http/listing.h"
#include "http/routes/handlers.h"

namespace zipgraph::http {
namespace {

using Result = query::PathQuery::Result;

void write_walk(JsonWriter& json, const query::Walk& walk) {
  json.begin_object().key("nodes").begin_array();
  for (const std::string& id : walk.nodes) json.string(id);
  json.end_array().key("edges").begin_array();
  for (const Edge& edge : walk.edges) json.edge(edge);
  json.end_array();
  if (walk.weight) json.key("weight").real(*walk.weight);
  json.end_object();
}

class PathListing final : public Listing {
 public:
  PathListing(const View& view, query::PathQuery query, KeyChoice keys)
      : result_(query.result),
        search_(view.graph.paths(view.context, std::move(query), std::move(keys))) {}

  std::string_view name() const override {
    return result_ == Result::nodes ? "nodes" : result_ == Result::pairs ? "pairs" : "paths";
  }
  uint64_t count() override { return search_->count(); }
  query::Plan explain(std::optional<uint64_t> /*limit*/) override { return search_->explain(); }

  void next(uint64_t most, StringColumn& items) override {
    if (result_ == Result::nodes) {
      for (const Node& node : search_->next_nodes(most)) {
        add_item(items, [&](JsonWriter& json) { json.node(node); });
      }
    } else if (result_ == Result::pairs) {
      for (const auto& pair : search_->next_pairs(most)) {
        add_item(items, [&](JsonWriter& json) {
          json.begin_array().string(pair.first).string(pair.second).end_array();
        });
      }
    } else {
      for (const query::Walk& walk : search_->next_walks(most)) {
        add_item(items, [&](JsonWriter& json) { write_walk(json, walk); });
      }
    }
  }

 private:
  Result result_;
  std::unique_ptr<query::PathResults> search_;
};

}  // namespace

std::unique_ptr<Listing> list_paths(const Call& call, const View& view, KeyBinder& keys) {
  const Fields fields(call.body, "body",
                      "path from to return properties through edge_where min_time max_time weight",
                      kPagingFields);
  query::PathQuery query{
      .path = query::parse_path(as_text(fields.required("path"), "path")),
      .from = read_selector(fields.find("from"), "from", keys),
      .to = read_selector(fields.find("to"), "to", keys),
      .result = static_cast<Result>(fields.choice("return", "nodes pairs paths")),
      .through = read_selector(fields.find("through"), "through", keys),
      .edge_where = read_edge_condition(fields.find("edge_where"), "edge_where", keys),
      .min_time = fields.integer("min_time").value_or(INT64_MIN),
      .max_time = fields.integer("max_time").value_or(INT64_MAX),
      .weight = fields.text("weight")};
  if (query.weight && query.result != Result::walks) {
    fail(ErrorCode::invalid_request, R"("weight" needs "return": "paths")");
  }
  return std::make_unique<PathListing>(view, std::move(query), fields.texts("properties"));
}

}  // namespace zipgraph::http
