#include <charconv>
#include <map>

#include "loaders/formats/elements.h"
#include "loaders/formats/readers.h"
#include "loaders/input/cursor.h"
#include "loaders/values/text.h"

namespace zipgraph::loaders {
namespace {

// A value of a node or an edge. The keys of nested lists are joined with dots, as in graphics.x.
struct GmlField {
  std::string key;
  std::string text;
  bool is_quoted = false;
};

// Returns the character that an entity stands for, given what is between its & and its ;.
std::optional<uint32_t> entity_code(std::string_view name) {
  for (const auto& [known, code] :
       {std::pair{"quot", '"'}, {"amp", '&'}, {"lt", '<'}, {"gt", '>'}, {"apos", '\''}}) {
    if (name == known) return code;
  }
  if (!take(name, "#")) return std::nullopt;
  const int base = take(name, "x") ? 16 : 10;
  uint32_t code = 0;
  const auto [end, error] = std::from_chars(name.begin(), name.end(), code, base);
  if (error != std::errc() || end != name.end() || code > 0x10FFFF) return std::nullopt;
  return code;
}

class GmlReader {
 public:
  GmlReader(Session& session, Input& input, std::string_view type)
      : session_(session),
        type_(type),
        cursor_(session, input, TextFile::Purpose::loading),
        rows_(session, input, Endpoints::may_follow) {}

  void read() {
    bool has_graph = false;
    while (skip_comments() != TextCursor::kEnd) {
      const std::string key = take_key();
      if (key != "graph") {
        take_fields(key);
        if (!is_one_of(key, {"creator", "version"})) note_unloaded(key);
      } else if (std::exchange(has_graph, true)) {
        cursor_.refuse("a second graph follows; put each in a file of its own");
      } else {
        read_graph();
      }
    }
    if (!has_graph) cursor_.refuse("there is no graph [ ... ]");
    rows_.deliver();
  }

 private:
  int skip_comments() {
    while (cursor_.skip_space() == '#') cursor_.take_line();
    return cursor_.peek();
  }

  bool take_mark(char mark) { return skip_comments() == mark && cursor_.next() == mark; }

  std::string take_bare(std::string_view what) {
    std::string text;
    if (skip_comments() == TextCursor::kEnd) {
      cursor_.refuse(fmt::format("the file ends before {}", what));
    }
    for (int next = cursor_.peek(); next > ' ' && next != '[' && next != ']' && next != '"';
         next = cursor_.peek()) {
      cursor_.take_into(text, "a word");
    }
    if (text.empty()) {
      cursor_.refuse(fmt::format("expected {} but found {}", what, quote(cursor_.take_line())));
    }
    return text;
  }

  std::string take_key() {
    std::string key = take_bare("a key or a ]");
    if (!is_letter(key[0]) && key[0] != '_') {
      cursor_.refuse(fmt::format("{} is not a key", quote(key)));
    }
    return key;
  }

  // Reads the value of `key`, and returns its fields, whose keys do not include `key`.
  std::vector<GmlField> take_fields(const std::string& key) {
    std::vector<GmlField> fields;
    bytes_ = key.size();
    take_value("", 1, fields);
    return fields;
  }

  void take_value(const std::string& key, size_t depth, std::vector<GmlField>& fields) {
    bytes_ += key.size() + sizeof(GmlField);
    if (bytes_ > kMaxRowBytes) {
      cursor_.refuse(fmt::format("a list holds more than {} MiB", kMaxRowBytes >> 20));
    }
    if (take_mark('[')) {
      if (depth >= kMaxNesting) {
        cursor_.refuse(fmt::format("lists nest more than {} deep", kMaxNesting));
      }
      while (!take_mark(']')) {
        take_value(key + (key.empty() ? "" : ".") + take_key(), depth + 1, fields);
      }
      return;
    }
    GmlField field = {.key = key, .is_quoted = take_mark('"')};
    if (field.is_quoted) {
      while (cursor_.peek() != '"') cursor_.take_into(field.text, "a string");
      cursor_.next();
    } else {
      field.text = take_bare("a value");
    }
    bytes_ += field.text.size();
    fields.push_back(std::move(field));
  }

