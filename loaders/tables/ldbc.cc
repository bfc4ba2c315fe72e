#include "loaders/tables/ldbc.h"

#include "loaders/tables/sample.h"
#include "loaders/values/text.h"

namespace zipgraph::loaders {
namespace {

// Returns `stem` without the numbers at its end: person for person_1_0.
std::string without_part_numbers(std::string stem) {
  for (size_t at = stem.rfind('_'); at != std::string::npos && is_digits(stem.substr(at + 1));
       at = stem.rfind('_')) {
    stem.resize(at);
  }
  return stem;
}

std::string family_of(const Input& input) {
  const std::string& path = input.own_path();
  return path.substr(0, path.rfind('/') + 1) + without_part_numbers(input.stem());
}

}  // namespace

std::optional<std::string> ldbc_type(const Table& edges) {
  const Header& header = edges.layout.header;
  const std::vector<std::string> parts = split_list(edges.inputs[0]->stem(), '_');
  if (parts.size() < 3 || parts[0].empty() || parts[1].empty() ||
      header.find(ColumnRole::type) != nullptr ||
      !same_word(parts[0], header.find(ColumnRole::source)->id_space) ||
      !same_word(parts[2], header.find(ColumnRole::target)->id_space)) {
    return std::nullopt;
  }
  return parts[1];
}

void join_ldbc_space(Table& nodes, std::span<const Table> tables) {
  const std::string stem = nodes.inputs[0]->stem();
  const std::string hint = nodes.labels.empty() ? stem.substr(0, stem.find('_')) : nodes.labels[0];
  for (const Table& edges : tables) {
    if (!edges.layout.header.is_ldbc) continue;
    for (const Column& end : edges.columns()) {
      if (end.id_space.empty() || !same_word(end.id_space, hint)) continue;
      nodes.layout.header.find(ColumnRole::id)->id_space = end.id_space;
      if (nodes.labels.empty()) nodes.labels.push_back(end.id_space);
      return;
    }
  }
}

bool may_be_ldbc_part(std::string_view head, const Input& input, const LoadOptions& options) {
  const bool has_columns = !(options.columns + options.node_columns + options.edge_columns).empty();
  return !has_columns && is_digit(head[0]) && without_part_numbers(input.stem()) != input.stem();
}

Table* first_ldbc_part(std::span<Table> tables, std::string_view head, const Input& input) {
  const std::string family = family_of(input);
  for (Table& table : tables) {
    const TableLayout& layout = table.layout;
    // LDBC's tables of nodes have plain headers, and only their delimiter marks them.
    const bool is_ldbc = layout.header.is_ldbc || layout.dialect.delimiter == '|';
    if (is_ldbc && layout.names_roles && family_of(*table.inputs[0]) == family &&
        Sample(head, layout.dialect).usual_width == table.columns().size()) {
      return &table;
    }
  }
  return nullptr;
}

}  // namespace zipgraph::loaders
