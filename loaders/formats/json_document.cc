#include "loaders/formats/elements.h"
#include "loaders/formats/json_element.h"
#include "loaders/formats/json_stream.h"
#include "loaders/formats/readers.h"
#include "loaders/values/text.h"

namespace zipgraph::loaders {
namespace {

Json parse_item(std::string_view text) {
  check_utf8(text);
  return parse_json_object(text);
}

// Returns the key for one end of a link: NetworkX's and D3's, or else vis.js's.
std::string_view end_key(const Json& link, bool is_target) {
  if (link.find("source") != nullptr || link.find("from") == nullptr) {
    return is_target ? "target" : "source";
  }
  return is_target ? "to" : "from";
}

// Reads {"nodes": [...], "links": [...]}. The members may come in any order, so there is a pass for
// what the document says of itself, one for the nodes, and one for the links.
class NodeLinkReader {
 public:
  NodeLinkReader(Session& session, Input& input, std::string_view type)
      : session_(session),
        input_(input),
        type_(type),
        rows_(session, input, Endpoints::may_follow),
        ids_(session.sink_writer.scratch()),
        id_starts_(session.sink_writer.scratch()) {}

  void read() {
    survey();
    for_each_object(true, [&](uint64_t line, const Json& node) { add_node(line, node); });
    for_each_object(false, [&](uint64_t line, const Json& link) { add_link(line, link); });
  }

 private:
  static bool holds_links(std::string_view key) { return key == "links" || key == "edges"; }

  // Returns whether a value is a list of objects or of lists, as NetworkX's "adjacency" is.
  static bool may_hold_links(std::string_view value) {
    return take(value, "[") && trim(value).find_first_of("{[") == 0;
  }

  void survey() {
    TextCursor cursor(session_, input_, TextFile::Purpose::examining);
    JsonStream json(cursor);
    bool has_nodes = false;
    bool has_links = false;
    std::optional<std::string> other_list;
    json.for_each_member([&](const std::string& key) {
      if (key == "nodes" || holds_links(key)) {
        (key == "nodes" ? has_nodes : has_links) = true;
        return json.for_each_item([&](uint64_t, const std::string& text) {
          if (key != "nodes" && !links_are_numbers_) survey_link(text);
        });
      }
      const std::string value = json.take_value();
      if (key == "directed" && (value == "true" || value == "false")) {
        is_undirected_ = value == "false";
      } else if (key != "multigraph" && value != "{}") {
        if (key != "graph" && may_hold_links(value)) other_list = key;
        rows_.parsed.note(cursor.line(), fmt::format("the member {} is not loaded", quote(key)));
      }
    });
    json.finish();
    if (has_links) return;
    if (!has_nodes) cursor.refuse(R"(the JSON object has no "nodes", "links" or "edges")");
    if (!other_list) return;
    cursor.refuse(fmt::format(
        R"(there are no "links" or "edges", and {} would be left out; if it lists the edges, )"
        R"(rename it, or have NetworkX write node_link_data(); if not, add "links": [])",
        quote(*other_list)));
  }

  void survey_link(const std::string& text) {
    ParsedRows ignored(Mirror::none);  // A bad link is reported when the links are loaded.
    ignored.attempt(0, [&] {
      const Json link = parse_item(text);
      if (const Json* source = link.find(end_key(link, false))) {
        links_are_numbers_ = source->get_if<int64_t>() != nullptr;
      }
    });
  }

  void for_each_object(bool of_nodes, const std::function<void(uint64_t, const Json&)>& add) {
    TextCursor cursor(session_, input_,
                      of_nodes ? TextFile::Purpose::examining : TextFile::Purpose::loading);
    JsonStream json(cursor);
    json.for_each_member([&](const std::string& key) {
      if (key != "nodes" && !holds_links(key)) return void(json.take_value());
      json.for_each_item([&](uint64_t line, const std::string& text) {
        if (of_nodes != (key == "nodes")) return;
        if (of_nodes) id_starts_.push_back(ids_.size());
        rows_.parsed.attempt(line, [&] { add(line, parse_item(text)); });
        rows_.deliver_if_full();
      });
    });
    rows_.deliver();
  }

