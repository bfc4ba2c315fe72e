#include "query/match.h"

#include "http/filter_json.h"
#include "http/listing.h"
#include "http/routes/handlers.h"
#include "query/quoted_name.h"

namespace zipgraph::http {
namespace {

constexpr std::string_view kConjunctionFields = "patterns nodes different without return";

std::vector<query::Pattern> read_patterns(const Fields& body, std::string_view name) {
  std::vector<query::Pattern> patterns;
  for (const Json& item : body.list(name)) {
    const Fields fields(item, name, "from path to");
    patterns.push_back({as_text(fields.required("from"), "from"),
                        query::parse_path(as_text(fields.required("path"), "path")),
                        as_text(fields.required("to"), "to")});
    if (patterns.size() > query::kMaxPatterns) break;  // The planner refuses so many.
  }
  return patterns;
}

// Parses VARIABLE or VARIABLE.KEY, in which each name may be in backquotes.
query::MatchColumn read_column(const std::string& text) {
  std::string_view rest = text;
  if (rest.starts_with('`')) query::take_quoted_name(rest);
  const size_t dot = text.find('.', text.size() - rest.size());
  if (dot == std::string::npos) return {unquote_name(text)};
  return {unquote_name(text.substr(0, dot)), unquote_name(text.substr(dot + 1))};
}

query::Conjunction read_conjunction(const Fields& fields, KeyBinder& keys) {
  query::Conjunction conjunction{.patterns = read_patterns(fields, "patterns"),
                                 .without = read_patterns(fields, "without")};
  for (const auto& [variable, selector] : fields.object("nodes")) {
    conjunction.nodes.emplace_back(variable, read_selector(&selector, variable, keys));
    if (conjunction.nodes.size() > query::kMaxVariables) break;
  }
  for (const Json& item : fields.list("different")) {
    const std::vector<std::string> pair = as_texts(item, "different");
    if (pair.size() != 2) {
      fail(ErrorCode::invalid_request, R"("different" lists pairs of variables)");
    }
    conjunction.different.emplace_back(pair[0], pair[1]);
  }
  if (const auto columns = fields.texts("return")) {
    conjunction.columns.emplace();
    for (const std::string& text : *columns) conjunction.columns->push_back(read_column(text));
  }
  return conjunction;
}

class MatchListing final : public Listing {
 public:
  MatchListing(const View& view, std::vector<query::Conjunction> alternatives)
      : search_(view.graph.match(view.context, std::move(alternatives))) {}

  std::string_view name() const override { return "rows"; }
  uint64_t count() override { return search_->count(); }
  query::Plan explain(std::optional<uint64_t> limit) override { return search_->explain(!limit); }

  void describe(JsonWriter& page) const override {
    page.key("columns").begin_array();
    for (const auto& [variable, key] : search_->columns()) {
      page.string(key ? variable + '.' + *key : variable);
    }
    page.end_array();
  }

  void next(uint64_t most, StringColumn& items) override {
    for (const query::MatchRow& row : search_->next_rows(most)) {
      add_item(items, [&](JsonWriter& json) {
        json.begin_array();
        for (const std::optional<Value>& cell : row) cell ? json.value(*cell) : json.null();
        json.end_array();
      });
    }
  }

 private:
  std::unique_ptr<query::MatchResults> search_;
};

}  // namespace

std::unique_ptr<Listing> list_match(const Call& call, const View& view, KeyBinder& keys) {
  std::vector<query::Conjunction> alternatives;
  if (call.body.find("union") == nullptr) {
    alternatives.push_back(
        read_conjunction({call.body, "body", kConjunctionFields, kPagingFields}, keys));
  } else {
    const Fields fields(call.body, "body", "union", kPagingFields);
    for (const Json& part : fields.list("union")) {
      alternatives.push_back(read_conjunction({part, "union", kConjunctionFields}, keys));
      if (alternatives.size() > query::kMaxAlternatives) break;
    }
  }
  return std::make_unique<MatchListing>(view, std::move(alternatives));
}

}  // namespace zipgraph::http
