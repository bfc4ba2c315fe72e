#include "cli/output/element_text.h"

#include "base/json_writer.h"

namespace zipgraph::cli {

namespace {

const std::string& text_in(const Json& object, std::string_view key) {
  return std::get<std::string>(*object.find(key));
}

std::string members_text(const Json& object) {
  std::string text;
  for (const auto& [key, value] : std::get<JsonObject>(object))
    text += (text.empty() ? "" : ", ") + key + ": " + readable_value(value);
  return '{' + text + '}';
}

std::string properties_text(const Json& element) {
  const Json& properties = *element.find("properties");
  return std::get<JsonObject>(properties).empty() ? "" : ' ' + members_text(properties);
}

std::string node_text(const Json& node) {
  std::string text = '(' + text_in(node, "id");
  for (const Json& label : std::get<JsonArray>(*node.find("labels")))
    text += ':' + std::get<std::string>(label);
  return text + properties_text(node) + ')';
}

std::string edge_text(const Json& edge) {
  const int64_t time = std::get<int64_t>(*edge.find("time"));
  return "[:" + text_in(edge, "type") + (time != 0 ? " at " + std::to_string(time) : "") +
         properties_text(edge) + ']';
}

std::string path_text(const Json& path) {
  const auto& nodes = std::get<JsonArray>(*path.find("nodes"));
  const auto& edges = std::get<JsonArray>(*path.find("edges"));
  std::string text = node_text(nodes[0]);
  for (size_t i = 0; i < edges.size(); ++i) {
    const bool is_forward = text_in(edges[i], "source") == text_in(nodes[i], "id");
    text += (is_forward ? "-" : "<-") + edge_text(edges[i]) + (is_forward ? "->" : "-") +
            node_text(nodes[i + 1]);
  }
  return text;
}

}  // namespace

std::string readable_value(const Json& value) {
  std::string text;
  if (const auto* items = value.get_if<JsonArray>()) {
    for (const Json& item : *items) text += (text.empty() ? "" : ", ") + readable_value(item);
    return '[' + text + ']';
  }
  const auto* members = value.get_if<JsonObject>();
  if (members == nullptr) {
    JsonWriter(text).json(value);
    return text;
  }
  if (members->size() != 1 || !members->front().key.starts_with('$')) return members_text(value);
  const auto& [tag, inner] = members->front();
  if (tag == "$node") return node_text(inner);
  if (tag == "$edge") return edge_text(inner);
  if (tag == "$path") return path_text(inner);
  return inner.get_if<JsonObject>() != nullptr    ? members_text(inner)
         : inner.get_if<std::string>() != nullptr ? std::get<std::string>(inner)
                                                  : readable_value(inner);
}

}  // namespace zipgraph::cli
