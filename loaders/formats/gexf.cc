#include <map>
#include <set>

#include "loaders/formats/elements.h"
#include "loaders/formats/readers.h"
#include "loaders/formats/xml.h"
#include "loaders/values/text.h"
#include "loaders/values/types.h"

namespace zipgraph::loaders {
namespace {

struct GexfAttribute {
  std::string title;
  ColumnType type = {Scalar::string};
  std::optional<std::string> fallback;
};

// A node or an edge whose closing tag is still to come.
struct GexfElement {
  uint64_t line = 0;
  bool is_edge = false;
  std::map<std::string, std::string> fields;  // The attributes of its XML tag.
  std::vector<std::pair<const GexfAttribute*, std::string>> values;
  size_t bytes = 0;
};

class GexfReader final : public XmlHandler {
 public:
  GexfReader(Session& session, const Input& input, std::string_view type)
      : session_(session),
        type_(type),
        value_format_(session.options),
        rows_(session, input, Endpoints::may_follow) {
    value_format_.decimal_mark = '.';
  }

  void deliver() { rows_.deliver(); }
  bool needs_pause() const override { return rows_.is_full(); }

  void open(std::string_view name, const XmlAttributes& attributes, uint64_t line) override {
    line_ = line;
    if (tags_.empty() && name != "gexf") {
      fail(ErrorCode::invalid_request, "this is XML, but its root {} is not gexf", quote(name));
    }
    tags_.push_back(tags_.empty() ? Tag::root : open_inside(tags_.back(), name, attributes));
  }

  void close() override {
    if (tags_.back() == Tag::element) {
      rows_.parsed.attempt(elements_.back().line, [&] { finish(elements_.back()); });
      elements_.pop_back();
    }
    tags_.pop_back();
  }

  void text(std::string_view part) override {
    if (tags_.back() != Tag::fallback) return;
    count_bytes(declared_bytes_, part.size());
    *attribute_->fallback += part;
  }

 private:
  enum class Tag { root, graph, attributes, attribute, fallback, list, element, values, skipped };

  static void count_bytes(size_t& total, size_t more) {
    total += more;
    if (total > kMaxRowBytes) {
      fail(ErrorCode::invalid_request, "an element holds more than {} MiB", kMaxRowBytes >> 20);
    }
  }

  Tag open_inside(Tag parent, std::string_view name, const XmlAttributes& attributes) {
    if (parent == Tag::skipped || name == "meta") return Tag::skipped;
    if (parent == Tag::root && name == "graph") {
      default_direction_ = attributes["defaultedgetype"].value_or("undirected");
      return Tag::graph;
    }
    if (parent == Tag::graph && name == "attributes") {
      declares_edges_ = attributes["class"] == "edge";
      return Tag::attributes;
    }
    if (parent == Tag::attributes && name == "attribute") return open_attribute(attributes);
    if (parent == Tag::attribute && name == "default") {
      if (!attribute_->fallback) defaults_[declares_edges_].push_back(attribute_);
      attribute_->fallback = "";
      return Tag::fallback;
    }
    if ((parent == Tag::graph || parent == Tag::element) && (name == "nodes" || name == "edges")) {
      return Tag::list;
    }
    if (parent == Tag::list && (name == "node" || name == "edge")) {
      return open_element(name == "edge", attributes);
    }
    if (parent == Tag::element && name == "attvalues") return Tag::values;
    if (parent == Tag::values && name == "attvalue") return open_value(attributes);
    if (name == "node" || name == "edge") {
      rows_.parsed.problems.push_back({line_, fmt::format("a <{}> cannot be loaded here", name)});
    } else {
      rows_.parsed.note(line_, fmt::format("the element {} is not loaded", quote(name)));
    }
    return Tag::skipped;
  }

  GexfAttribute& declare(bool of_edges, std::string_view id) {
    if (attributes_[of_edges].size() == kMaxColumns) {
      fail(ErrorCode::invalid_request, "there are more than {} attributes", kMaxColumns);
    }
    count_bytes(declared_bytes_, id.size());
    const auto [at, is_new] = attributes_[of_edges].emplace(id, GexfAttribute{std::string(id)});
    if (!is_new) fail(ErrorCode::invalid_request, "the attribute {} is declared twice", quote(id));
    return at->second;
  }

  Tag open_attribute(const XmlAttributes& attributes) {
    attribute_ = &declare(declares_edges_, attributes["id"].value_or(""));
    if (const auto title = attributes["title"]) attribute_->title = *title;
    count_bytes(declared_bytes_, attribute_->title.size());
    std::string_view type = attributes["type"].value_or("string");
    const bool is_list = take(type, "list");
    if (const std::optional<ColumnType> known = type_named(type)) {
      attribute_->type = *known;
    } else if (!same_word(type, "anyURI")) {
      rows_.parsed.note(line_, fmt::format("values of the type {} are kept as text", quote(type)));
    }
    attribute_->type.is_list = is_list;
    return Tag::attribute;
  }

  Tag open_element(bool is_edge, const XmlAttributes& attributes) {
    if (!is_edge) session_.sink_writer.expect_nodes();
    GexfElement element = {line_, is_edge};
    attributes.for_each([&](std::string_view name, std::string_view value) {
      element.fields.emplace(name, value);
    });
    if (!is_edge && !elements_.empty()) {
      element.fields.emplace("pid", elements_.back().fields["id"]);
    }
    elements_.push_back(std::move(element));
    return Tag::element;
  }

