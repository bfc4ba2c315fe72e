#include "http/filter_json.h"

#include "base/error.h"
#include "query/own_field.h"

namespace zipgraph::http {
namespace {

using query::Filter;
using query::Operator;

bool is_tagged_value(const JsonObject& members) {
  return members.size() == 1 && members[0].key.starts_with('$') &&
         !query::operator_named(members[0].key.substr(1));
}

Value operand_of(const Json& json, const std::string& key) {
  if (!json.is_null()) return value_from_json(json, key);
  fail(ErrorCode::invalid_request, "the filter compares {} with null; use {{\"exists\": false}}",
       quote(key));
}

bool folds_case(Operator op) {
  return op != Operator::exists && (op < Operator::lt || op > Operator::gte);
}

std::vector<query::Test> read_tests(const std::string& key, const Json& json) {
  const std::string name(query::plain_name(key));
  const auto* members = json.get_if<JsonObject>();
  if (members == nullptr || is_tagged_value(*members)) {
    return {{key, Operator::eq, operand_of(json, name)}};
  }
  const bool ignore_case =
      Fields(json, name, "eq ne lt lte gt gte in exists prefix suffix contains regex",
             "ignore_case")
          .flag("ignore_case");
  bool has_test = false;
  std::vector<query::Test> tests;
  for (const auto& [member, operand] : *members) {
    if (member == "ignore_case") continue;
    const Operator op = *query::operator_named(member);
    has_test = has_test || !ignore_case || folds_case(op);
    tests.push_back({key, op, operand_of(operand, name), ignore_case && folds_case(op)});
  }
  if (!has_test) {
    fail(ErrorCode::invalid_request, "the filter on {} has no operator{}", quote(name),
         ignore_case ? " that can ignore case" : "");
  }
  return tests;
}

Filter read_filter(const Json& json, std::string_view name, bool of_edges, KeyBinder& keys) {
  std::vector<Filter> parts;
  for (const auto& [key, value] : as_object(json, name)) {
    if (key == "$and" || key == "$or") {
      std::vector<Filter> inner;
      for (const Json& item : as_list(value, key))
        inner.push_back(read_filter(item, key, of_edges, keys));
      parts.push_back(key == "$and" ? Filter::all(std::move(inner))
                                    : Filter::any(std::move(inner)));
    } else if (key == "$not") {
      parts.push_back(Filter::negation(read_filter(value, key, of_edges, keys)));
    } else if (key.starts_with('$')) {
      fail(ErrorCode::invalid_request,
           "{} is not $and, $or or $not; enclose a key that starts with $ in backquotes",
           quote(key));
    } else {
      for (query::Test& test : read_tests(keys.key_spelt(key, of_edges), value)) {
        parts.push_back(Filter::of(keys.bind(std::move(test), of_edges)));
      }
    }
  }
  return parts.size() == 1 ? std::move(parts[0]) : Filter::all(std::move(parts));
}

query::Condition label_and_where(const Fields& fields, bool of_edges, KeyBinder& keys) {
  const Json* where = fields.find("where");
  Filter filter = where != nullptr ? read_filter(*where, "where", of_edges, keys) : Filter();
  if (std::optional<std::string> label = fields.text("label")) {
    if (filter.kind != Filter::Kind::all) filter = Filter::all({std::move(filter)});
    filter.parts.push_back(Filter::label(std::move(*label)));
  }
  return query::Condition(filter);
}

}  // namespace

query::Condition read_edge_condition(const Json* json, std::string_view name, KeyBinder& keys) {
  return query::Condition(json != nullptr ? read_filter(*json, name, /*of_edges=*/true, keys)
                                          : Filter());
}

query::Selector read_selector(const Json* json, std::string_view name, KeyBinder& keys) {
  if (json == nullptr) return {};
  if (json->get_if<JsonObject>() != nullptr) {
    return {.condition =
                label_and_where(Fields(*json, name, "label where"), /*of_edges=*/false, keys)};
  }
  const auto* items = json->get_if<JsonArray>();
  if (items == nullptr) {
    fail(ErrorCode::invalid_request, "{} must be a list of ids or {{\"label\", \"where\"}}, not {}",
         quote(name), json->describe());
  }
  std::vector<std::string> ids;
  ids.reserve(items->size());
  for (const Json& item : *items) ids.push_back(id_from_json(item, "an id"));
  return {std::move(ids)};
}

query::Subject read_subject(const Fields& fields, KeyBinder& keys) {
  query::Subject subject{.of_edges = fields.choice("of", "nodes edges") == 1};
  if (fields.find(subject.of_edges ? "label" : "type") != nullptr) {
    fail(ErrorCode::invalid_request, R"("label" is for nodes, and "type" for "of": "edges")");
  }
  if (const Json* type = fields.find("type")) {
    const bool is_list = type->get_if<JsonArray>() != nullptr;
    subject.types = is_list ? as_texts(*type, "type") : std::vector{as_text(*type, "type")};
    if (subject.types.empty()) fail(ErrorCode::invalid_request, R"("type" is an empty list)");
  }
  subject.where = label_and_where(fields, subject.of_edges, keys);
  return subject;
}

}  // namespace zipgraph::http
