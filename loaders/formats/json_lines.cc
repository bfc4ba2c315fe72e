#include <atomic>

#include "base/json.h"
#include "loaders/formats/readers.h"
#include "loaders/input/records.h"
#include "loaders/values/text.h"

namespace zipgraph::loaders {
namespace {

const std::string& text_in(const Json& json, std::string_view what) {
  const auto* text = json.get_if<std::string>();
  if (text == nullptr) {
    fail(ErrorCode::invalid_request, "{} must be a string, not {}", what, json.describe());
  }
  return *text;
}

// Turns one line's JSON object into a node or an edge.
class LineReader {
 public:
  LineReader(uint64_t position, std::string_view line, ParsedRows& parsed)
      : position_(position), parsed_(parsed), json_(parse(line)) {}

  // Returns whether the line was a node.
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
  static Json parse(std::string_view line) {
    if (!trim(line).starts_with('{') || !trim(line).ends_with('}')) {
      fail(
          ErrorCode::invalid_request,
          "{} is not one whole JSON object, as each line must be; `jq -c` rewrites other JSON, and "
          "`jq -c '.[]'` an array",
          quote(line));
    }
    return parse_json(line, {.max_depth = kMaxNesting, .max_values = kMaxRowBytes / 8});
  }

  const Json* member(std::string_view key) const {
    const Json* found = json_.find(key);
    return found != nullptr && !found->is_null() ? found : nullptr;
  }

  static std::string id_in(const Json& object, std::string_view key) {
    const Json* found = object.find(key);
    if (found == nullptr) fail(ErrorCode::invalid_request, "{} is missing", quote(key));
    return id_from_json(*found, quote(key));
  }

  // Members that are not named in `shape` become properties too, so that nothing is dropped.
  Properties properties(std::initializer_list<std::string_view> shape) {
    uint64_t kept_as_text = 0;
    Properties all;
    if (const Json* given = member("properties")) all = properties_from_json(*given, &kept_as_text);
    for (const auto& [key, value] : *json_.get_if<JsonObject>()) {
      const bool is_known = std::find(shape.begin(), shape.end(), key) != shape.end();
      if (is_known || key == "properties" || value.is_null()) continue;
      if (!all.emplace(key, value_from_json(value, key, &kept_as_text)).second) {
        fail(ErrorCode::invalid_request, "{} is both a member and a property", quote(key));
      }
      parsed_.note(position_, fmt::format("the member {} is kept as a property", quote(key)));
    }
    if (kept_as_text != 0) {
      parsed_.note(position_,
                   "a map, a $date or the like that is not in its ISO form, an integer beyond 64 "
                   "bits or a null in a list is kept as text");
    }
    return all;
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
  Json json_;
};

}  // namespace

void keep_edge_id(Edge& edge, std::string id, uint64_t position, ParsedRows& parsed) {
  const Value value = std::move(id);
  if (const auto [held, is_new] = edge.properties.emplace("id", value);
      is_new || held->second == value) {
    return;
  }
  if (!edge.properties.emplace("_id", value).second) {
    fail(ErrorCode::invalid_request,
         "the edge's id cannot be kept, since `id` and `_id` are taken");
  }
  parsed.note(position, "an edge has a property named id, so its own id is kept as _id");
}

void read_json_lines(Session& session, Input& input, std::string_view type) {
  std::atomic<bool> has_nodes = false;
  read_lines(session, input, Endpoints::may_follow,
             [&](uint64_t position, std::string_view line, ParsedRows& parsed) {
               if (LineReader(position, line, parsed).read(type) && !has_nodes) has_nodes = true;
             });
  if (has_nodes) session.sink_writer.expect_nodes();
}

}  // namespace zipgraph::loaders
