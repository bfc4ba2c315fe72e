#include "http/key_binder.h"

#include <algorithm>

#include "base/error.h"
#include "http/target.h"
#include "query/own_field.h"

namespace zipgraph::http {
namespace {

using query::Operator;
using query::OwnField;

std::span<Value> operands_of(query::Test& test) {
  auto* choices = std::get_if<List>(&test.operand);
  return test.op == Operator::in && choices != nullptr ? std::span(*choices)
                                                       : std::span(&test.operand, 1);
}

// The temporal composite kinds, each with an example.
constexpr std::pair<ValueKind, std::string_view> kTemporalExamples[] = {
    {kLocalTimeKind, "10:00"},
    {kZonedTimeKind, "10:00+01:00"},
    {kLocalDateTimeKind, "2024-02-29T10:00"},
    {kZonedDateTimeKind, "2024-02-29T10:00+01:00"},
    {kDurationKind, "PT1H30M"}};

bool is_instant(ValueKind kind) {
  return kind == ValueKind::datetime || kind == kZonedDateTimeKind;
}

// Whether the text starts like a date, a time of day or a duration.
bool starts_like_temporal(std::string_view text) {
  std::string shape(text.substr(0, 10));
  std::ranges::replace_if(shape, [](char c) { return c >= '0' && c <= '9'; }, '0');
  return shape == "0000-00-00" || shape.starts_with("00:00") || shape.starts_with("PT0") ||
         (shape.starts_with("P0") && std::string_view("YMWDHS").find(text.back()) != text.npos);
}

bool looks_temporal(const Value& operand) {
  if (const auto* text = operand.get_if<std::string>()) return starts_like_temporal(*text);
  const ValueKind kind = operand.stored_kind();
  return kind == ValueKind::date || kind == ValueKind::datetime ||
         (is_composite(kind) && kind != kPointKind);
}

}  // namespace

bool KeyBinder::has_key(const query::KeyQuery& query) {
  const auto found = std::ranges::find(known_, query, &std::pair<query::KeyQuery, bool>::first);
  return found != known_.end() ? found->second : known_.emplace_back(query, has_key_(query)).second;
}

std::string KeyBinder::key_named(const std::string& name, bool of_edges) {
  const std::optional<OwnField> field = query::own_field_named(name, of_edges);
  return field && !has_key({of_edges, name}) ? query::own_key(*field) : name;
}

std::string KeyBinder::key_spelt(const std::string& text, bool of_edges) {
  return text.starts_with('`') ? unquote_name(text) : key_named(text, of_edges);
}

void KeyBinder::note_written(const std::string& key, bool of_edges) {
  if (!query::own_field_named(key, of_edges)) return;
  const query::KeyQuery query{of_edges, key};
  std::erase_if(known_, [&](const auto& known) { return known.first == query; });
  known_.emplace_back(query, true);
}

query::Test KeyBinder::bind(query::Test test, bool of_edges) {
  if (test.op >= Operator::exists) return test;
  const std::optional<OwnField> field = query::own_field_of(test.key);
  const bool names_nodes =
      field == OwnField::id || field == OwnField::source || field == OwnField::target;
  const bool is_equality =
      test.op == Operator::eq || test.op == Operator::ne || test.op == Operator::in;
  for (Value& operand : operands_of(test)) {
    if (names_nodes && is_equality && operand.kind() == ValueKind::integer) {
      operand = std::to_string(operand.as<int64_t>());
    }
    if (warnings_ != nullptr) check_operand(test, operand, of_edges);
  }
  return test;
}

void KeyBinder::check_operand(const query::Test& test, const Value& operand, bool of_edges) {
  const ValueKind given = operand.stored_kind();
  const auto mismatch = [&](std::string_view held, std::string_view advice) {
    warn(
        fmt::format("{} holds {}, and a value of the type {} is never equal to, less than or "
                    "greater than those{}",
                    quote(query::plain_name(test.key)), held, name_of(given), advice));
  };
  if (const std::optional<OwnField> field = query::own_field_of(test.key)) {
    const bool is_number = given == ValueKind::integer || given == ValueKind::real;
    if (field == OwnField::time && !is_number)
      mismatch("integers, in the unit that they were written in", "");
    if (field != OwnField::time && given != ValueKind::string) mismatch("strings", "");
    return;
  }
  constexpr size_t kMostLookUps = 64;  // Each may pass over the LogStore, or ask every shard.
  if (!looks_temporal(operand) || known_.size() >= kMostLookUps) return;
  if (!is_instant(given) && has_key({of_edges, test.key, ValueKind::datetime})) {
    mismatch("datetimes", R"(; write one like {"$datetime": "2024-02-29T00:00:00Z"})");
  }
  if (given != ValueKind::date && has_key({of_edges, test.key, ValueKind::date})) {
    mismatch("dates", R"(; write one like {"$date": "2024-02-29"})");
  }
  if (has_key({of_edges, test.key, given})) return;
  for (const auto& [kind, example] : kTemporalExamples) {
    if ((is_instant(kind) && is_instant(given)) || !has_key({of_edges, test.key, kind})) continue;
    mismatch(fmt::format("{}s", name_of(kind)),
             fmt::format(R"(; write one like {{"${}": "{}"}})", name_of(kind), example));
  }
}

void KeyBinder::warn(std::string warning) {
  constexpr size_t kMostWarnings = 16;
  if (warnings_->size() < kMostWarnings && std::ranges::count(*warnings_, warning) == 0) {
    warnings_->push_back(std::move(warning));
  }
}

}  // namespace zipgraph::http
