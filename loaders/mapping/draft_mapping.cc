#include <filesystem>

#include "base/json_writer.h"
#include "loaders/mapping/mapping.h"
#include "loaders/mapping/relations.h"

namespace zipgraph::loaders {
namespace {

std::string json_string(std::string_view text) {
  std::string json;
  JsonWriter(json).string(text);
  return json;
}

std::string joined(const std::vector<std::string>& items, std::string_view separator) {
  std::string text;
  for (const std::string& item : items) text.append(text.empty() ? "" : separator).append(item);
  return text;
}

// The fields of one object, to be laid out a line each for a person to edit.
class DraftFields {
 public:
  void add_json(std::string_view name, std::string_view json) {
    lines_.push_back(fmt::format("\"{}\": {}", name, json));
  }
  void add(std::string_view name, std::string_view text) {
    if (!text.empty()) add_json(name, json_string(text));
  }
  void add_all(std::string_view name, std::vector<std::string> texts) {
    for (std::string& text : texts) text = json_string(text);
    if (!texts.empty()) {
      add_json(name, texts.size() == 1 ? texts[0] : "[" + joined(texts, ", ") + "]");
    }
  }
  void add_objects(std::string_view name, const std::vector<std::string>& objects,
                   const std::string& indent) {
    if (objects.empty()) return;
    add_json(name, fmt::format("[\n{0}  {1}\n{0}]", indent, joined(objects, ",\n  " + indent)));
  }

  std::string on_one_line() const { return "{" + joined(lines_, ", ") + "}"; }
  std::string on_lines(const std::string& indent) const {
    return fmt::format("{{\n{0}  {1}\n{0}}}", indent, joined(lines_, ",\n  " + indent));
  }

 private:
  std::vector<std::string> lines_;
};

DraftFields name_files(std::span<Input* const> inputs, const std::filesystem::path& directory) {
  std::vector<std::string> files;
  std::vector<std::string> members;
  for (const Input* input : inputs) {
    std::error_code error;
    std::string file = input->path().empty()
                           ? "-"
                           : std::filesystem::proximate(input->path(), directory, error).string();
    if (error) file = input->path();
    if (files.empty() || files.back() != file) files.push_back(file);
    if (!input->member().empty()) members.push_back(input->member());
  }
  DraftFields fields;
  fields.add_all("file", files);
  if (files.size() == 1) fields.add_all("member", members);
  return fields;
}

// A tag in the header needs no field to name its column.
void name_key(DraftFields& fields, std::string_view role, const KeyColumn& key) {
  if (key.column->name == key.column->heading && key.column->id_space.empty()) {
    fields.add(fmt::format("{}_column", role), key.column->name);
  }
  fields.add(fmt::format("{}_space", role), key.id_space);
}

void describe_nodes(DraftFields& fields, const Relation& relation) {
  const Table& table = *relation.table;
  fields.add("of", "nodes");
  const bool needs_label =
      table.labels.empty() && table.layout.header.find(ColumnRole::labels) == nullptr;
  if (needs_label) fields.add("label", relation.name);
  fields.add_all("label", table.labels);
  name_key(fields, "id", relation.id);
  std::vector<std::string> keys;
  for (const auto& [column, id_space] : relation.foreign_keys) {
    DraftFields key;
    key.add("column", column->heading);
    key.add_json("id_space", json_string(id_space));
    key.add("type", column->name);
    keys.push_back(key.on_one_line());
  }
  fields.add_objects("foreign_keys", keys, "      ");
}

void describe_edges(DraftFields& fields, const Relation& relation) {
  const Table& table = *relation.table;
  fields.add("of", "edges");
  fields.add("type", table.type.empty() ? table.inputs[0]->stem() : table.type);
  // Naming the ends of a file that was recognised would change how its other columns are read.
  if (table.layout.header.role == Role::nodes || table.layout.header.ends == Ends::chosen) {
    name_key(fields, "source", relation.source);
    name_key(fields, "target", relation.target);
  } else {
    fields.add("source_space", relation.source.id_space);
    fields.add("target_space", relation.target.id_space);
  }
  if (relation.has_unlisted_ends) fields.add("on_missing", "create");
}

}  // namespace

std::string draft_mapping(const Plan& plan, const GivenOptions& given, const std::string& path) {
  const std::filesystem::path directory = std::filesystem::absolute(path).parent_path();
  std::vector<std::string> inputs;
  for (const Relation& relation : guess_relations(plan)) {
    DraftFields fields = name_files(relation.table->inputs, directory);
    (relation.id.column != nullptr ? describe_nodes : describe_edges)(fields, relation);
    inputs.push_back(fields.on_lines("    "));
  }
  for (const Document& document : plan.documents) {
    DraftFields fields = name_files({&document.input, 1}, directory);
    fields.add("type", document.type);
    inputs.push_back(fields.on_lines("    "));
  }
  DraftFields mapping;
  for (const NamedOption& option : named_options()) {
    std::vector<std::string> values;
    for (const auto& [named, value] : given) {
      if (named != &option) continue;
      if (option.name != "null") values.clear();
      values.push_back(value);
    }
    mapping.add_all(option.parameter(), values);
  }
  mapping.add_objects("inputs", inputs, "  ");
  return mapping.on_lines("") + "\n";
}

}  // namespace zipgraph::loaders
