#include "query/aggregate.h"

#include <set>

#include "http/filter_json.h"
#include "http/listing.h"
#include "http/routes/handlers.h"

namespace zipgraph::http {
namespace {

using query::Attribute;
using query::Metric;

Attribute read_attribute(const std::string& text, bool of_edges, KeyBinder& keys) {
  constexpr size_t kEndBytes = std::string_view("source.").size();
  if (of_edges && text == "type") return {Attribute::Of::type};
  if (of_edges && (text.starts_with("source.") || text.starts_with("target."))) {
    return {text[0] == 's' ? Attribute::Of::source : Attribute::Of::target,
            keys.key_spelt(text.substr(kEndBytes), /*of_edges=*/false)};
  }
  return {Attribute::Of::own, keys.key_spelt(text, of_edges)};
}

Metric read_metric(const std::string& name, const Json& json, bool of_edges, KeyBinder& keys) {
  if (const auto* text = json.get_if<std::string>(); text != nullptr && *text == "count") return {};
  const auto* members = json.get_if<JsonObject>();
  if (members == nullptr || members->size() != 1) {
    fail(ErrorCode::invalid_request, R"(the metric {} must be "count" or like {{"avg": "KEY"}})",
         quote(name));
  }
  const auto& [function, key] = members->front();
  return {static_cast<Metric::Function>(choose(name, function, "count sum avg min max")),
          read_attribute(as_text(key, function), of_edges, keys)};
}

class GroupListing final : public Listing {
 public:
  GroupListing(const View& view, const Fields& fields, KeyBinder& keys)
      : view_(view),
        aggregate_{.subject = read_subject(fields, keys), .cube = fields.flag("cube")},
        key_names_(fields.texts("group_by").value_or(std::vector<std::string>())) {
    const bool of_edges = aggregate_.subject.of_edges;
    if (std::set(key_names_.begin(), key_names_.end()).size() != key_names_.size()) {
      fail(ErrorCode::invalid_request, R"("group_by" repeats a key)");
    }
    for (const std::string& key : key_names_) {
      aggregate_.group_by.push_back(read_attribute(key, of_edges, keys));
    }
    for (const auto& [metric, json] : fields.object("metrics")) {
      metric_names_.push_back(metric);
      aggregate_.metrics.push_back(read_metric(metric, json, of_edges, keys));
    }
    if (fields.find("metrics") == nullptr) {
      metric_names_ = {"count"};
      aggregate_.metrics = {Metric()};
    }
  }

  std::string_view name() const override { return "groups"; }
  uint64_t count() override { return groups().size(); }
  query::Plan explain(std::optional<uint64_t> /*limit*/) override {
    return view_.graph.explain(view_.context, aggregate_);
  }

  void next(uint64_t most, StringColumn& items) override {
    for (; most > 0 && next_ < groups().size(); --most) {
      const query::Group group = groups()[next_++];
      add_item(items, [&](JsonWriter& json) {
        write_cells(json.begin_object().key("key"), key_names_, group.key, group.rolled_up);
        write_cells(json.key("values"), metric_names_, group.values, 0);
        json.end_object();
      });
    }
  }

 private:
  static void write_cells(JsonWriter& json, const std::vector<std::string>& names,
                          const std::vector<std::optional<Value>>& cells, uint64_t left_out) {
    json.begin_object();
    for (size_t i = 0; i < names.size(); ++i, left_out >>= 1) {
      if ((left_out & 1) == 0) {
        cells[i] ? json.key(names[i]).value(*cells[i]) : json.key(names[i]).null();
      }
    }
    json.end_object();
  }

  const query::Groups& groups() {
    if (!groups_) groups_ = view_.graph.group(view_.context, aggregate_);
    return *groups_;
  }

  View view_;
  query::Aggregate aggregate_;
  std::vector<std::string> key_names_;
  std::vector<std::string> metric_names_;
  std::unique_ptr<query::Groups> groups_;
  uint64_t next_ = 0;
};

}  // namespace

std::unique_ptr<Listing> list_aggregate(const Call& call, const View& view, KeyBinder& keys) {
  return std::make_unique<GroupListing>(
      view, Fields(call.body, "body", "of label type where group_by metrics cube", kPagingFields),
      keys);
}

}  // namespace zipgraph::http
