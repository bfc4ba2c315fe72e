#include <map>
#include <set>

#include "base/json.h"
#include "loaders/formats/elements.h"
#include "loaders/formats/readers.h"
#include "loaders/formats/xml.h"
#include "loaders/values/text.h"
#include "loaders/values/types.h"

namespace zipgraph::loaders {
namespace {

struct Key {
  std::string name;
  std::string domain = "all";
  ColumnType type = {Scalar::string};
  bool is_json_list = false;  // Lists are JSON, as APOC writes them.
  // Is set for keys from zipgraph's export, which must not be taken for labels or a time.
  bool is_property = false;
  bool is_drawing = false;  // It holds yEd's shapes, of which only the captions are kept.
  std::optional<std::string> fallback;
};

// A node or an edge whose closing tag is still to come.
struct Element {
  uint64_t line = 0;
  bool is_edge = false;
  bool undirected = false;
  Node node;
  Edge edge;
  std::optional<std::string> edge_id;
  std::vector<std::pair<const Key*, std::string>> data;
  size_t bytes = 0;
};

// Splits labels in TinkerPop's form A::B, or in APOC's form :A:B.
void add_labels(std::string_view text, std::vector<std::string>& labels) {
  const std::string_view separator = take(text, ":") ? ":" : "::";
  while (!text.empty()) {
    labels.emplace_back(text.substr(0, text.find(separator)));
    text.remove_prefix(labels.back().size());
    take(text, separator);
  }
}

class GraphmlReader final : public XmlHandler {
 public:
  GraphmlReader(Session& session, const Input& input, std::string_view type)
      : session_(session),
        type_(type),
        value_format_(session.options),
        reads_neo4j_types_(session.options.neo4j_types),
        rows_(session, input, Endpoints::may_follow) {
    value_format_.decimal_mark = '.';
  }

  void deliver() { rows_.deliver(); }
  bool needs_pause() const override { return rows_.is_full(); }

  void open(std::string_view name, const XmlAttributes& attributes, uint64_t line) override {
    line_ = line;
    if (tags_.empty() && name != "graphml") {
      fail(ErrorCode::invalid_request, "this is XML, but its root {} is not graphml", quote(name));
    }
    tags_.push_back(tags_.empty() ? Tag::root : open_inside(tags_.back(), name, attributes));
  }

  void close() override {
    const Tag tag = tags_.back();
    tags_.pop_back();
    if (tag == Tag::graph) undirected_.pop_back();
    if (tag == Tag::fallback) key_->fallback = std::move(text_);
    if (tag == Tag::data) elements_.back().data.emplace_back(key_, std::move(text_));
    if (tag == Tag::caption) close_caption();
    if (tag == Tag::drawing && !text_.empty()) {
      elements_.back().data.emplace_back(key_, std::move(text_));
    }
    if (tag != Tag::element) return;
    rows_.parsed.attempt(elements_.back().line, [&] { finish(elements_.back()); });
    elements_.pop_back();
  }

  void text(std::string_view part) override {
    const Tag tag = tags_.back();
    if (tag != Tag::data && tag != Tag::fallback && tag != Tag::markup && tag != Tag::caption) {
      return;
    }
    if (!elements_.empty()) elements_.back().bytes += part.size();
    if ((elements_.empty() ? text_.size() : elements_.back().bytes) > kMaxRowBytes) {
      fail(ErrorCode::invalid_request, "an element holds more than {} MiB", kMaxRowBytes >> 20);
    }
    (tag == Tag::caption ? caption_ : text_) += part;
  }

 private:
  enum class Tag {
    root,
    key,
    fallback,
    graph,
    element,
    data,
    markup,
    drawing,
    shape,
    caption,
    skipped
  };

  // A shape may have several captions, which become the lines of one text.
  void close_caption() {
    const std::string caption(trim(std::exchange(caption_, {})));
    if (!caption.empty() && caption != text_) text_ += (text_.empty() ? "" : "\n") + caption;
  }

