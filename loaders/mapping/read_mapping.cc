#include <filesystem>

#include "base/error.h"
#include "base/json.h"
#include "base/names.h"
#include "loaders/input/containers.h"
#include "loaders/input/decode.h"
#include "loaders/mapping/mapping.h"
#include "loaders/values/text.h"

namespace zipgraph::loaders {
namespace {

constexpr size_t kMaxMappingBytes = size_t{16} << 20;

// Runs `read`, and puts `place` before the message of what it throws.
void within(std::string_view place, const std::function<void()>& read) {
  try {
    read();
  } catch (const Error& error) {
    fail(error.code(), "{}: {}", place, error.what());
  }
}

template <typename T>
const T& as(const Json& json, std::string_view wanted) {
  const T* value = json.get_if<T>();
  if (value == nullptr) {
    fail(ErrorCode::invalid_request, "expected {}, not {}", wanted, json.describe());
  }
  return *value;
}

const std::string& as_text(const Json& json) { return as<std::string>(json, "a string"); }

std::span<const Json> one_or_many(const Json& json) {
  const auto* list = json.get_if<JsonArray>();
  return list != nullptr ? std::span(*list) : std::span(&json, 1);
}

std::vector<std::string> as_texts(const Json& json) {
  std::vector<std::string> texts;
  for (const Json& item : one_or_many(json)) texts.push_back(as_text(item));
  return texts;
}

void for_each_field(const Json& object,
                    const std::function<void(const std::string&, const Json&)>& read) {
  for (const JsonMember& member : as<JsonObject>(object, "an object")) {
    within(quote(member.key), [&] { read(member.key, member.value); });
  }
}

void set_option(LoadOptions& options, const std::string& name, const Json& value) {
  const auto all = named_options();
  const auto option = std::find_if(all.begin(), all.end(),
                                   [&](const NamedOption& o) { return o.parameter() == name; });
  if (option == all.end()) {
    fail(ErrorCode::invalid_request, "there is no such field or option{}",
         name.find('-') != std::string::npos ? "; write _ for -" : "");
  }
  for (const Json& item : name == "null" ? one_or_many(value) : std::span(&value, 1)) {
    if (const bool* flag = item.get_if<bool>()) {
      option->set(options, *flag ? "true" : "false");
    } else if (const auto* count = item.get_if<int64_t>()) {
      option->set(options, std::to_string(*count));
    } else {
      option->set(options, as_text(item));
    }
  }
}

ForeignKey read_foreign_key(const Json& json) {
  ForeignKey key;
  for_each_field(json, [&](const std::string& name, const Json& value) {
    if (name == "column" || name == "id_space" || name == "type") {
      (name == "column" ? key.column : name == "type" ? key.type : key.id_space) = as_text(value);
    } else if (name == "reverse" || name == "keep") {
      (name == "keep" ? key.keep : key.reverse) = as<bool>(value, "true or false");
    } else {
      fail(ErrorCode::invalid_request,
           "a foreign key has only column, id_space, type, reverse and keep");
    }
  });
  if (key.column.empty() || json.find("id_space") == nullptr) {
    fail(ErrorCode::invalid_request,
         "a foreign key needs its column, and the id_space that it refers to");
  }
  if (json.find("type") == nullptr) key.type = key.column;
  check_name(NameKind::type, key.type);
  return key;
}

// An input's fields may say what it holds, without "of".
Role role_of(const Json& input) {
  const auto has_any = [&](std::initializer_list<std::string_view> names) {
    return std::any_of(names.begin(), names.end(),
                       [&](std::string_view name) { return input.find(name) != nullptr; });
  };
  const Json* of = input.find("of");
  const std::string said = of != nullptr ? as_text(*of) : "";
  if (of != nullptr && said != "nodes" && said != "edges") {
    fail(ErrorCode::invalid_request, "\"of\" is nodes or edges, not {}", quote(said));
  }
  const bool is_nodes =
      said == "nodes" || has_any({"label", "id_space", "id_column", "foreign_keys"});
  const bool is_edges = said == "edges" || has_any({"type", "source_space", "target_space",
                                                    "source_column", "target_column"});
  if (is_nodes && is_edges) {
    fail(ErrorCode::invalid_request,
         "it has fields for both nodes and edges; to get both from a "
         "table, give foreign_keys, or list the file twice");
  }
  return is_nodes ? Role::nodes : is_edges ? Role::edges : Role::automatic;
}

Source read_input(const Json& input, const LoadOptions& shared,
                  const std::filesystem::path& directory, const std::string& scratch_directory) {
  Source source = {.role = role_of(input), .options = shared};
  LoadOptions& options = *source.options;
  for_each_field(input, [&](const std::string& name, const Json& value) {
    if (name == "file") {
      for (const std::string& file : as_texts(value)) {
        add_path(source, file == "-" ? file : (directory / file).string(), scratch_directory);
      }
    } else if (name == "member" || name == "label") {
      (name == "label" ? source.labels : source.members) = as_texts(value);
    } else if (name == "type") {
      check_name(NameKind::type, source.type = as_text(value));
    } else if (name == "headings") {
      for_each_field(value, [&](const std::string& heading, const Json& renamed) {
        options.headings.emplace_back(heading, as_text(renamed));
      });
    } else if (name == "foreign_keys") {
      for (const Json& key : one_or_many(value)) {
        options.foreign_keys.push_back(read_foreign_key(key));
      }
    } else if (name != "of") {
      set_option(options, name, value);
    }
  });
  if (source.inputs.empty()) fail(ErrorCode::invalid_request, "\"file\" is missing");
  return source;
}

Json read_mapping_json(Input& input) {
  TextStream stream(input.open(Pass::last), "");
  std::string text;
  while (read_into(stream, text, size_t{64} << 10) != 0) {
    if (text.size() <= kMaxMappingBytes) continue;
    fail(ErrorCode::invalid_request, "a mapping file may have {} MiB", kMaxMappingBytes >> 20);
  }
  return parse_json(text, {.max_depth = kMaxNesting});
}

}  // namespace

Mapping read_mapping(const std::string& path, const GivenOptions& given,
                     const std::string& scratch_directory) {
  Input file(path, scratch_directory);
  Mapping mapping;
  within(file.name(), [&] {
    const Json json = read_mapping_json(file);
    std::span<const Json> inputs;
    for_each_field(json, [&](const std::string& name, const Json& value) {
      if (name == "inputs") {
        inputs = as<JsonArray>(value, "a list");
      } else {
        set_option(mapping.options, name, value);
      }
    });
    if (inputs.empty()) fail(ErrorCode::invalid_request, "\"inputs\" must list the files to load");
    for (const auto& [option, value] : given) option->set(mapping.options, value);
    const std::filesystem::path directory = std::filesystem::path(file.path()).parent_path();
    for (const Json& input : inputs) {
      within(fmt::format("input {}", mapping.sources.size() + 1), [&] {
        mapping.sources.push_back(read_input(input, mapping.options, directory, scratch_directory));
      });
    }
  });
  return mapping;
}

}  // namespace zipgraph::loaders
