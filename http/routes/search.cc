#include "base/bytes.h"
#include "http/filter_json.h"
#include "http/listing.h"
#include "http/routes/handlers.h"

namespace zipgraph::http {
namespace {

query::OrderKey read_order_key(const Json& json) {
  if (const auto* key = json.get_if<std::string>()) return {*key};
  const auto* members = json.get_if<JsonObject>();
  if (members == nullptr || members->size() != 1) {
    fail(ErrorCode::invalid_request,
         R"(each item of "order_by" is like "age" or {{"age": "desc"}})");
  }
  const auto& [key, direction] = members->front();
  return {key, choose(key, as_text(direction, key), "asc desc") == 1};
}

void add_items(const std::vector<query::SearchItem>& found, bool with_offsets,
               StringColumn& items) {
  for (const query::SearchItem& item : found) {
    add_item(items, [&](JsonWriter& json) {
      const Node* node = std::get_if<Node>(&item.element);
      node != nullptr ? json.begin_object().node_members(*node)
                      : json.begin_object().edge_members(std::get<Edge>(item.element));
      if (with_offsets) {
        json.key("matches").begin_object();
        for (const auto& [key, ranges] : item.matches) {
          json.key(key).begin_array();
          for (const Range range : ranges) {
            json.begin_array().integer(range.begin).integer(range.end).end_array();
          }
          json.end_array();
        }
        json.end_object();
      }
      json.end_object();
    });
  }
}

template <typename Base>
class SearchBase : public Base {
 public:
  SearchBase(const View& view, query::Search search) : view_(view), search_(std::move(search)) {}

  std::string_view name() const override { return search_.subject.of_edges ? "edges" : "nodes"; }
  uint64_t count() override { return view_.graph.count(view_.context, search_.subject); }
  query::Plan explain(std::optional<uint64_t> limit) override {
    if (!search_.order_by.empty()) limit.reset();
    return view_.graph.explain(view_.context, search_, limit);
  }

 protected:
  View view_;
  query::Search search_;
};

class SearchListing final : public SearchBase<KeyedListing> {
 public:
  using SearchBase::SearchBase;

  void next(uint64_t most, StringColumn& items) override {
    if (is_over_) return;
    query::SearchPage page = view_.graph.search(view_.context, search_, place_, most);
    add_items(page.items, search_.offsets, items);
    place_ = std::move(page.next);
    is_over_ = !place_;
  }

  std::optional<std::string> position() const override {
    if (is_over_) return std::nullopt;
    std::string bytes;
    for (const std::string* text : {&place_->id, &place_->type, &place_->target}) {
      put_string(bytes, *text);
    }
    put_signed(bytes, place_->time);
    put_varint(bytes, place_->copies);
    if (place_->ordinal != 0) put_varint(bytes, place_->ordinal);
    return bytes;
  }

  void seek(std::string_view position) override {
    ByteReader reader(position);
    place_ =
        query::SearchCursor{std::string(reader.string()), std::string(reader.string()),
                            std::string(reader.string()), reader.signed_varint(), reader.varint()};
    if (!reader.done()) place_->ordinal = reader.varint();
  }

 private:
  std::optional<query::SearchCursor> place_;
  bool is_over_ = false;
};

class SortedListing final : public SearchBase<Listing> {
 public:
  using SearchBase::SearchBase;

  void next(uint64_t most, StringColumn& items) override {
    if (!sorted_) sorted_ = view_.graph.sort(view_.context, search_);
    add_items(sorted_->take(most), search_.offsets, items);
  }

 private:
  std::unique_ptr<query::SortedResults> sorted_;
};

}  // namespace

std::unique_ptr<Listing> list_search(const Call& call, const View& view, KeyBinder& keys) {
  const Fields fields(call.body, "body", "of label type where properties order_by offsets",
                      kPagingFields);
  query::Search search{read_subject(fields, keys), fields.texts("properties"),
                       fields.flag("offsets")};
  for (const Json& item : fields.list("order_by")) {
    query::OrderKey& order = search.order_by.emplace_back(read_order_key(item));
    order.key = keys.key_named(order.key, search.subject.of_edges);
  }
  if (search.order_by.empty()) return std::make_unique<SearchListing>(view, std::move(search));
  return std::make_unique<SortedListing>(view, std::move(search));
}

}  // namespace zipgraph::http
