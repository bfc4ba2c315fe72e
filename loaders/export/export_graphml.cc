#include <map>
#include <tuple>

#include "base/error.h"
#include "loaders/export/export.h"
#include "loaders/values/text.h"

namespace zipgraph::loaders {
namespace {

constexpr size_t kRoleKeys = 3;
constexpr std::pair<std::string_view, std::string_view> kNonCharacters[] = {
    {"\xEF\xBF\xBE", "\\ufffe"}, {"\xEF\xBF\xBF", "\\uffff"}};

// XML 1.0 has no way to write most control characters, even escaped.
bool fits_xml(std::string_view text) {
  const auto is_barred = [](unsigned char c) {
    return c < ' ' && c != '\t' && c != '\n' && c != '\r';
  };
  return std::none_of(text.begin(), text.end(), is_barred) &&
         text.find(kNonCharacters[0].first) == std::string_view::npos &&
         text.find(kNonCharacters[1].first) == std::string_view::npos;
}

void check_fits(std::string_view what, std::string_view name) {
  if (fits_xml(name)) return;
  fail(ErrorCode::invalid_request,
       "GraphML cannot carry the {} {}, since XML bars one of its characters; JSON Lines and CSV "
       "can",
       what, quote(name));
}

Scalar scalar_in_xml(const Value& value) {
  const auto* text = value.get_if<std::string>();
  return text != nullptr && !fits_xml(*text) ? Scalar::json : scalar_for(value);
}

std::string escaped(std::string_view text) {
  std::string out;
  while (!text.empty()) {
    // U+FFFE and U+FFFF reach here only inside JSON strings, so they get JSON escapes.
    if (text[0] == '\xEF') {
      const size_t before = text.size();
      for (const auto& [character, escape] : kNonCharacters) {
        if (take(text, character)) out += escape;
      }
      if (text.size() != before) continue;
    }
    if (std::string_view("&<>\"\t\n\r").find(text[0]) == std::string_view::npos) {
      out += text[0];
    } else {
      out += fmt::format("&#{};", int{text[0]});
    }
    text.remove_prefix(1);
  }
  return out;
}

// Writes GraphML. A property name gets one key for each type of value that it holds. Types that
// GraphML lacks are declared as strings, and the attribute `zipgraph.type` gives the real type.
class GraphmlWriter {
 public:
  explicit GraphmlWriter(Output& output) : output_(output) {}

  void collect_keys(const Node& node) {
    check_fits("id", node.id);
    for (const std::string& label : node.labels) check_fits("label", label);
    collect_keys("node", node.properties);
  }

  void collect_keys(const Edge& edge) {
    check_fits("type", edge.type);
    collect_keys("edge", edge.properties);
  }

  void write_start() {
    line(R"(<?xml version="1.0" encoding="UTF-8"?>)");
    line(R"(<graphml xmlns="http://graphml.graphdrawing.org/xmlns">)");
    line(R"(<key id="labelV" for="node" attr.name="labelV" attr.type="string" )"
         R"(zipgraph.role="labels"/>)");
    line(R"(<key id="labelE" for="edge" attr.name="labelE" attr.type="string"/>)");
    line(R"(<key id="time" for="edge" attr.name="time" attr.type="long"/>)");
    for (const auto& [key, number] : keys_) {
      const auto& [domain, name, scalar] = key;
      line(fmt::format(
          R"(<key id="d{}" for="{}" attr.name="{}" attr.type="{}" zipgraph.type="{}"/>)", number,
          domain, escaped(name), scalar <= Scalar::real ? name_of(scalar) : "string",
          name_of(scalar)));
    }
    line(R"(<graph edgedefault="directed">)");
  }

  void write(const Node& node) {
    output_.text() += fmt::format(R"(<node id="{}">)", escaped(node.id));
    std::string labels;
    for (const std::string& label : node.labels) append_list_item(labels, label, ';');
    if (!labels.empty()) write_datum("labelV", labels);
    write("node", node.properties);
    line("</node>");
  }

  void write(const Edge& edge) {
    output_.text() += fmt::format(R"(<edge source="{}" target="{}">)", escaped(edge.source),
                                  escaped(edge.target));
    write_datum("labelE", edge.type);
    if (edge.time != 0) write_datum("time", std::to_string(edge.time));
    write("edge", edge.properties);
    line("</edge>");
  }

  void write_end() {
    line("</graph>");
    line("</graphml>");
    output_.flush();
  }

 private:
  void collect_keys(std::string_view domain, const Properties& properties) {
    for (const auto& [name, value] : properties) {
      if (keys_.try_emplace({domain, name, scalar_in_xml(value)}, keys_.size()).second) {
        check_fits("key", name);
      }
    }
    if (keys_.size() + kRoleKeys > kMaxColumns) {
      fail(ErrorCode::invalid_request, "GraphML cannot carry more than {} keys; JSON Lines can",
           kMaxColumns - kRoleKeys);
    }
  }

  void write(std::string_view domain, const Properties& properties) {
    for (const auto& [name, value] : properties) {
      const Scalar scalar = scalar_in_xml(value);
      write_datum(fmt::format("d{}", keys_.at({domain, name, scalar})), write_value(value, scalar));
    }
  }

  void write_datum(std::string_view key, std::string_view text) {
    output_.text() += fmt::format(R"(<data key="{}">{}</data>)", key, escaped(text));
  }

  void line(std::string_view text) {
    output_.text() += text;
    output_.end_line();
  }

  Output& output_;
  std::map<std::tuple<std::string_view, std::string, Scalar>, size_t> keys_;
};

}  // namespace

void export_graphml(const GraphSource& graph, Output& output) {
  GraphmlWriter writer(output);
  graph.for_each_node([&](const Node& node) { writer.collect_keys(node); });
  graph.for_each_edge([&](const Edge& edge) { writer.collect_keys(edge); });
  writer.write_start();
  graph.for_each_node([&](const Node& node) { writer.write(node); });
  graph.for_each_edge([&](const Edge& edge) { writer.write(edge); });
  writer.write_end();
}

}  // namespace zipgraph::loaders
