#include "loaders/tables/heading.h"

#include "base/error.h"
#include "loaders/values/text.h"

namespace zipgraph::loaders {
namespace {

constexpr size_t kNotFound = std::string_view::npos;

constexpr std::pair<std::string_view, ColumnRole> kTags[] = {
    {"id", ColumnRole::id},         {"label", ColumnRole::labels}, {"start_id", ColumnRole::source},
    {"end_id", ColumnRole::target}, {"type", ColumnRole::type},    {"ignore", ColumnRole::ignored},
};
constexpr std::pair<std::string_view, ColumnRole> kNeptuneTags[] = {
    {"~id", ColumnRole::id},
    {"~label", ColumnRole::labels},
    {"~from", ColumnRole::source},
    {"~to", ColumnRole::target},
};

// Removes a bracketed ending from `text`, and returns what was inside.
std::string_view take_ending(std::string_view& text, char open, char close) {
  const size_t at = text.ends_with(close) ? text.rfind(open) : kNotFound;
  if (at == kNotFound) return {};
  const std::string_view inside = text.substr(at + 1, text.size() - at - 2);
  text = trim(text.substr(0, at));
  return inside;
}

std::string option_in_braces(std::string_view heading, std::string_view key) {
  for (const std::string& option : split_list(take_ending(heading, '{', '}'), ',')) {
    const size_t colon = option.find(':');
    if (colon == kNotFound || !same_word(trim(option.substr(0, colon)), key)) continue;
    std::string_view value = trim(std::string_view(option).substr(colon + 1));
    if (value.size() > 1 && (value[0] == '\'' || value[0] == '"')) {
      value = value.substr(1, value.size() - 2);
    }
    return std::string(value);
  }
  return {};
}

bool is_backquoted(std::string_view name) {
  return name.size() > 1 && name.starts_with('`') && name.ends_with('`');
}

std::string plain_name(std::string_view name) {
  const bool backquoted = is_backquoted(name);
  if (backquoted) name = name.substr(1, name.size() - 2);
  std::string plain;
  for (size_t at = 0; at < name.size(); ++at) {
    if (name.substr(at, 2) == (backquoted ? "``" : "\\:")) ++at;
    plain += name[at];
  }
  return plain;
}

bool read_declaration(std::string_view text, Column& column) {
  take_ending(text, '{', '}');
  const bool is_list = text.ends_with("[]");
  if (is_list) text.remove_suffix(2);
  const std::string_view qualifier = take_ending(text, '(', ')');
  const size_t colon = text.rfind(':');
  if (colon == kNotFound || text.substr(0, colon).ends_with('\\')) return false;
  const std::string_view name = trim(text.substr(0, colon));
  const std::string_view word = trim(text.substr(colon + 1));
  for (const auto& [tag, role] : kTags) {
    // A lower-case tag after a name, as in rdf:type, is part of the name.
    const bool is_tag = same_word(word, tag) && (name.empty() || word != tag || !qualifier.empty());
    if (is_tag) column.role = role;
  }
  if (name.empty() && same_word(word, "time")) column.role = ColumnRole::time;
  if (column.role == ColumnRole::property) {
    const std::optional<ColumnType> type = type_named(word);
    if (!type) return false;
    column.type = *type;
    column.type.is_list = is_list;
  } else {
    column.id_space = trim(qualifier);
  }
  column.name = plain_name(name);
  return true;
}

}  // namespace

Column read_heading(std::string_view heading) {
  heading = trim(heading);
  Column column = {.heading = std::string(heading)};
  for (const auto& [tag, role] : kNeptuneTags) {
    if (same_word(heading.substr(0, heading.find(':')), tag)) column.role = role;
  }
  if (column.role != ColumnRole::property) return column;
  if (is_backquoted(heading) || !read_declaration(heading, column)) {
    column.name = plain_name(heading);
    return column;
  }
  if (column.role == ColumnRole::id) {
    column.label = option_in_braces(heading, "label");
    column.type = type_named(option_in_braces(heading, "id-type")).value_or(ColumnType{});
    column.is_kept_id = !column.name.empty();
  }
  const std::string zone = option_in_braces(heading, "timezone");
  column.offset_minutes = same_word(zone, "utc") ? 0 : parse_utc_offset(zone);
  if (!column.offset_minutes) column.zone_name = zone;
  column.crs = option_in_braces(heading, "crs");
  if (column.crs.empty()) column.crs = option_in_braces(heading, "srid");
  return column;
}

void check_heading(const Column& column) {
  const ColumnType& type = column.type;
  const bool is_time = type.scalar == Scalar::composite && type.composite_kind == kZonedTimeKind;
  if (column.zone_name.empty() || (type.scalar != Scalar::datetime && !is_time)) return;
  const bool has_remedy = !is_time && column.role == ColumnRole::property;
  fail(ErrorCode::invalid_request, "the column {} needs its zone as an offset such as +02:00{}",
       quote(column.heading), has_remedy ? ", or --neo4j-types" : "");
}

}  // namespace zipgraph::loaders