  // D3's nodes need no id. Its links then give a node's name, or its position in the list.
  std::string id_of(uint64_t line, const Json& node) {
    if (const Json* id = node.find("id")) {
      std::string text = id_from_json(*id, "\"id\"");
      has_numeric_ids_ |= id->get_if<std::string>() == nullptr || is_digits(text);
      return text;
    }
    if (const Json* name = node.find("name"); name != nullptr && links_are_numbers_ != true) {
      rows_.parsed.note(line, "a node has no id, so its name is used");
      return id_from_json(*name, "\"name\"");
    }
    rows_.parsed.note(line, "a node has no id, so its position in the list is used, from 0");
    return std::to_string(id_starts_.size() - 1);
  }

  void add_node(uint64_t line, const Json& object) {
    session_.sink_writer.expect_nodes();
    Node node = {.id = id_of(line, object)};
    ids_.append(node.id);
    const Json* labels = object.find("labels");
    const auto* list = labels != nullptr ? labels->get_if<JsonArray>() : nullptr;
    const auto is_text = [](const Json& item) { return item.get_if<std::string>() != nullptr; };
    const bool has_labels = list != nullptr && std::all_of(list->begin(), list->end(), is_text);
    for (size_t i = 0; has_labels && i < list->size(); ++i) {
      node.labels.push_back(*(*list)[i].get_if<std::string>());
    }
    node.properties =
        json_properties(object, {"id", has_labels ? "labels" : "id"}, line, rows_.parsed);
    rows_.parsed.add(line, node);
  }

  // A number is an id if any node has a number as its id, and otherwise a position.
  std::string end_of(uint64_t line, const Json& link, std::string_view key) {
    const Json* end = link.find(key);
    if (end == nullptr) fail(ErrorCode::invalid_request, "{} is missing", quote(key));
    // A simulation in D3 replaces each end by the node itself.
    if (const Json* id = end->find("id")) return id_from_json(*id, quote(key));
    const auto* number = end->get_if<int64_t>();
    if (number == nullptr || has_numeric_ids_ || id_starts_.empty()) {
      return id_from_json(*end, quote(key));
    }
    const auto position = static_cast<uint64_t>(*number);
    if (position >= id_starts_.size()) {
      fail(ErrorCode::invalid_request,
           "the {} {} is neither an id nor a position among the {} nodes", key, *number,
           id_starts_.size());
    }
    rows_.parsed.note(line, "a number at the end of a link is read as a position among the nodes");
    const uint64_t stop = position + 1 < id_starts_.size() ? id_starts_[position + 1] : ids_.size();
    return {ids_.data() + id_starts_[position], ids_.data() + stop};
  }

  void add_link(uint64_t line, const Json& link) {
    const std::string_view source = end_key(link, false);
    const std::string_view target = end_key(link, true);
    Edge edge = {end_of(line, link, source), type_, end_of(line, link, target), 0,
                 json_properties(link, {source, target}, line, rows_.parsed)};
    take_edge_fields(edge);
    rows_.parsed.add(line, edge, is_undirected_);
  }

  Session& session_;
  Input& input_;
  std::string type_;
  SerialRows rows_;
  bool is_undirected_ = false;
  std::optional<bool> links_are_numbers_;  // As the first link shows.
  bool has_numeric_ids_ = false;
  ScratchVector<char> ids_;
  ScratchVector<uint64_t> id_starts_;  // For each position in the list of nodes.
};

void read_json_array(Session& session, Input& input, std::string_view type) {
  TextCursor cursor(session, input, TextFile::Purpose::loading);
  JsonStream json(cursor);
  SerialRows rows(session, input, Endpoints::may_follow);
  json.for_each_item([&](uint64_t line, const std::string& text) {
    rows.parsed.attempt(line, [&] {
      if (add_json_element(parse_item(text), type, line, rows.parsed)) {
        session.sink_writer.expect_nodes();
      }
    });
    rows.deliver_if_full();
  });
  json.finish();
  rows.deliver();
}

}  // namespace

void read_json_document(Session& session, Input& input, std::string_view type) {
  if (TextCursor(session, input, TextFile::Purpose::examining).skip_space() == '[') {
    return read_json_array(session, input, type);
  }
  NodeLinkReader(session, input, type).read();
}

}  // namespace zipgraph::loaders
