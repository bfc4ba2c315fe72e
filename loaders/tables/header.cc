#include "loaders/tables/header.h"

#include <array>
#include <unordered_map>

#include "base/error.h"
#include "base/names.h"
#include "loaders/tables/heading.h"
#include "loaders/values/text.h"

namespace zipgraph::loaders {
namespace {

using Names = std::initializer_list<std::string_view>;

// Leaves `role` with a tagged column if there is one. Otherwise gives it to the column that an
// option names, or else to the first of the usual names that is there. Returns whether any column
// has the role.
bool assign(Header& header, ColumnRole role, std::string_view chosen, Names usual) {
  const auto named = [&](std::string_view name) -> Column* {
    for (Column& column : header.columns) {
      if (column.role == ColumnRole::property && same_word(column.name, name)) return &column;
    }
    return nullptr;
  };
  Column* tagged = header.find(role);
  Column* column = chosen.empty() ? nullptr : named(chosen);
  if (tagged != nullptr) return true;
  for (const std::string_view name : usual) {
    if (column != nullptr) break;
    column = named(name);
    const bool is_text = column != nullptr && column->type.scalar == Scalar::string;
    if (role == ColumnRole::time && is_text) column = nullptr;
  }
  if (column != nullptr) column->role = role;
  return column != nullptr;
}

// Returns the id space in an LDBC heading: Person for Person.id, and for Person1.id where a name
// would repeat.
std::string_view ldbc_space(const Column& column) {
  std::string_view name = column.name;
  if (column.role != ColumnRole::property || !name.ends_with(".id")) return {};
  name.remove_suffix(3);
  if (name.ends_with('1') || name.ends_with('2')) name.remove_suffix(1);
  return name;
}

bool assign_ldbc_endpoints(Header& header) {
  std::vector<Column*> ends;
  for (Column& column : header.columns) {
    if (!ldbc_space(column).empty()) ends.push_back(&column);
  }
  if (ends.size() != 2) return false;
  for (Column* end : ends) end->id_space = ldbc_space(*end);
  ends[0]->role = ColumnRole::source;
  ends[1]->role = ColumnRole::target;
  return header.is_ldbc = true;
}

bool assign_id(Header& header, const LoadOptions& options) {
  return assign(header, ColumnRole::id, options.id_column, {"id"});
}

// Finds the source and target columns. Changes nothing unless both are found.
bool assign_endpoints(Header& header, const LoadOptions& options) {
  Header trial = header;
  if (assign(trial, ColumnRole::source, options.source_column,
             {"source", "src", "from", "fromnodeid"}) &&
      assign(trial, ColumnRole::target, options.target_column,
             {"target", "dst", "to", "tonodeid"})) {
    header = std::move(trial);
    return true;
  }
  return assign_ldbc_endpoints(header);
}

bool assign_keys(Header& header, Role role, const LoadOptions& options) {
  const bool has_tagged_id =
      header.find(ColumnRole::id) != nullptr && header.find(ColumnRole::source) == nullptr;
  const bool is_edges = role != Role::nodes && (role == Role::edges || !has_tagged_id) &&
                        assign_endpoints(header, options);
  header.role = is_edges || role == Role::edges ? Role::edges : Role::nodes;
  return header.role == Role::edges ? is_edges : assign_id(header, options);
}

Header read_headings(std::span<const std::string> headings) {
  Header header;
  for (const std::string& heading : headings) header.columns.push_back(read_heading(heading));
  return header;
}

void finish_edge_header(Header& header, const LoadOptions& options) {
  for (Column& column : header.columns) {
    if (column.role == ColumnRole::labels) column.role = ColumnRole::type;
    if (column.role == ColumnRole::property && lower(column.name) == "id") column.name = "id";
    if (column.role != ColumnRole::id) continue;
    column.role = ColumnRole::property;
    column.name = "id";
    column.type = {Scalar::string};
  }
  assign(header, ColumnRole::type, options.type_column, {"type"});
  assign(header, ColumnRole::time, options.time_column, {"time", "timestamp"});
}

void finish_node_header(Header& header, const LoadOptions& options) {
  size_t key_parts = 0;
  for (const Column& column : header.columns) {
    if (column.role == ColumnRole::id) ++key_parts;
    if (column.role >= ColumnRole::source && column.role <= ColumnRole::time) {
      fail(ErrorCode::invalid_request, "the column {} belongs to edges, but these are nodes",
           quote(column.heading));
    }
  }
  if (key_parts == 0) {
    if (header.columns[0].role != ColumnRole::property) {
      fail(ErrorCode::invalid_request, "no column holds the ids; name one with --id-column");
    }
    header.columns[0].role = ColumnRole::id;
    header.took_first_as_id = true;
  }
  for (Column& column : header.columns) {
    column.is_key_part = key_parts > 1 && column.role == ColumnRole::id && !column.name.empty();
    if (column.is_key_part) column.type = {Scalar::string};
  }
  assign(header, ColumnRole::labels, options.label_column, {"label", "labels"});
}

void name_properties(Header& header, const LoadOptions& options) {
  std::unordered_map<std::string_view, size_t> seen;
  for (size_t i = 0; i < header.columns.size(); ++i) {
    Column& column = header.columns[i];
    if (!column.is_stored()) continue;
    if (column.heading.starts_with(':') && column.type.scalar == Scalar::undeclared) {
      fail(ErrorCode::invalid_request, "column {}: the tag {} is unknown", i + 1,
           quote(column.heading));
    }
    column.is_unnamed = column.name.empty();
    if (column.is_unnamed) column.name = fmt::format("column{}", i + 1);
    if (options.lowercase_keys) column.name = lower(column.name);
    check_name(NameKind::key, column.name);
    if (const auto [earlier, is_new] = seen.emplace(column.name, i); !is_new) {
      fail(ErrorCode::invalid_request, "columns {} and {} are both named {}", earlier->second + 1,
           i + 1, quote(column.name));
    }
  }
}

void check_single(const Header& header, ColumnRole role) {
  const auto has_role = [&](const Column& column) { return column.role == role; };
  if (std::count_if(header.columns.begin(), header.columns.end(), has_role) > 1) {
    fail(ErrorCode::invalid_request, "more than one column holds the {}", name_of(role));
  }
}

}  // namespace

std::string_view name_of(ColumnRole role) {
  static constexpr std::array<std::string_view, 9> kNames = {
      "property", "id", "labels", "source", "target", "type", "time", "direction", "ignored"};
  return kNames.at(static_cast<size_t>(role));
}

const Column* Header::find(ColumnRole wanted) const {
  const auto found = std::find_if(columns.begin(), columns.end(),
                                  [&](const Column& column) { return column.role == wanted; });
  return found == columns.end() ? nullptr : &*found;
}

Column* Header::find(ColumnRole wanted) {
  return const_cast<Column*>(std::as_const(*this).find(wanted));
}

bool names_roles(std::span<const std::string> cells, Role role, const LoadOptions& options) {
  Header header = read_headings(cells);
  return assign_keys(header, role, options);
}

Header read_header(std::span<const std::string> headings, Role role, const LoadOptions& options) {
  if (headings.empty() || headings.size() > kMaxColumns) {
    fail(ErrorCode::invalid_request, "a table has from 1 to {} columns", kMaxColumns);
  }
  for (const std::string& heading : headings) check_utf8(heading);
  Header header = read_headings(headings);
  for (const Column& column : header.columns) check_heading(column);
  if (!assign_keys(header, role, options) && header.role == Role::edges) {
    fail(ErrorCode::invalid_request,
         "no source and target among the columns, which start with {}; name them with "
         "--source-column and --target-column, or give --columns if there is no header",
         quote(headings[0]));
  }
  if (header.role == Role::edges) {
    finish_edge_header(header, options);
  } else {
    finish_node_header(header, options);
  }
  check_single(header, ColumnRole::type);
  check_single(header, ColumnRole::time);
  name_properties(header, options);
  return header;
}

std::string property_heading(std::string_view name, Scalar scalar) {
  const auto is_plain = [](char c) {
    return is_letter(c) || is_digit(c) || c == '_' || (c & 0x80) != 0;
  };
  std::string heading(name);
  if (!std::all_of(name.begin(), name.end(), is_plain) || trim(name) != name) {
    heading = "`";
    for (const char byte : name) heading.append(byte == '`' ? 2 : 1, byte);
    heading += '`';
  }
  return fmt::format("{}:{}", heading, name_of(scalar));
}

}  // namespace zipgraph::loaders
