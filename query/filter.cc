#include "query/filter.h"

#include <algorithm>
#include <array>

#include "engine/recent/log_store.h"
#include "query/filtering/clause.h"

namespace zipgraph::query {
namespace {

constexpr std::array<std::string_view, 12> kOperatorNames = {
    "eq", "ne", "lt", "lte", "gt", "gte", "in", "exists", "prefix", "suffix", "contains", "regex"};

Field own_text(OwnField field, std::string_view text) {
  static const std::array<std::string, 5> kKeys = {
      own_key(OwnField::id), own_key(OwnField::label), own_key(OwnField::source),
      own_key(OwnField::target), own_key(OwnField::type)};
  return {field_kind(ValueKind::string), kKeys.at(static_cast<size_t>(field)), 0, text};
}

std::array<Field, 4> own_fields_of(std::string_view source, std::string_view type,
                                   std::string_view target, int64_t time) {
  static const std::string kTimeKey = own_key(OwnField::time);
  return {own_text(OwnField::source, source), own_text(OwnField::type, type),
          own_text(OwnField::target, target),
          Field{field_kind(ValueKind::integer), kTimeKey, scalar_bits(time)}};
}

bool holds_with(const Clause& root, std::string_view record, std::span<const Field> own_fields) {
  thread_local std::vector<Field> fields;
  fields.assign(own_fields.begin(), own_fields.end());
  for (ByteReader in(record); !in.done();) fields.push_back(read_field(in));
  return root.holds(fields);
}

}  // namespace

std::string_view name_of(Operator op) { return kOperatorNames.at(static_cast<size_t>(op)); }

std::optional<Operator> operator_named(std::string_view name) {
  const auto found = std::find(kOperatorNames.begin(), kOperatorNames.end(), name);
  if (found == kOperatorNames.end()) return std::nullopt;
  return static_cast<Operator>(found - kOperatorNames.begin());
}

Condition::Condition(const Filter& filter, Access access, ListTest lists)
    : root_(std::make_shared<Clause>(compile_filter(filter, lists))),
      filter_(std::make_shared<Filter>(filter)),
      access_(access),
      tests_own_field_(root_->tests_own_field()) {}

Condition Condition::and_has(const std::string& key, bool is_present) const {
  Clause test{Clause::Kind::present, {}, key};
  if (!is_present) test = {Clause::Kind::negation, {test}};
  Clause both = root_->kind == Clause::Kind::all ? *root_ : Clause{Clause::Kind::all, {*root_}};
  both.parts.push_back(test);
  Condition narrowed = *this;
  narrowed.root_ = std::make_shared<Clause>(is_always_true() ? test : both);
  return narrowed;
}

bool Condition::is_always_true() const {
  return root_->kind == Clause::Kind::all && root_->parts.empty();
}

bool Condition::holds(const Node& node) const {
  return holds_for_logged(
      LoggedNode{.id = node.id, .record = encode_record(node.labels, node.properties)});
}

bool Condition::holds(const Edge& edge) const {
  return holds_for_logged(LoggedEdge{.ids = {edge.source, edge.target},
                                     .type = edge.type,
                                     .time = edge.time,
                                     .record = encode_record({}, edge.properties)});
}

bool Condition::holds_for_record(std::string_view record) const {
  return is_always_true() || holds_with(*root_, record, {});
}

bool Condition::holds_for_logged(const LoggedNode& node) const {
  if (!tests_own_field_) return holds_for_record(node.record);
  return holds_with(*root_, node.record, std::array{own_text(OwnField::id, node.id)});
}

bool Condition::holds_for_logged(const LoggedEdge& edge) const {
  if (!tests_own_field_) return holds_for_record(edge.record);
  return holds_with(*root_, edge.record,
                    own_fields_of(edge.ids[0], edge.type, edge.ids[1], edge.time));
}

}  // namespace zipgraph::query
