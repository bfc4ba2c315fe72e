#include "query/expr/type.h"

namespace zipgraph::query {
namespace {

// The first name of each type is the one that messages use.
constexpr std::pair<std::string_view, TypeSet> kTypeNames[] = {
    {"BOOLEAN", Type::boolean},
    {"INTEGER", Type::integer},
    {"FLOAT", Type::real},
    {"STRING", Type::string},
    {"BYTES", Type::bytes},
    {"LIST", Type::list},
    {"MAP", Type::map},
    {"NODE", Type::node},
    {"RELATIONSHIP", Type::edge},
    {"PATH", Type::path},
    {"DATE", Type::date},
    {"LOCAL TIME", Type::local_time},
    {"ZONED TIME", Type::time},
    {"LOCAL DATETIME", Type::local_datetime},
    {"ZONED DATETIME", Type::datetime},
    {"DURATION", Type::duration},
    {"POINT", Type::point},
    {"NULL", Type::null},
    {"NOTHING", Type::null},
    {"BOOL", Type::boolean},
    {"INT", Type::integer},
    {"SIGNED INTEGER", Type::integer},
    {"VARCHAR", Type::string},
    {"ARRAY", Type::list},
    {"VERTEX", Type::node},
    {"EDGE", Type::edge},
    {"NUMBER", kNumberTypes},
    {"TEMPORAL", kMomentTypes},
    {"ANY", TypeSet::any()}};
constexpr size_t kDistinctTypes = 17;

}  // namespace

std::string_view name_of(Type type) {
  type = visible_type(type);
  for (const auto& [name, types] : kTypeNames) {
    if (types == TypeSet(type)) return name;
  }
  return "ANY";
}

std::optional<TypeSet> TypeSet::named(std::string_view name) {
  for (const auto& [known, types] : kTypeNames) {
    if (known == name) return types;
  }
  return std::nullopt;
}

std::string TypeSet::describe() const {
  if (*this == any()) return "ANY";
  std::string text;
  for (size_t i = 0; i < kDistinctTypes; ++i) {
    if ((bits_ & kTypeNames[i].second.bits_) != 0)
      text.append(text.empty() ? "" : " or ").append(kTypeNames[i].first);
  }
  return text.empty() ? "NULL" : text;
}

}  // namespace zipgraph::query