  void note_unloaded(const std::string& key) {
    rows_.parsed.note(cursor_.line(),
                      fmt::format("{} belongs to no node or edge, and is not loaded", quote(key)));
  }

  void read_graph() {
    if (!take_mark('[')) cursor_.refuse("expected [ after graph");
    while (!take_mark(']')) {
      const uint64_t line = cursor_.line();
      const std::string key = take_key();
      const std::vector<GmlField> fields = take_fields(key);
      if (key == "node" || key == "edge") {
        rows_.parsed.attempt(
            line, [&] { key == "node" ? add_node(line, fields) : add_edge(line, fields); });
        rows_.deliver_if_full();
      } else if (key == "directed" && fields.size() == 1) {
        set_directed(fields[0].text != "0");
      } else if (key != "multigraph") {
        note_unloaded(key);
      }
    }
  }

  void set_directed(bool is_directed) {
    if (has_edges_ && is_directed != is_directed_ &&
        session_.options.mirror == Mirror::undirected) {
      cursor_.refuse("`directed` comes after edges that were mirrored without it; move it up");
    }
    is_directed_ = is_directed;
  }

  std::string decoded(uint64_t line, std::string_view text) {
    constexpr size_t kLongestEntity = 10;
    check_utf8(text);
    std::string out;
    for (size_t at = text.find('&'); at != std::string_view::npos; at = text.find('&')) {
      out += text.substr(0, at);
      text.remove_prefix(at + 1);
      const size_t end = text.substr(0, kLongestEntity).find(';');
      const auto code =
          end == std::string_view::npos ? std::nullopt : entity_code(text.substr(0, end));
      if (!code && end != std::string_view::npos) {
        rows_.parsed.note(line, "an unknown entity is kept as written");
      }
      append_utf8(out, code.value_or('&'));
      if (code) text.remove_prefix(end + 1);
    }
    return out += text;
  }

  std::string id_in(uint64_t line, const std::vector<GmlField>& fields, std::string_view key) {
    const auto has_key = [&](const GmlField& field) { return field.key == key; };
    if (std::count_if(fields.begin(), fields.end(), has_key) != 1) {
      fail(ErrorCode::invalid_request, "there must be one {}", quote(key));
    }
    return decoded(line, std::find_if(fields.begin(), fields.end(), has_key)->text);
  }

  // A key that comes several times holds a list. NetworkX marks a list of one with a first item.
  Properties properties_of(uint64_t line, const std::vector<GmlField>& fields,
                           std::string_view first_id, std::string_view second_id) {
    std::map<std::string, List> lists;
    for (const auto& [key, text, is_quoted] : fields) {
      if (key == first_id || key == second_id) continue;
      lists[key].push_back(is_quoted ? Value(decoded(line, text))
                                     : plain_number(text, line, rows_.parsed));
    }
    Properties properties;
    for (auto& [key, list] : lists) {
      const bool is_single = list.size() == 1;
      if (!is_single && list[0] == Value(std::string("_networkx_list_start"))) {
        list.erase(list.begin());
      }
      properties.emplace(key, is_single ? list[0] : Value(list));
    }
    return properties;
  }

  void add_node(uint64_t line, const std::vector<GmlField>& fields) {
    session_.sink_writer.expect_nodes();
    rows_.parsed.add(line, Node{.id = id_in(line, fields, "id"),
                                .properties = properties_of(line, fields, "id", "id")});
  }

  void add_edge(uint64_t line, const std::vector<GmlField>& fields) {
    has_edges_ = true;
    Edge edge = {id_in(line, fields, "source"), type_, id_in(line, fields, "target"), 0,
                 properties_of(line, fields, "source", "target")};
    take_edge_fields(edge);
    rows_.parsed.add(line, edge, !is_directed_);
  }

  Session& session_;
  std::string type_;
  TextCursor cursor_;
  SerialRows rows_;
  bool is_directed_ = false;
  bool has_edges_ = false;
  size_t bytes_ = 0;  // Of the node or edge being read.
};

}  // namespace

void read_gml(Session& session, Input& input, std::string_view type) {
  GmlReader(session, input, type).read();
}

}  // namespace zipgraph::loaders