  Tag open_inside(Tag parent, std::string_view name, const XmlAttributes& attributes) {
    if (parent == Tag::skipped || parent == Tag::caption) return Tag::skipped;
    if (parent == Tag::drawing || parent == Tag::shape) {
      return name == "NodeLabel" || name == "EdgeLabel" ? Tag::caption : Tag::shape;
    }
    if (parent == Tag::data || parent == Tag::fallback || parent == Tag::markup) {
      rows_.parsed.note(line_, "of markup inside a value, only the text is kept");
      return Tag::markup;
    }
    text_.clear();
    if (parent == Tag::root && name == "key") return open_key(attributes);
    if (parent == Tag::key && name == "default") return Tag::fallback;
    if ((parent == Tag::root || parent == Tag::element) && name == "graph") {
      if (parent == Tag::element) rows_.parsed.note(line_, "a nested graph joins the outer one");
      undirected_.push_back(attributes["edgedefault"] == "undirected");
      return Tag::graph;
    }
    if (parent == Tag::graph && (name == "node" || name == "edge")) {
      return open_element(name == "edge", attributes);
    }
    if (parent == Tag::element && name == "data") return open_data(attributes);
    if (name == "hyperedge" || name == "node" || name == "edge") {
      rows_.parsed.problems.push_back({line_, fmt::format("a <{}> cannot be loaded here", name)});
    } else {
      rows_.parsed.note(line_,
                        fmt::format("the element {} has no place in a node or an edge, and is "
                                    "not loaded",
                                    quote(name)));
    }
    return Tag::skipped;
  }

  Key& new_key(std::string_view id) {
    if (keys_.size() == kMaxColumns) {
      fail(ErrorCode::invalid_request, "there are more than {} keys", kMaxColumns);
    }
    return keys_.emplace(id, Key{std::string(id)})->second;
  }

  Tag open_key(const XmlAttributes& attributes) {
    key_ = &new_key(attributes["id"].value_or(""));
    key_->name = attributes["attr.name"].value_or(key_->name);
    key_->domain = attributes["for"].value_or("all");
    key_->is_json_list = attributes["attr.list"].has_value();
    key_->is_property = attributes["zipgraph.type"].has_value();
    const std::string_view type =
        attributes["zipgraph.type"].value_or(attributes["attr.type"].value_or("string"));
    const std::optional<ColumnType> known = type_named(type);
    if (known) key_->type = *known;
    if (reads_neo4j_types_) key_->type.use_composite_kind();
    if (!known || key_->type.is_foreign) {
      rows_.parsed.note(line_, fmt::format("values of the type {} are kept as text", quote(type)));
    }
    key_->is_drawing =
        is_one_of(attributes["yfiles.type"].value_or(""), {"nodegraphics", "edgegraphics"});
    if (attributes["zipgraph.role"] == "labels") own_labels_ = key_;
    declared_.push_back(key_);
    return Tag::key;
  }

  // Captions get the key `label`, unless the file has its own use for that.
  void name_captions() {
    std::set<std::string> taken;
    for (const Key* key : declared_) {
      if (key->name == "label") taken.insert(key->domain);
    }
    for (auto& [id, key] : keys_) {
      if (!key.is_drawing) continue;
      key.name = taken.contains(key.domain) || taken.contains("all") ? "_label" : "label";
      key.is_property = true;
    }
  }

  Tag open_element(bool is_edge, const XmlAttributes& attributes) {
    if (!std::exchange(has_elements_, true)) {
      name_captions();
      std::erase_if(declared_, [](const Key* key) { return !key->fallback; });
    }
    Element& element = elements_.emplace_back(line_, is_edge);
    if (!is_edge) {
      session_.sink_writer.expect_nodes();
      element.node.id = attributes["id"].value_or("");
      add_labels(attributes["labels"].value_or(""), element.node.labels);
      return Tag::element;
    }
    element.edge.source = attributes["source"].value_or("");
    element.edge.target = attributes["target"].value_or("");
    element.edge.type = attributes["label"].value_or("");
    element.edge_id = attributes["id"];
    const std::optional<std::string_view> directed = attributes["directed"];
    element.undirected = directed ? directed == "false" || directed == "0" : undirected_.back();
    return Tag::element;
  }

  static bool serves(const Key& key, const Element& element) {
    return key.domain == "all" || key.domain == (element.is_edge ? "edge" : "node");
  }

