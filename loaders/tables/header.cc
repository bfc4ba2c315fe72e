#include "loaders/tables/header.h"

#include <array>
#include <unordered_map>

#include "base/error.h"
#include "base/names.h"
#include "loaders/tables/end_pairs.h"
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

bool has_column(const Header& header, std::string_view name) {
  return !name.empty() &&
         std::any_of(header.columns.begin(), header.columns.end(),
                     [&](const Column& column) { return same_word(column.name, name); });
}

// Finds the source and target columns. Changes nothing unless both are found.
bool assign_endpoints(Header& header, Role role, const LoadOptions& options) {
  const bool is_chosen =
      has_column(header, options.source_column) || has_column(header, options.target_column);
  Header trial = header;
  if (assign(trial, ColumnRole::source, options.source_column,
             {"source", "src", "from", "fromnodeid"}) &&
      assign(trial, ColumnRole::target, options.target_column,
             {"target", "dst", "to", "tonodeid"})) {
    header = std::move(trial);
    if (is_chosen) header.ends = Ends::chosen;
    return true;
  }
  if (assign_ldbc_endpoints(header)) return true;
  if (is_chosen || (role != Role::edges && has_column(header, options.id_column))) return false;
  const std::optional<Ends> ends = assign_end_pair(header.columns, role == Role::edges);
  if (ends) header.ends = *ends;
  return ends.has_value();
}

bool assign_keys(Header& header, Role role, const LoadOptions& options) {
  const bool has_tagged_id =
      header.find(ColumnRole::id) != nullptr && header.find(ColumnRole::source) == nullptr;
  const bool is_edges = role != Role::nodes && (role == Role::edges || !has_tagged_id) &&
                        assign_endpoints(header, role, options);
  header.role = is_edges || role == Role::edges ? Role::edges : Role::nodes;
  return header.role == Role::edges ? is_edges : assign_id(header, options);
}

Header read_headings(std::span<const std::string> headings, const LoadOptions& options) {
  Header header;
  for (std::string_view heading : headings) {
    const auto renamed =
        std::find_if(options.headings.begin(), options.headings.end(),
                     [&](const auto& pair) { return same_word(pair.first, trim(heading)); });
    if (renamed != options.headings.end()) heading = renamed->second;
    header.columns.push_back(read_heading(heading));
  }
  return header;
}

void give_space(Header& header, ColumnRole role, const std::optional<std::string>& space) {
  for (Column& column : header.columns) {
    if (column.role == role && column.id_space.empty()) column.id_space = space.value_or("");
  }
}

// Decides which id columns are properties too. One whose name another column has is not.
void keep_ids(Header& header, size_t key_parts, const LoadOptions& options) {
  for (Column& column : header.columns) {
    if (column.role != ColumnRole::id) continue;
    if (key_parts > 1) {
      column.is_kept_id = !column.name.empty();
      if (column.type.scalar == Scalar::undeclared) column.type = {Scalar::string};
      continue;
    }
    if (options.keep_id && column.name.empty()) column.name = "id";
    const auto has_its_key = [&](const Column& other) {
      return other.role == ColumnRole::property &&
             (options.lowercase_keys ? same_word(other.name, column.name)
                                     : other.name == column.name);
    };
    column.is_kept_id = (column.is_kept_id || options.keep_id) &&
                        std::none_of(header.columns.begin(), header.columns.end(), has_its_key);
  }
}

size_t column_headed(std::span<const std::string> headings, const std::string& name) {
  for (size_t column = 0; column < headings.size(); ++column) {
    if (same_word(trim(headings[column]), name)) return column;
  }
  fail(ErrorCode::invalid_request, "the mapping names the column {}, which the header lacks",
       quote(name));
}

void add_foreign_keys(Header& header, std::span<const std::string> headings,
                      const LoadOptions& options) {
  for (const ForeignKey& key : options.foreign_keys) {
    const size_t column = column_headed(headings, key.column);
    ColumnRole& role = header.columns[column].role;
    if (role == ColumnRole::ignored || (role == ColumnRole::property && !key.keep)) {
      role = ColumnRole::foreign_key;
    }
    header.foreign_keys.emplace_back(column, key);
  }
}

void finish_edge_header(Header& header, const LoadOptions& options) {
  for (Column& column : header.columns) {
    if (column.role == ColumnRole::labels) column.role = ColumnRole::type;
    if (column.role == ColumnRole::property && lower(column.name) == "id") column.name = "id";
    if (column.role != ColumnRole::id) continue;
    column.role = ColumnRole::property;
    column.is_kept_id = false;
    column.name = "id";
    column.type = {Scalar::string};
  }
  give_space(header, ColumnRole::source, options.source_space);
  give_space(header, ColumnRole::target, options.target_space);
  if (header.ends == Ends::familiar) {
    assign(header, ColumnRole::type, options.type_column,
           {"predicate", "relation", "relationship", "type"});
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
  keep_ids(header, key_parts, options);
  give_space(header, ColumnRole::id, options.id_space);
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
  static constexpr std::array<std::string_view, 10> kNames = {
      "property", "id",   "labels",    "source",  "target",
      "type",     "time", "direction", "ignored", "foreign key"};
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

std::optional<Header> find_roles(std::span<const std::string> cells, Role role,
                                 const LoadOptions& options) {
  Header header = read_headings(cells, options);
  if (!assign_keys(header, role, options)) return std::nullopt;
  return header;
}

Header read_header(std::span<const std::string> headings, Role role, const LoadOptions& options) {
  if (headings.empty() || headings.size() > kMaxColumns) {
    fail(ErrorCode::invalid_request, "a table has from 1 to {} columns", kMaxColumns);
  }
  for (const std::string& heading : headings) check_utf8(heading);
  for (const auto& [heading, renamed] : options.headings) column_headed(headings, heading);
  Header header = read_headings(headings, options);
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
    add_foreign_keys(header, headings, options);
  }
  check_single(header, ColumnRole::type);
  check_single(header, ColumnRole::time);
  name_properties(header, options);
  for (Column& column : header.columns) {
    if (options.neo4j_types && column.role == ColumnRole::property)
      column.type.use_composite_kind();
    check_heading(column);
  }
  for (size_t i = 0; i < headings.size(); ++i) header.columns[i].heading = trim(headings[i]);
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
