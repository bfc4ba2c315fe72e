#include "loaders/formats/json_element.h"

#include "loaders/formats/elements.h"
#include "loaders/values/text.h"

namespace zipgraph::loaders {
namespace {

bool is_among(std::string_view key, std::initializer_list<std::string_view> keys) {
  return std::find(keys.begin(), keys.end(), key) != keys.end();
}

// Rewrites the bare words for floats as the objects that the data model has for them.
std::string with_tagged_floats(std::string_view text) {
  std::string json;
  for (bool in_string = false; !text.empty();) {
    const auto is_next = [&](std::string_view word) { return !in_string && take(text, word); };
    static constexpr std::string_view kWords[] = {"NaN", "Infinity", "-Infinity"};
    if (const auto* word = std::find_if(std::begin(kWords), std::end(kWords), is_next);
        word != std::end(kWords)) {
      json += fmt::format(R"({{"$float":"{}"}})", *word);
      continue;
    }
    if (text[0] == '"') in_string = !in_string;
    const std::string_view piece = text.substr(0, text[0] == '\\' ? 2 : 1);
    json += piece;
    text.remove_prefix(piece.size());
  }
  return json;
}

const std::string& text_in(const Json& json, std::string_view what) {
  const auto* text = json.get_if<std::string>();
  if (text == nullptr) {
    fail(ErrorCode::invalid_request, "{} must be a string, not {}", what, json.describe());
  }
  return *text;
}

class ObjectReader {
 public:
  ObjectReader(uint64_t position, const Json& object, ParsedRows& parsed)
      : position_(position), parsed_(parsed), json_(object) {}

  bool read(std::string_view default_type) {
    const Json* type = member("type");
    const auto* kind = type != nullptr ? type->get_if<std::string>() : nullptr;
    if (json_.find("source") != nullptr || json_.find("target") != nullptr) {
      read_edge(default_type);
    } else if (kind != nullptr && *kind == "relationship") {
      read_apoc_edge(default_type);
    } else {
      read_node(kind != nullptr && *kind == "node");
      return true;
    }
    return false;
  }

 private:
  const Json* member(std::string_view key) const {
    const Json* found = json_.find(key);
    return found != nullptr && !found->is_null() ? found : nullptr;
  }

  static std::string id_in(const Json& object, std::string_view key) {
    const Json* found = object.find(key);
    if (found == nullptr) fail(ErrorCode::invalid_request, "{} is missing", quote(key));
    return id_from_json(*found, quote(key));
  }

  Properties properties(std::initializer_list<std::string_view> shape) {
    for (const auto& [key, value] : *json_.get_if<JsonObject>()) {
      if (key == "properties" || value.is_null() || is_among(key, shape)) continue;
      parsed_.note(position_, fmt::format("the member {} is kept as a property", quote(key)));
    }
    return json_properties(json_, shape, position_, parsed_);
  }

  void read_node(bool is_apoc) {
    Node node = {.id = id_in(json_, "id")};
    for (const Json* labels : {member("labels"), member("label")}) {
      if (labels == nullptr) continue;
      const auto* list = labels->get_if<JsonArray>();
      for (const Json& label : list != nullptr ? std::span(*list) : std::span(labels, 1)) {
        node.labels.push_back(text_in(label, "a label"));
      }
    }
    node.properties = properties({"id", "labels", "label", is_apoc ? "type" : "id"});
    parsed_.add(position_, node);
  }

  void read_edge(std::string_view default_type) {
    const Json* type = member("type");
    Edge edge = {id_in(json_, "source"),
                 std::string(type != nullptr ? text_in(*type, "\"type\"") : default_type),
                 id_in(json_, "target")};
    if (const Json* time = member("time")) {
      if (time->get_if<int64_t>() == nullptr) {
        fail(ErrorCode::invalid_request, "\"time\" must be an integer of 64 bits, not {}",
             time->describe());
      }
      edge.time = *time->get_if<int64_t>();
    }
    edge.properties = properties({"source", "type", "target", "time", "id"});
    add(edge);
  }

  void read_apoc_edge(std::string_view default_type) {
    const auto end = [&](std::string_view key) {
      const Json* node = member(key);
      if (node == nullptr) fail(ErrorCode::invalid_request, "{} is missing", quote(key));
      return id_in(*node, "id");
    };
    const Json* label = member("label");
    Edge edge = {end("start"),
                 std::string(label != nullptr ? text_in(*label, "\"label\"") : default_type),
                 end("end"), 0, properties({"type", "id", "label", "start", "end"})};
    add(edge);
  }

  void add(Edge& edge) {
    if (member("id") != nullptr) keep_edge_id(edge, id_in(json_, "id"), position_, parsed_);
    parsed_.add(position_, edge);
  }

  uint64_t position_;
  ParsedRows& parsed_;
  const Json& json_;
};

}  // namespace

Json parse_json_object(std::string_view text) {
  constexpr JsonLimits kLimits = {.max_depth = kMaxNesting, .max_values = kMaxRowBytes / 8};
  if (!trim(text).starts_with('{')) {
    fail(ErrorCode::invalid_request, "{} is not a JSON object", quote(text));
  }
  const bool may_have_words = text.find("NaN") != text.npos || text.find("Infinity") != text.npos;
  return may_have_words ? parse_json(with_tagged_floats(text), kLimits) : parse_json(text, kLimits);
}

Properties json_properties(const Json& object, std::initializer_list<std::string_view> shape,
                           uint64_t position, ParsedRows& parsed) {
  uint64_t kept_as_text = 0;
  Properties all;
  const Json* given = object.find("properties");
  if (given != nullptr && !given->is_null()) all = properties_from_json(*given, &kept_as_text);
  for (const auto& [key, value] : *object.get_if<JsonObject>()) {
    if (key == "properties" || value.is_null() || is_among(key, shape)) continue;
    if (!all.emplace(key, value_from_json(value, key, &kept_as_text)).second) {
      fail(ErrorCode::invalid_request, "{} is both a member and a property", quote(key));
    }
  }
  if (kept_as_text != 0) {
    parsed.note(position,
                "a map, a $date or the like that is not in its ISO form, an integer beyond 64 "
                "bits or a null in a list is kept as text");
  }
  return all;
}

bool add_json_element(const Json& object, std::string_view default_type, uint64_t position,
                      ParsedRows& parsed) {
  return ObjectReader(position, object, parsed).read(default_type);
}

}  // namespace zipgraph::loaders