  // TinkerPop may declare one id twice, for nodes and for edges.
  Tag open_data(const XmlAttributes& attributes) {
    const std::string_view id = attributes["key"].value_or("");
    key_ = nullptr;
    for (auto [at, end] = keys_.equal_range(id); at != end; ++at) {
      if (key_ == nullptr || serves(at->second, elements_.back())) key_ = &at->second;
    }
    if (key_ == nullptr) {
      key_ = &new_key(id);
      rows_.parsed.note(line_,
                        fmt::format("the key {} is not declared, so it holds text", quote(id)));
    }
    elements_.back().bytes += sizeof(Value);
    text("");
    if (key_->is_drawing) rows_.parsed.note(line_, "of yEd's drawing, only the captions are kept");
    return key_->is_drawing ? Tag::drawing : Tag::data;
  }

  void finish(Element& element) {
    for (const Key* key : declared_) {
      const auto is_given = [&](const auto& datum) { return datum.first == key; };
      if (key->fallback && serves(*key, element) &&
          std::none_of(element.data.begin(), element.data.end(), is_given)) {
        element.data.emplace_back(key, *key->fallback);
      }
    }
    for (const auto& [key, text] : element.data) {
      try {
        if (key->is_property || !take_role(element, *key, text)) add_property(element, *key, text);
      } catch (const Error& error) {
        fail(error.code(), "the key {}: {}", quote(key->name), error.what());
      }
    }
    if (!element.is_edge) return rows_.parsed.add(element.line, element.node);
    if (element.edge.type.empty()) element.edge.type = type_;
    if (element.edge_id) keep_edge_id(element.edge, *element.edge_id, element.line, rows_.parsed);
    rows_.parsed.add(element.line, element.edge, element.undirected);
  }

  bool take_role(Element& element, const Key& key, const std::string& text) const {
    if (!element.is_edge) {
      if (&key == own_labels_) {
        element.node.labels = split_list(text, ';');
      } else if (key.name == "labelV" || key.name == "labels") {
        add_labels(trim(text), element.node.labels);
      } else {
        return false;
      }
      return true;
    }
    Edge& edge = element.edge;
    if (is_one_of(key.name, {"time", "timestamp"}) && key.type.scalar == Scalar::integer &&
        edge.time == 0 && !trim(text).empty()) {
      edge.time = read_value(text, key.type, value_format_).as<int64_t>();
      return true;
    }
    if (key.name == "label") return text == edge.type;
    if ((key.name != "labelE" && key.name != "type") || !edge.type.empty()) return false;
    edge.type = text;
    return true;
  }

  void add_property(Element& element, const Key& key, const std::string& text) const {
    const bool may_be_empty = key.type.scalar == Scalar::string || key.type.scalar == Scalar::bytes;
    if (!may_be_empty && trim(text).empty()) return;
    const Value value =
        read_value(text, key.is_json_list ? ColumnType{Scalar::json} : key.type, value_format_);
    Properties& properties = element.is_edge ? element.edge.properties : element.node.properties;
    if (!(properties.emplace(key.name, value).first->second == value)) {
      fail(ErrorCode::invalid_request, "it has a second value, {}", quote(text));
    }
  }

  Session& session_;
  std::string type_;
  ValueFormat value_format_;
  bool reads_neo4j_types_;
  SerialRows rows_;

  std::multimap<std::string, Key, std::less<>> keys_;
  std::vector<const Key*> declared_;  // Once elements begin, only those with a default.
  const Key* own_labels_ = nullptr;
  bool has_elements_ = false;
  std::vector<Tag> tags_;
  std::vector<bool> undirected_;  // One for each open graph.
  std::vector<Element> elements_;
  Key* key_ = nullptr;  // The key of the open <key> or <data> element.
  std::string text_;
  std::string caption_;
  uint64_t line_ = 0;
};

}  // namespace

void read_graphml(Session& session, Input& input, std::string_view type) {
  TextFile file(session, input, TextFile::Purpose::loading);
  GraphmlReader reader(session, input, type);
  parse_xml(file, reader, [&] { reader.deliver(); });
}

}  // namespace zipgraph::loaders
