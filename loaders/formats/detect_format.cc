#include "loaders/formats/detect_format.h"

#include "loaders/formats/lookalikes.h"
#include "loaders/formats/readers.h"
#include "loaders/formats/triple.h"
#include "loaders/values/text.h"

namespace zipgraph::loaders {
namespace {

bool has_extension(const Input& input, std::string_view extension) {
  const std::string& path = input.own_path();
  return (lower(path.substr(path.rfind('/') + 1)) + ".").find(fmt::format(".{}.", extension)) !=
         std::string::npos;
}

// Returns the text from the first line that does not start with one of `comments`.
std::string_view after_comments(std::string_view text,
                                std::initializer_list<std::string_view> comments) {
  const auto is_next = [&](std::string_view mark) { return text.starts_with(mark); };
  for (text = trim(text); std::any_of(comments.begin(), comments.end(), is_next);
       text = trim(text)) {
    take_line(text);
  }
  return text;
}

bool looks_like_assoc(std::string_view line, const Input& input) {
  for (int i = 0; i < 4; ++i) {
    if (!is_digits(take_word(line))) return false;
  }
  return !trim(line).empty() || lower(input.own_path()).find(".assoc") != std::string::npos;
}

// A node-link document has a list of nodes or links. An object of JSON Lines might too, but it then
// has an id or a source, and fits on a line. A lone object with two such lists of objects is a
// document, whatever else it has.
bool looks_like_node_link(std::string_view text) {
  bool has_list = false;
  bool has_id = false;
  int lists_of_objects = 0;
  size_t at = 1;
  for (int depth = 1; at < text.size() && depth > 0; ++at) {
    if (text[at] == '{' || text[at] == '[') ++depth;
    if (text[at] == '}' || text[at] == ']') --depth;
    if (text[at] != '"') continue;
    const size_t begin = ++at;
    while (at < text.size() && text[at] != '"') at += text[at] == '\\' ? 2 : 1;
    if (depth != 1 || at >= text.size()) continue;
    const std::string_view key = text.substr(begin, at - begin);
    std::string_view rest = trim(text.substr(at + 1));
    if (!take(rest, ":")) continue;
    has_id |= key == "id" || key == "source";
    rest = trim(rest);
    if ((key != "nodes" && key != "links" && key != "edges") || !take(rest, "[")) continue;
    has_list = true;
    if (trim(rest).starts_with('{')) ++lists_of_objects;
  }
  if (lists_of_objects > 1 && at >= text.size()) return true;
  return has_list && (!has_id || text.find_first_of("\r\n") < at);
}

bool is_turtle_directive(std::string_view line) {
  const std::string_view word = take_word(line);
  return word.starts_with("@prefix") || (same_word(word, "base") && trim(line).starts_with('<')) ||
         (same_word(word, "prefix") && line.find(':') < line.find('<') &&
          line.find('>') != std::string_view::npos);
}

bool is_ntriples_line(std::string_view line) {
  try {
    if (!parse_base(line)) parse_triple(line);
    return true;
  } catch (const Error&) {
    return false;
  }
}

// Text that starts as N-Triples is read as that, whatever the file's name, since that reader is
// parallel and can set a bad line aside. The last line of `head` may be cut off, and is ignored.
Format rdf_format(std::string_view head, const Input& input) {
  const bool is_named_turtle = has_extension(input, "ttl");
  std::string_view text = head.substr(0, head.find_last_of("\r\n"));
  for (text = after_comments(text, {"#", "//", "```"}); !text.empty();) {
    const std::string_view line = trim(take_line(text));
    const bool is_continued = line.ends_with(';') || line.ends_with(',') || line.ends_with('[');
    if (is_turtle_directive(line) ||
        ((is_named_turtle || is_continued) && !is_ntriples_line(line))) {
      return Format::turtle;
    }
  }
  return Format::ntriples;
}

bool looks_like_rdf(std::string_view line, const Input& input) {
  const bool starts_with_term = line.starts_with('<') || line.starts_with("_:");
  return line.starts_with("@base") || is_turtle_directive(line) || has_extension(input, "ttl") ||
         (starts_with_term && line.find('<', 1) != std::string_view::npos &&
          (line.find('.', line.rfind('>')) != std::string_view::npos || line.ends_with(';')));
}

Format xml_format(std::string_view text) {
  const size_t gexf = std::min(text.find("<gexf"), text.find(":gexf "));
  return gexf < text.find("<graphml") ? Format::gexf : Format::graphml;
}

bool looks_like_gml(std::string_view text) {
  text = after_comments(text, {"#", "Creator ", "Creator\t", "Version ", "Version\t"});
  return take(text, "graph") && trim(text).starts_with('[');
}

bool looks_like_pajek(std::string_view text) {
  text = after_comments(text, {"%"});
  std::string_view line = take_line(text);
  return is_one_of(take_word(line), {"*vertices", "*network"});
}

// Returns the format, unless the file is in rows. `text` is `head` without its leading comments,
// and `line` is the first line of that.
std::optional<Format> document_format(std::string_view head, std::string_view text,
                                      std::string_view line, const Input& input) {
  if (same_word(line.substr(0, 14), "%%MatrixMarket")) return Format::matrix_market;
  if (line.starts_with('{')) return looks_like_node_link(text) ? Format::json : Format::json_lines;
  if (line.starts_with("<?") || line.starts_with("<!") || line.starts_with("<graphml") ||
      line.starts_with("<gexf")) {
    return xml_format(text);
  }
  if (looks_like_rdf(line, input)) return rdf_format(head, input);
  if (line.starts_with('[') && (line == "[" || trim(line.substr(1)).find_first_of("{[]") == 0)) {
    return Format::json;
  }
  if (line.starts_with('<') && line.ends_with('>') && line.find(">,") == std::string_view::npos) {
    return xml_format(text);
  }
  if (looks_like_gml(text)) return Format::gml;
  if (looks_like_pajek(text)) return Format::pajek;
  return std::nullopt;
}

}  // namespace

Format detect_format(std::string_view head, const Input& input, Role role,
                     const LoadOptions& options) {
  if (options.format != Format::automatic) return options.format;
  const std::string_view text = after_comments(head, {"#", "//", "```"});
  const std::string_view line = trim(text.substr(0, text.find_first_of("\r\n")));
  if (const std::optional<Format> format = document_format(head, text, line, input)) return *format;
  const bool has_columns = !options.columns.empty() || !options.edge_columns.empty();
  if (has_columns || role == Role::nodes) return Format::csv;
  refuse_lookalike(head, input);
  if (is_networkx_line(line)) return Format::networkx;
  return !options.delimiter && looks_like_assoc(line, input) ? Format::assoc : Format::csv;
}

}  // namespace zipgraph::loaders