  Tag open_value(const XmlAttributes& attributes) {
    GexfElement& element = elements_.back();
    const std::string_view id = attributes["for"].value_or(attributes["id"].value_or(""));
    const auto found = attributes_[element.is_edge].find(id);
    const bool is_declared = found != attributes_[element.is_edge].end();
    if (!is_declared) {
      rows_.parsed.note(
          line_, fmt::format("the attribute {} is not declared, so it holds text", quote(id)));
    }
    if (attributes["start"] || attributes["end"] || attributes["timestamp"]) {
      rows_.parsed.note(line_, "the period in which a value holds is not loaded");
    }
    const std::string_view value = attributes["value"].value_or("");
    count_bytes(element.bytes, value.size() + sizeof(Value));
    element.values.emplace_back(is_declared ? &found->second : &declare(element.is_edge, id),
                                value);
    return Tag::skipped;
  }

  // GEXF 1.3 writes a list as [a, b], and earlier versions as a|b.
  Value read_list(std::string_view text, Scalar scalar, uint64_t line) {
    const bool has_brackets = text.starts_with('[') && text.ends_with(']');
    if (has_brackets && text.find_first_of("'\"") != std::string_view::npos) {
      rows_.parsed.note(line, "a list with quoted items is kept as text");
      return std::string(text);
    }
    if (has_brackets) text = trim(text.substr(1, text.size() - 2));
    List list;
    if (text.empty()) return list;
    for (const std::string& item : split_list(text, has_brackets ? ',' : '|')) {
      list.push_back(read_value(trim(item), {scalar}, value_format_));
    }
    return list;
  }

  Properties read_values(GexfElement& element) {
    std::set<const GexfAttribute*> given;
    for (const auto& [attribute, text] : element.values) given.insert(attribute);
    for (const GexfAttribute* attribute : defaults_[element.is_edge]) {
      if (!given.contains(attribute)) element.values.emplace_back(attribute, *attribute->fallback);
    }
    Properties properties;
    for (const auto& [attribute, text] : element.values) {
      const ColumnType type = attribute->type;
      if (type.scalar != Scalar::string && trim(text).empty()) continue;
      try {
        put_once(properties, attribute->title,
                 type.is_list ? read_list(trim(text), type.scalar, element.line)
                              : read_value(text, type, value_format_));
      } catch (const Error& error) {
        fail(error.code(), "the attribute {}: {}", quote(attribute->title), error.what());
      }
    }
    return properties;
  }

  static std::string take_field(GexfElement& element, const std::string& name) {
    auto field = element.fields.extract(name);
    return field ? std::move(field.mapped()) : "";
  }

  // What is left of the tag, such as a label or a weight, yields its key to a declared attribute.
  void add_fields(const GexfElement& element, Properties& properties) {
    for (const auto& [name, text] : element.fields) {
      const Value value =
          name == "weight" ? read_value(text, {Scalar::real}, value_format_) : Value(text);
      if (properties.emplace(name, value).first->second == value) continue;
      put_once(properties, "_" + name, value);
      rows_.parsed.note(
          element.line,
          fmt::format("an attribute is named {}, so the element's own is kept with a _ before it",
                      quote(name)));
    }
  }

  void finish(GexfElement& element) {
    Properties properties = read_values(element);
    const std::string id = take_field(element, "id");
    if (!element.is_edge) {
      add_fields(element, properties);
      return rows_.parsed.add(element.line, Node{.id = id, .properties = std::move(properties)});
    }
    Edge edge = {take_field(element, "source"), type_, take_field(element, "target"), 0,
                 std::move(properties)};
    std::string direction = take_field(element, "type");
    // NetworkX writes an edge's own attribute `type` in the place of the direction.
    if (!is_one_of(direction, {"directed", "undirected", "mutual"})) {
      if (!direction.empty()) put_once(edge.properties, "type", direction);
      direction = default_direction_;
    }
    if (const std::string kind = take_field(element, "kind"); !kind.empty()) {
      edge.type = kind;
    } else {
      take_edge_fields(edge);
    }
    add_fields(element, edge.properties);
    if (!id.empty()) keep_edge_id(edge, id, element.line, rows_.parsed);
    rows_.parsed.add(element.line, edge, !same_word(direction, "directed"));
  }

  Session& session_;
  std::string type_;
  ValueFormat value_format_;
  SerialRows rows_;

  // These have an entry for nodes, and one for edges.
  std::array<std::map<std::string, GexfAttribute, std::less<>>, 2> attributes_;
  std::array<std::vector<const GexfAttribute*>, 2> defaults_;
  size_t declared_bytes_ = 0;
  bool declares_edges_ = false;
  GexfAttribute* attribute_ = nullptr;  // That of the open <attribute>.
  std::string default_direction_;
  std::vector<Tag> tags_;
  std::vector<GexfElement> elements_;
  uint64_t line_ = 0;
};

}  // namespace

void read_gexf(Session& session, Input& input, std::string_view type) {
  TextFile file(session, input, TextFile::Purpose::loading);
  GexfReader reader(session, input, type);
  parse_xml(file, reader, [&] { reader.deliver(); });
}

}  // namespace zipgraph::loaders
